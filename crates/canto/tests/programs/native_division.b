# Division by a constant is done without dividing, and must agree with division by a variable.
implement Test;

include "sys.m";
include "draw.m";

Test: module {
	init: fn(nil: ref Draw->Context, nil: list of string);
};

MAX: con 16r7fffffff;

divisors := array[] of {2, 3, 7, 8, 641, 65521, 1 << 30, (1 << 30) + 1, MAX, -3, 1};

agrees(n, which, quotient, remainder: int): int
{
	return quotient == n / divisors[which] && remainder == n % divisors[which];
}

agreements(n: int): int
{
	return agrees(n, 0, n / 2, n % 2) + agrees(n, 1, n / 3, n % 3) + agrees(n, 2, n / 7, n % 7)
		+ agrees(n, 3, n / 8, n % 8) + agrees(n, 4, n / 641, n % 641)
		+ agrees(n, 5, n / 65521, n % 65521) + agrees(n, 6, n / (1 << 30), n % (1 << 30))
		+ agrees(n, 7, n / ((1 << 30) + 1), n % ((1 << 30) + 1)) + agrees(n, 8, n / MAX, n % MAX)
		+ agrees(n, 9, n / -3, n % -3) + agrees(n, 10, n / 1, n % 1)
		+ ((n % 8 == 0) == (n % divisors[3] == 0))
		+ (big n * big 5 / big 8 == big n * big 5 / big divisors[3]);
}

init(nil: ref Draw->Context, nil: list of string)
{
	sys := load Sys Sys->PATH;
	centres := array[] of {0, MAX, -MAX, 1 << 30, -(1 << 30), 65521 * 32775, -641 * 3350208};
	count := 0;
	for(i := 0; i < len centres; i++)
		for(offset := -500; offset < 500; offset++)
			count += agreements(centres[i] + offset);
	sys->print("%d\n", count);
}
