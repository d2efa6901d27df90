# Recursion: Fibonacci numbers, the slow way.
implement Kernel;
include "kernel.m";

SIZE: con 39;

fib(n: int): int
{
	if(n < 2)
		return n;
	return fib(n-1) + fib(n-2);
}

run(n: int): string
{
	return string fib(n);
}
