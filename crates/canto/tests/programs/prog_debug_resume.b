# flags: --audit
# A thread that is halted after any number of steps and then started gets the same result, on any engine.
implement ProgDebugResume;

include "sys.m";
	sys: Sys;
include "draw.m";

ProgDebugResume: module
{
	init: fn(nil: ref Draw->Context, argv: list of string);
};

Item: adt
{
	name: string;
	weight: real;
};

init(nil: ref Draw->Context, nil: list of string)
{
	sys = load Sys Sys->PATH;
	previous := "";
	for(steps := 0; steps < 110; steps++){
		(started, results) := (chan of int, chan of string);
		spawn work(started, results);
		debug := sys->open("/prog/" + string <-started + "/dbgctl", Sys->ORDWR);
		sys->fprint(debug, "stop");
		<-started;
		sys->fprint(debug, "step 0");
		sys->fprint(debug, "unstop");
		if(sys->fprint(debug, "step %d", steps) < 0 || sys->fprint(debug, "start") < 0)
			sys->print("%d: %r\n", steps);
		if((result := <-results) != previous)
			sys->print("%d: %s\n", steps, result);
		previous = result;
	}
}

work(started: chan of int, results: chan of string)
{
	started <-= sys->pctl(0, nil);
	started <-= 0;
	items := array[4] of ref Item;
	pairs: list of (int, string);
	for(i := 0; i < len items; i++){
		items[i] = ref Item(sys->sprint("%c%d", 'a' + i, factorial(i)), real i / 2.);
		case items[i].name {
		"b1" =>	items[i].weight += real len items[1:];
		* =>	pairs = join(items[i], pairs) :: pairs;
		}
	}
	text := string items[1].weight;
	for(; pairs != nil; pairs = tl pairs)
		text += " " + string (hd pairs).t0 + (hd pairs).t1;
	results <-= text;
}

factorial(n: int): int
{
	if(n == 0)
		return 1;
	return n * factorial(n - 1);
}

join(item: ref Item, pairs: list of (int, string)): (int, string)
{
	{
		return ((hd pairs).t0 + 1, item.name + (hd pairs).t1);
	} exception {
	"*" =>	return (0, item.name);
	}
}
