implement Corners;

include "sys.m";
include "draw.m";

Corners: module {
	init: fn(nil: ref Draw->Context, nil: list of string);
	size: fn(s: string): int;
};

sys: Sys;

Point: adt { x, y: int; };
Shape: adt { name: string; pick { Circle => r: real; Box or Tile => w: int; } };
Stack: adt[T] { items: list of T; };
Named: adt {
	name: string;
	show: fn(n: self ref Named): string;
};
Pair: adt[T] for { T => show: fn(t: self T): string; } {
	first: T;
	join: fn[U](p: self Pair, u: U): string for { U => describe: fn(u: U): string; };
};

Wide: exception(byte, big, string);
Moved: exception(Point);
Origin: con Point(3, 4);
(left, right) := (1, "r");
table := array[6] of {1 to 2 or 4 => 7, 8, * => -1};

init(nil: ref Draw->Context, nil: list of string)
{
	sys = load Sys Sys->PATH;
	values();
	variants();
	exceptions();
	polymorphism();
	guards();
}

values()
{
	n := 5;
	sys->print("%d %d %d\n", n && 2, 0 || n, n && 0);
	a, b: int = n++;
	sys->print("%d %d %d\n", a, b, n);
	sys->print("%d %d %s\n", Origin.y, left, right);
	for(i := 0; i < len table; i++)
		sys->print("%d;", table[i]);
	s := "x";
	sys->print(" %s\n", "a" + "b" + s + "c" + "d");
}

variants()
{
	circle := ref Shape.Circle("c", 1.5);
	(name, r) := *circle;
	copy: (string, real) = *circle;
	sys->print("%s %g %s %g\n", name, r, copy.t0, copy.t1);
	for(l := circle :: ref Shape.Tile("t", 2) :: nil; l != nil; l = tl l)
		pick shape := hd l {
		Box or Tile =>
			again := ref *shape;
			sys->print("%d %d\n", tagof again, again.w);
		* =>
			sys->print("%d %s\n", tagof *shape, shape.name);
		}
}

exceptions()
{
	{
		{
			raise Wide(byte 1, big 1 << 40, "w");
		} exception e {
		Wide =>
			sys->print("%d %bd %s\n", int e.t0, e.t1, e.t2);
			raise;
		}
	} exception e {
	Wide =>
		(nil, n, nil) := e;
		sys->print("%bd\n", n);
	}
	{
		raise Moved((1, 2));
	} exception e {
	Moved =>
		sys->print("%d %d\n", e.x, e.t0.y);
	}
	{
		relay();
	} exception e {
	"Corners.*" =>
		sys->print("%s\n", e);
	}
}

relay()
{
	fail();
}

fail()
{
	case 1 {
	* =>
		Local: exception;
		raise Local;
	}
}

Named.show(n: self ref Named): string
{
	return n.name;
}

Pair[T].join[U](p: self Pair, u: U): string
{
	return p.first.show() + "+" + U.describe(u);
}

describe(s: string): string
{
	return "<" + s + ">";
}

size(s: string): int
{
	return len s;
}

measure[M](m: M, s: string): int for { M => size: fn(s: string): int; }
{
	if(m == nil)
		return -1;
	return M.size(s);
}

polymorphism()
{
	nested := ref Stack[ref Stack[string]](ref Stack[string]("deep" :: nil) :: nil);
	sys->print("%s\n", hd (hd nested.items).items);
	pair := Pair[ref Named](ref Named("n"));
	me := load Corners "$self";
	sys->print("%s %d\n", pair.join("u"), measure(me, "four"));
}

guards()
{
	c := chan[2] of (int, string);
	total := 10;
	for(i := 0; i < 3; i++)
		alt {
		total += (<-c).t0 =>
			sys->print("received %d\n", total);
		* =>
			c <-= (5, nil);
		}
}
