# Cycles of every kind, many times the heap's size, pass through it while a list stays alive.
# flags: --heap 8M --audit
implement Test;
include "sys.m";
include "draw.m";
Test: module { init: fn(nil: ref Draw->Context, nil: list of string); };

Node: adt {
	next: cyclic ref Node;
	many: cyclic array of ref Node;
	listed: cyclic list of ref Node;
	queue: chan of ref Node;
	living: list of int;
	payload: array of byte;
};

init(nil: ref Draw->Context, nil: list of string)
{
	living: list of int;
	for(i := 0; i < 50000; i++)
		living = i :: living;
	for(i = 0; i < 60000; i++) {
		n := ref Node(nil, nil, nil, nil, living, array[100 + i % 2000] of byte);
		case i % 4 {
		0 => n.next = n;
		1 => n.many = (array[3] of {* => n})[1:];
		2 => n.listed = n :: nil;
		3 => n.queue = chan[1] of ref Node; n.queue <-= n;
		}
	}
	sum := 0;
	for(; living != nil; living = tl living)
		sum += hd living;
	(load Sys Sys->PATH)->print("%d\n", sum);
}
