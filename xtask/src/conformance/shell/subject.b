# A program to profile and to debug. Its argument is the number of rounds; with 3, it breaks.
implement Subject;

include "sys.m";
	sys: Sys;
include "draw.m";

Subject: module
{
	init: fn(nil: ref Draw->Context, argv: list of string);
};

kept: list of array of byte;

init(nil: ref Draw->Context, argv: list of string)
{
	sys = load Sys Sys->PATH;
	rounds := int hd tl argv;
	results := chan of int;
	spawn work(rounds, "sum", results);
	total := <-results;
	if(total < 0)
		sys->print("negative\n");
	hoard(10);
	if(rounds == 3)
		raise "unlucky";
	sys->print("%d\n", total);
}

work(rounds: int, label: string, results: chan of int)
{
	total := len label;
	for(i := 0; i < rounds; i++)
		total = mix(total, i);
	results <-= total;
}

mix(total, i: int): int
{
	if(i % 3 == 0)
		total += i;
	return total & 16rffff;
}

hoard(count: int)
{
	while(count-- > 0){
		passing := array[3000] of byte;
		kept = array[len passing / 3] of byte :: kept;
	}
}
