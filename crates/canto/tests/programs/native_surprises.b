# Native code is compiled for what a program has done so far. These loops change their ways late.
# flags: --stress --audit
implement Test;

include "sys.m";
	sys: Sys;
include "draw.m";

Test: module {
	init: fn(nil: ref Draw->Context, nil: list of string);
};

Step: type ref fn(n: int): int;

ROUNDS: con 600;
LATE: con 500;

double(n: int): int
{
	return 2*n;
}

negate(n: int): int
{
	return -n;
}

targets(): int
{
	step: Step = double;
	sum := 0;
	for(i := 0; i < ROUNDS; i++) {
		if(i == LATE)
			step = negate;
		sum += step(i);
	}
	return sum;
}

keyword(s: string): int
{
	case s {
	"" => return 1;
	"if" => return 2;
	"in" or "a rather long label" => return 3;
	}
	return 4 + (s == "sixteen letters.") + 2*(s != "é");
}

# The same text, in a string that has a word for each character.
widened(s: string): string
{
	s += "Ω";
	return s[:len s - 1];
}

strings(): int
{
	words := array[] of {"", "if", "in", "it", "a rather long label", "a rather long lapel", "sixteen letters.", "é"};
	sum := 0;
	for(i := 0; i < ROUNDS; i++) {
		s := words[i % len words];
		if(i >= LATE)
			s = widened(s);
		sum += keyword(s) * (1 + i % len words) + len s[len s / 2:];
	}
	return sum;
}

divisors(): big
{
	sum := big 0;
	least := -16r7fffffff - 1;
	for(i := 0; i < ROUNDS; i++) {
		d := LATE - i;
		{
			sum += big (least / (d | 1) % 1000 + (d - 7) / 4 + (d - 7) % 8 + 1000 / d);
		} exception {
		"zero divide" =>
			sum += big 1e9;
		}
	}
	return sum;
}

bytes(): int
{
	buffer := array[4] of byte;
	sum := 0;
	for(i := 0; i < ROUNDS; i++) {
		c := 'a' + i % 26;
		if(i >= LATE)
			c = 'α' + i % 20;
		n := sys->char2byte(c, buffer, 1);
		(back, length, ok) := sys->byte2char(buffer[:1+n], 1);
		sum += (back == c) + length + ok;
	}
	return sum;
}

descend(depth, last: int): string
{
	if(depth == 0) {
		if(last)
			raise "bottom";
		return "";
	}
	s := descend(depth - 1, last);
	s[len s] = 'x';
	return s;
}

depths(): int
{
	sum := 0;
	{
		for(depth := 1; ; depth *= 4)
			sum += len descend(depth, depth > 5000);
	} exception {
	"bottom" =>
		sum = -sum;
	}
	return sum;
}

init(nil: ref Draw->Context, nil: list of string)
{
	sys = load Sys Sys->PATH;
	sys->print("targets %d\n", targets());
	sys->print("strings %d\n", strings());
	sys->print("divisors %bd\n", divisors());
	sys->print("bytes %d\n", bytes());
	sys->print("depths %d\n", depths());
}
