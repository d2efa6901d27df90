# Exceptions: one call in four fails, a few frames down.
implement Kernel;
include "kernel.m";

SIZE: con 2000000;

check(value, depth: int): int
{
	if(depth > 0)
		return check(value, depth-1) + 1;
	if(value % 4 == 0)
		raise "bad value";
	return value & 15;
}

attempt(value: int): int
{
	{
		return check(value, 4);
	} exception e {
	"bad*" =>
		return -len e;
	}
}

run(n: int): string
{
	sum := 0;
	for(i := 0; i < n; i++)
		sum += attempt(i);
	return string sum;
}
