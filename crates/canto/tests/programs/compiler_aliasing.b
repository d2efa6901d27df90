# A value is built where it is wanted only if nothing can see it half made.
implement Aliasing;

include "sys.m";
	sys: Sys;
include "draw.m";

Aliasing: module
{
	init: fn(nil: ref Draw->Context, nil: list of string);
};

Point: adt {
	x, y: int;
};

Node: adt {
	name: string;
	n: int;
	next: cyclic ref Node;
};

Chain: adt {
	name: string;
	rest: list of Chain;
};

text := "g";
corner := Point(1, 2);

larger(a, b: int): int
{
	if(a > b)
		return a;
	return b;
}

flipped(p: Point): Point
{
	return (p.y, p.x);
}

turned(): Point
{
	return (corner.y, corner.x);
}

wrapped(): string
{
	return "(" + string 1 + text + ")";
}

fail(): int
{
	raise "fail";
}

half(): Point
{
	return (9, fail());
}

joined(l: list of int): string
{
	s := "";
	for(; l != nil; l = tl l)
		s += string hd l;
	return s;
}

init(nil: ref Draw->Context, nil: list of string)
{
	sys = load Sys Sys->PATH;

	p := Point(1, 2);
	p = (p.y, p.x);
	p = flipped(flipped(p));
	p.x = larger(p.y, p.x) + larger(p.x++, 0);
	corner = turned();
	sys->print("points: %d %d %d %d\n", p.x, p.y, corner.x, corner.y);

	(a, b, c) := (1, 2, 3);
	(a, b, c) = (b, c, a);
	(a, b) = (a + b, a);
	q := r := ref Point(4, 5);
	(q.x, q.y) = (r.y, r.x);
	v := array[] of {0, 1, 2};
	(v[0], v[2]) = (v[2], v[0]);
	(c, v[c]) = (0, 7);
	sys->print("tuples: %d %d %d %d %d %d %d\n", a, b, c, q.x, q.y, v[0], v[2]);

	s := "a";
	s = s + "b" + s + "c";
	s = "<" + s + ">";
	text = wrapped();
	a = a == 5;
	sys->print("strings: %s %s %d\n", s, text, a);

	l := 1 :: 2 :: nil;
	l = hd l + 2 :: len l :: tl l;
	l = hd tl l :: nil;
	v = array[] of {1, 5, 6};
	w := array[] of {7, 8, 9};
	v = w[v[0]:];
	sys->print("lists and slices: %s %d %d\n", joined(l), len v, v[0]);

	n := ref Node("first", 1, ref Node("second", 2, ref Node("third", 3, nil)));
	n = ref Node(n.name + "!", n.n, n.next);
	*n = *n.next;
	whole := *n;
	n = nil;
	whole = *whole.next;
	chain := Chain("outer", Chain(string 1 + "inner", nil) :: nil);
	chain = hd chain.rest;
	sys->print("sources that the store frees: %s %d %s\n", whole.name, whole.n, chain.name);

	s = "kept";
	p = (1, 2);
	l = 1 :: nil;
	for(i := 0; i < 6; i++){
		{
			case i {
			0 => s = s + "x" + string fail();
			1 => s = "abc"[i:9];
			2 => p = (8, fail());
			3 => p = half();
			4 => l = fail() :: 3 :: nil;
			5 => (a, b) = (7, fail());
			}
		} exception {
		* => ;
		}
	}
	sys->print("after faults: %s %d %s %d\n", s, p.x, joined(l), a);

	ch := chan[1] of int;
	alt {
	(out := ch) <-= (sent := 4) =>
		sys->print("declared in a guard: %d %d\n", sent, <-out);
	}
}
