# Rand: a seed gives the numbers that it gives on Inferno.

implement Test;

include "sys.m";
	sys: Sys;
	print, sprint: import sys;
include "draw.m";
include "rand.m";

Test: module { init: fn(nil: ref Draw->Context, nil: list of string); };

init(nil: ref Draw->Context, nil: list of string)
{
	sys = load Sys Sys->PATH;
	rand := load Rand Rand->PATH;
	for(seed := -1; seed <= 2; seed++){
		rand->init(seed);
		for(i := 0; i < 4; i++)
			print("%d ", rand->rand(1000000));
		print("%bd\n", rand->bigrand(big 1 << 52));
	}
	print("%d %d %d\n", rand->rand(1), rand->rand(0), rand->rand(-3));
}
