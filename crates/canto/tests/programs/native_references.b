# Native code puts off counting references. Each check is a way in which that could show.
# flags: --stress --audit
implement Test;

include "sys.m";
	sys: Sys;
include "draw.m";

Test: module {
	init: fn(nil: ref Draw->Context, nil: list of string);
};

Node: adt {
	text: string;
	next: cyclic ref Node;
	fd: ref Sys->FD;
};

ROUNDS: con 40;

shared: ref Node;

# A copy that outlives the only counted reference.
outlives(i: int): int
{
	shared = ref Node(string i, ref Node("second", nil, nil), nil);
	kept := shared.next;
	shared = nil;
	reuse := ref Node("other", nil, nil);
	return kept.text == "second" && reuse != kept;
}

# A copy must stop a string from being changed in place.
unshared(i: int): int
{
	n := ref Node("a" + string i, nil, nil);
	before := n.text;
	n.text[0] = 'b';
	local := "c" + string i;
	copy := local;
	local[0] = 'd';
	local += "!";
	return before[0] == 'a' && n.text[0] == 'b' && copy == "c" + string i && local[0] == 'd';
}

# The head of a list that is freed as it is read.
consumed(i: int): int
{
	l: list of string;
	for(j := 0; j < 5; j++)
		l = string (i + j) :: l;
	sum := 0;
	while(l != nil) {
		s := hd l;
		l = tl l;
		filler := "x" + string sum;
		sum += int s + len filler - len filler;
	}
	return sum == 5*i + 10;
}

swapped(i: int): int
{
	a := array[] of {ref Node("left" + string i, nil, nil), ref Node("right", nil, nil)};
	(a[0], a[1]) = (a[1], a[0]);
	(a[0].next, a[0]) = (a[1], a[1]);
	part := a[1:];
	a = nil;
	return part[0].text == "left" + string i;
}

isopen(number: int): int
{
	(ok, nil) := sys->stat("/fd/" + string number);
	return ok == 0;
}

open(): ref Sys->FD
{
	return sys->open("/dev/null", Sys->OREAD);
}

unused(nil: ref Sys->FD, number: int): int
{
	sys->sleep(0);
	return isopen(number);
}

# A variable holds its file open until it is cleared, whether or not it is read again.
released(nil: int): int
{
	n := ref Node(nil, nil, open());
	number := n.fd.fd;
	fd := n.fd;
	n = nil;
	held := isopen(number) && unused(fd, number);
	fd = nil;
	return held && !isopen(number);
}

caught(i: int): int
{
	a := array[3] of {* => string i};
	last := "";
	{
		for(j := 0; ; j++)
			last = a[j] + string j;
	} exception {
	"array bounds error" =>
		a = nil;
	}
	return last == string i + "2";
}

init(nil: ref Draw->Context, nil: list of string)
{
	sys = load Sys Sys->PATH;
	passed := array[6] of {* => 0};
	for(i := 0; i < ROUNDS; i++) {
		passed[0] += outlives(i);
		passed[1] += unshared(i);
		passed[2] += consumed(i);
		passed[3] += swapped(i);
		passed[4] += released(i);
		passed[5] += caught(i);
	}
	names := array[] of {"outlives", "unshared", "consumed", "swapped", "released", "caught"};
	for(i = 0; i < len names; i++)
		sys->print("%s %d\n", names[i], passed[i]);
}
