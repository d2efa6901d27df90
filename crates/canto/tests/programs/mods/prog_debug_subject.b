implement Subject;

include "sys.m";

Subject: module
{
	run: fn(orders, answers: chan of int);
};

# The orders are numbered in prog_debug.b.
run(orders, answers: chan of int)
{
	for(;;)
		case <-orders {
		1 =>	answers <-= sum(3);
		2 =>	spawn child(answers);
		3 =>
			{
				descend(3);
			} exception {
			"bottom" =>	;
			}
		4 =>	descend(2);
		5 =>
			sys := load Sys Sys->PATH;
			sys->sleep(1);
			answers <-= 5;
		* =>	return;
		}
}

sum(n: int): int
{
	if(n == 0)
		return 0;
	return n + sum(n - 1);
}

child(answers: chan of int)
{
	answers <-= 2;
}

descend(depth: int)
{
	if(depth == 0)
		raise "bottom";
	descend(depth - 1);
}
