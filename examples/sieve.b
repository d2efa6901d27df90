# Primes from a pipeline of threads, one for each prime: canto run sieve.b [LIMIT]
implement Sieve;

include "sys.m";
	sys: Sys;
include "draw.m";

Sieve: module
{
	init: fn(nil: ref Draw->Context, argv: list of string);
};

End: con 0;	# follows the last number down the pipeline

init(nil: ref Draw->Context, argv: list of string)
{
	sys = load Sys Sys->PATH;
	limit := 50;
	if(len argv > 1)
		limit = int hd tl argv;

	numbers := chan of int;
	spawn count(limit, numbers);
	while((prime := <-numbers) != End){
		sys->print("%d\n", prime);
		survivors := chan of int;
		spawn strike(prime, numbers, survivors);
		numbers = survivors;
	}
}

count(limit: int, out: chan of int)
{
	for(n := 2; n <= limit; n++)
		out <-= n;
	out <-= End;
}

strike(prime: int, in, out: chan of int)
{
	while((n := <-in) != End)
		if(n % prime != 0)
			out <-= n;
	out <-= End;
}
