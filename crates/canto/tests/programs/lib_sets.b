# Sets: finite sets and their complements.

implement Test;

include "sys.m";
	sys: Sys;
	print, sprint: import sys;
include "draw.m";
include "sets.m";
	sets: Sets;
	Set, set, A, B, All, None: import sets;

Test: module { init: fn(nil: ref Draw->Context, nil: list of string); };

init(nil: ref Draw->Context, nil: list of string)
{
	sys = load Sys Sys->PATH;
	sets = load Sets Sets->PATH;
	sets->init();
	x := set().addlist(1 :: 2 :: 5 :: nil);
	y := set().add(2).add(31).add(64);
	all := list of {
		None, All, x, y, y.del(64), x.invert().X(A|B, set().add(2)), All.del(40).del(7),
		x.X(A&B, y), x.X(A|B, y), x.X(A&~B, y), x.X(A^B, y), x.X(~(A|B), y),
	};
	for(; all != nil; all = tl all){
		s := hd all;
		print("%s limit %d empty %d holds %d%d%d bytes", s.str(), s.limit(), s.isempty(), s.holds(2), s.holds(64), s.holds(1000));
		d := s.bytes(2);
		for(i := 0; i < len d; i++)
			print(" %.2x", int d[i]);
		print(" same %d%d%d\n", sets->str2set(s.str()).eq(s), sets->bytes2set(d).eq(s), s.eq(s.invert()));
	}
	print("%s %s\n", x.debugstr(), y.invert().debugstr());
}
