# Lists: quicksort by partitioning and consing.
implement Kernel;
include "kernel.m";
include "random.m";

SIZE: con 400;

# The sorted elements of l, followed by rest.
sort(l, rest: list of int): list of int
{
	if(l == nil)
		return rest;
	pivot := hd l;
	low, high: list of int;
	for(l = tl l; l != nil; l = tl l) {
		if(hd l < pivot)
			low = hd l :: low;
		else
			high = hd l :: high;
	}
	return sort(low, pivot :: sort(high, rest));
}

run(rounds: int): string
{
	sum := 0;
	for(round := 0; round < rounds; round++) {
		l: list of int = nil;
		for(i := 0; i < 2000; i++)
			l = random() :: l;
		for(l = sort(l, nil); l != nil; l = tl l)
			sum = sum * 31 + hd l;
	}
	return string sum;
}
