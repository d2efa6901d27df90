# Recursion over global arrays: counts the ways to place n queens.
implement Kernel;
include "kernel.m";

SIZE: con 12;

column, rising, falling: array of int;

place(row, n: int): int
{
	if(row == n)
		return 1;
	ways := 0;
	for(c := 0; c < n; c++) {
		if(column[c] || rising[row+c] || falling[row-c+n])
			continue;
		column[c] = rising[row+c] = falling[row-c+n] = 1;
		ways += place(row+1, n);
		column[c] = rising[row+c] = falling[row-c+n] = 0;
	}
	return ways;
}

run(n: int): string
{
	column = array[n] of {* => 0};
	rising = array[2*n] of {* => 0};
	falling = array[2*n] of {* => 0};
	ways := 0;
	for(round := 0; round < 4; round++)
		ways += place(0, n);
	return string ways;
}
