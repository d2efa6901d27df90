# 64-bit arithmetic: the longest Collatz sequence that starts below n.
implement Kernel;
include "kernel.m";

SIZE: con 1500000;

run(n: int): string
{
	best := 0;
	longest := 0;
	for(start := 1; start < n; start++) {
		steps := 0;
		for(x := big start; x != big 1; steps++) {
			if(x % big 2 == big 0)
				x /= big 2;
			else
				x = big 3 * x + big 1;
		}
		if(steps > longest) {
			best = start;
			longest = steps;
		}
	}
	return sys->sprint("%d %d", best, longest);
}
