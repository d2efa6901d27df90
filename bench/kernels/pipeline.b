# Buffered channels: numbers flow through ten stages.
implement Kernel;
include "kernel.m";

SIZE: con 500000;

source(out: chan of int, n: int)
{
	for(i := 0; i < n; i++)
		out <-= i;
	out <-= -1;
}

stage(in, out: chan of int)
{
	while((value := <-in) >= 0)
		out <-= (value * 3 + 1) & 16rffff;
	out <-= -1;
}

run(n: int): string
{
	c := chan[64] of int;
	spawn source(c, n);
	for(i := 0; i < 10; i++) {
		next := chan[64] of int;
		spawn stage(c, next);
		c = next;
	}
	sum := big 0;
	while((value := <-c) >= 0)
		sum += big value;
	return string sum;
}
