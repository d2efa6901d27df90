# Where the manual leaves the order of evaluation open, it is that of Inferno's compiler.
implement Order;

include "sys.m";
	sys: Sys;
include "draw.m";

Order: module
{
	init: fn(nil: ref Draw->Context, nil: list of string);
};

Box: adt {
	n: int;
};

trail: string;
count: int;
cells: array of int;

a(): int
{
	trail += "a";
	return ++count;
}

b(): int
{
	trail += "b";
	return ++count;
}

c(n: int): int
{
	trail += "c";
	cells[0]++;
	return ++count + n;
}

s(): string
{
	trail += "s";
	return "0123456789";
}

v(): array of int
{
	trail += "v";
	return cells;
}

three(x, y, z: int): int
{
	trail += ".";
	return x * 100 + y * 10 + z;
}

show(what: string, n: int)
{
	sys->print("%s: %s %d\n", what, trail, n);
	trail = "";
	count = 0;
	cells = array[10] of {* => 0};
}

init(nil: ref Draw->Context, nil: list of string)
{
	sys = load Sys Sys->PATH;
	show("nothing", 0);
	show("equal weights", a() - b());
	show("heavier right", a() - c(0));
	show("heavier left", c(0) - a());
	show("chain", a() - b() - c(0) - (c(1) * c(2)));
	show("variable", count - a());
	show("element", cells[0] - c(0));
	show("comparison", a() < b());
	show("comparison, heavier left", c(0) < b());
	show("index", v()[a()]);
	show("heavier index", v()[c(0)]);
	show("character", s()[a()]);
	show("slice", int s()[b():a() + 3]);
	show("arguments", three(count, a(), count));
	show("nested arguments", three(a(), c(b()), count++));
	cells[count] = a();
	show("target", cells[0]);
	cells[a()] = b();
	show("target with a call", cells[1]);
	count += a();
	show("update", count);
	cells[a()] += c(0);
	show("update of an element", cells[1] * 10 + cells[2]);
	t := (count, a(), count);
	show("tuple", t.t0 * 10 + t.t2);
	l := a() :: b() :: nil;
	show("list", hd l);
	l = count :: a() :: nil;
	show("list of a variable", hd l);
	x := array[] of {1 => a(), 0 => b(), * => c(0)};
	show("array", x[0]);
	p := ref Box(0);
	show("field", p.n + (p.n = 5) + 0 * a());
	text := "x";
	text[len text] = '0' + a();
	show("append", int text[1:]);
}
