# Each way of filling the heap raises an exception, after which the memory is there to use again.
# flags: --heap 8M --audit
implement Test;
include "sys.m";
	sys: Sys;
include "draw.m";
Test: module { init: fn(nil: ref Draw->Context, nil: list of string); };

Node: adt { next: cyclic ref Node; };

init(nil: ref Draw->Context, nil: list of string)
{
	sys = load Sys Sys->PATH;
	for(l := list of {"array", "string", "list", "objects", "ring", "frames", "buffer", "threads"}; l != nil; l = tl l) {
		{
			fill(hd l);
		} exception e {
		"*" =>
			sys->print("%s: %s", hd l, e);
		}
		dismiss();
		sys->print(", then %d bytes\n", len array[2000000] of byte);
	}
}

fill(how: string)
{
	case how {
	"array" =>
		sys->print("%d\n", len array[16r7fffffff] of big);
	"string" =>
		for(s := "é"; ; s += s)
			;
	"list" =>
		for(l := 1 :: nil; ; l = 1 :: l)
			;
	"objects" =>
		for(n := ref Node; ; n = ref Node(n))
			;
	"ring" =>
		first := ref Node;
		for(first.next = first; ; first.next = ref Node(first.next))
			;
	"frames" =>
		descend(0);
	"buffer" =>
		c := chan[10000000] of int;
		c <-= 1;
	"threads" =>
		for(gate = chan of int; ; sys->sleep(0)) {
			spawn wait();
			waiting++;
		}
	}
}

descend(depth: int): int
{
	return descend(depth + 1) * 3 + depth;
}

gate: chan of int;
waiting: int;

wait()
{
	{
		<-gate;
	} exception {
	"out of memory*" =>
		waiting--;
	}
}

dismiss()
{
	for(; waiting > 0; waiting--)
		gate <-= 0;
	sys->sleep(0);
}
