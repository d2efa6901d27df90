# Many threads alive at once: a chain of them, each waiting for its neighbour.
implement Kernel;
include "../kernels/kernel.m";

SIZE: con 1000000;

link(in, out: chan of int)
{
	out <-= 1 + <-in;
}

run(n: int): string
{
	first := chan of int;
	last := first;
	for(i := 0; i < n; i++) {
		next := chan of int;
		spawn link(last, next);
		last = next;
	}
	first <-= 0;
	return string <-last;
}
