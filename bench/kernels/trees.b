# Allocation: builds, walks and drops binary trees while a large one stays alive.
implement Kernel;
include "kernel.m";

SIZE: con 150;

Tree: adt {
	left, right: cyclic ref Tree;
};

build(depth: int): ref Tree
{
	if(depth == 0)
		return ref Tree(nil, nil);
	return ref Tree(build(depth-1), build(depth-1));
}

count(t: ref Tree): int
{
	if(t.left == nil)
		return 1;
	return 1 + count(t.left) + count(t.right);
}

run(rounds: int): string
{
	lasting := build(16);
	total := 0;
	for(i := 0; i < rounds; i++)
		total += count(build(10 + i % 7));
	return string (total + count(lasting));
}
