# A long chain of objects, freed by dropping one reference.
implement Kernel;
include "../kernels/kernel.m";

SIZE: con 3000000;

Link: adt {
	length: int;
	next: cyclic ref Link;
};

run(n: int): string
{
	chain := ref Link(0, nil);
	while(chain.length < n)
		chain = ref Link(chain.length + 1, chain);
	length := chain.length;
	chain = nil;
	return string length;
}
