# Deep recursion that no compiler can turn into a loop.
implement Kernel;
include "../kernels/kernel.m";

SIZE: con 3000000;

deepest: int;

descend(depth, limit: int): int
{
	if(depth == limit)
		return deepest = depth;
	below := descend(depth + 1, limit);
	if(below != deepest)
		raise "lost a frame";
	return below;
}

run(n: int): string
{
	return string descend(0, n);
}
