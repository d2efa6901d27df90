# Native code bets that an index is not negative and that a string is narrow. These loops lose late.
# flags: --stress --audit
implement Test;

include "sys.m";
	sys: Sys;
include "draw.m";

Test: module {
	init: fn(nil: ref Draw->Context, nil: list of string);
};

Cents: type fixed(0.01);
Eighths: type fixed(0.125);

ROUNDS: con 300;
LATE: con 250;

words := array[] of {"abc", "αβγ"};

sumfrom(a: array of int, start: int): int
{
	sum := 0;
	for(i := start; i < len a; i++)
		if(i >= 0)
			sum += a[i];
		else
			sum += 1000;
	return sum;
}

last(a: array of int, i: int): int
{
	if(i >= len a)
		return 0;
	return a[i];
}

# The index and the array both change between the test and the use.
strides(a, b: array of int, step: int): int
{
	sum := 0;
	for(i := 0; i < len a; i++) {
		sum += a[i];
		if(i == 2)
			i += step;
		if(i == 1)
			a = b;
		sum += a[i];
	}
	return sum;
}

spell(s: string, mark: int): int
{
	sum := 0;
	for(i := 0; i < len s; i++) {
		sum += s[i];
		if(i == 1)
			s[2] = mark;
		sum += s[i];
	}
	return sum;
}

money(price: Cents, share: Eighths, parts: Cents): int
{
	return int (price*price/parts + Cents(share*share/Eighths(parts)));
}

attempt(which, round: int): int
{
	a := array[] of {1, 2, 3, 4, 5};
	late := round >= LATE;
	case which {
	0 =>	return sumfrom(a, -2*late);
	1 =>	return last(a, round%7 - 3*late);
	2 =>	return strides(a, a, late*(round%2*8 - 5 + round%3));
	3 =>	return strides(a, a[:5 - late*(round%5)], 0);
	4 =>	return spell("abcde", 'x' + late*16r4e00);
	5 =>	return spell(words[late], 'x');
	}
	return money(Cents(round - 100), Eighths(round%9), Cents(2 - late*(round%4)));
}

init(nil: ref Draw->Context, nil: list of string)
{
	sys = load Sys Sys->PATH;
	for(which := 0; which < 7; which++) {
		(sum, faults) := (0, 0);
		for(round := 0; round < ROUNDS; round++) {
			{
				sum += attempt(which, round);
			} exception {
			"*" =>
				faults++;
			}
		}
		sys->print("%d: sum %d, %d faults\n", which, sum, faults);
	}
}
