# What Inferno's compiler gets wrong, each with the result that the manual means.
implement Defects;

include "sys.m";
	sys: Sys;
include "draw.m";

Defects: module
{
	init: fn(nil: ref Draw->Context, nil: list of string);
};

Stack: adt[T] {
	items: list of T;
};

Cell: adt {
	n: int;
	name: string;
};

table: array of string;
cell: ref Cell;
litter: list of array of string;

nestedtuple()
{
	t := ("s", (1, 2.5), 7 :: nil);
	(s, (i, r), l) := t;
	sys->print("nested tuple: %s %d %g %d\n", s, i, r, hd l);
}

initialiser()
{
	a := array[] of {1, 2, 3};
	a = array[] of {a[2], a[1], a[0]};
	table = array[] of {"x", "y"};
	table = array[] of {table[1], table[0]};
	sys->print("initialiser: %d %d %d %s %s\n", a[0], a[1], a[2], table[0], table[1]);
}

logic(x, zero: int)
{
	sys->print("logic: %d %d %d %d\n", x && 2, 2 && x, zero || x, x || 0);
}

greatest(n: int, b: big): string
{
	s := "other";
	case n {
	2147483647 => s = "greatest";
	-2147483647-1 => s = "least";
	}
	case n {
	2147483640 to 2147483647 => s += " high";
	}
	case b {
	16r7fffffffffffffff => s += " big";
	}
	return s;
}

constants()
{
	Less: con "a" < "b";
	Lives: con int "9 lives";
	all := 16rffffffffffffffff;
	sys->print("constants: %d %d %bd\n", Less, Lives, all);
}

stacks()
{
	outer: Stack[ref Stack[string]];
	outer.items = ref Stack[string]("deep" :: nil) :: nil;
	sys->print("stacks: %s\n", hd (hd outer.items).items);
}

# Frees the targets, and has their memory used again.
replace(): string
{
	table = nil;
	cell = nil;
	for(i := 0; i < 8; i++)
		litter = array[2] of {* => "kept"} :: litter;
	table = array[2] of {* => "new"};
	cell = ref Cell(0, "new");
	return "late";
}

freedtarget()
{
	table = array[2] of string;
	table[1] = replace();
	table[0] += replace();
	cell.name = replace();
	kept := 0;
	for(l := litter; l != nil; l = tl l)
		kept += (hd l)[0] == "kept" && (hd l)[1] == "kept";
	sys->print("freed target: %s %s %s %d\n", table[0], table[1], cell.name, kept);
}

unordered(x, y: real)
{
	taken := "";
	if(x < y) taken += "<";
	if(x <= y) taken += "l";
	if(x > y) taken += ">";
	if(x >= y) taken += "g";
	if(x == x) taken += "=";
	if(x != x) taken += "!";
	if(!(x < y)) taken += "n";
	while(x >= y)
		raise "looped";
	sys->print("NaN: %s %d\n", taken, x < y);
}

wide()
{
	bigs := array[2] of {* => chan[1] of big};
	bigs[1] <-= big 1 << 40;
	(i, b) := <-bigs;
	pairs := array[3] of {* => chan[1] of (real, string)};
	pairs[2] <-= (.25, "quarter");
	alt {
	(j, (r, s)) := <-pairs =>
		sys->print("wide messages: %d %bd %d %g %s\n", i, b, j, r, s);
	}
}

folding(x, y: int, zero: real)
{
	infinite := 1.0 / zero;
	sys->print("folding: %d %g %g\n", (x < y) != 33, infinite - infinite, zero / zero);
}

tenths(n: int)
{
	Tenths: type fixed(0.1);
	t := Tenths(n);
	sys->print("tenths: %.1f %.1f %.1f\n", real t, real -t, real (Tenths(2.6) / t));
}

pair := (1, 1);

shifted(): (int, int)
{
	return (pair.t1 + 10, pair.t0 + len string 20 + 18);
}

inplace()
{
	pair = shifted();
	sys->print("result in place: %d %d\n", pair.t0, pair.t1);
}

init(nil: ref Draw->Context, nil: list of string)
{
	sys = load Sys Sys->PATH;
	nestedtuple();
	initialiser();
	logic(5, 0);
	sys->print("case: %s, %s, %s\n", greatest(2147483647, 16r7fffffffffffffff),
		greatest(-2147483647-1, big 0), greatest(2147483646, 16r7ffffffffffffffe));
	constants();
	stacks();
	freedtarget();
	zero := 0.0;
	unordered(zero / zero, 1.0);
	wide();
	folding(1, 2, zero);
	tenths(2);
	inplace();
}
