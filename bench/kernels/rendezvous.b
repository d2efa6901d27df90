# Unbuffered channels: two threads pass a number back and forth.
implement Kernel;
include "kernel.m";

SIZE: con 1000000;

echo(requests, replies: chan of int)
{
	while((value := <-requests) >= 0)
		replies <-= value + 1;
}

run(n: int): string
{
	requests := chan of int;
	replies := chan of int;
	spawn echo(requests, replies);
	value := 0;
	for(i := 0; i < n; i++) {
		requests <-= value;
		value = <-replies;
	}
	requests <-= -1;
	return string value;
}
