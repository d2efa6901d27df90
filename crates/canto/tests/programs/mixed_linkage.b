# Everything that passes between modules. Each side may come from either compiler.
implement Linkage;

include "sys.m";
	sys: Sys;
include "draw.m";
include "mixed_linkage_peer.m";
	peer: Peer;
	Shape, Key, Money: import peer;

Linkage: module
{
	init: fn(nil: ref Draw->Context, nil: list of string);
	shared: int;
};

Weight: adt {
	grams: int;
	less: fn(a, b: ref Weight): int;
};

Weight.less(a, b: ref Weight): int
{
	return a.grams < b.grams;
}

twice(n: int): string
{
	return string (2 * n + shared);
}

answer(c: chan of string)
{
	c <-= "spawned " + string shared;
}

init(nil: ref Draw->Context, nil: list of string)
{
	sys = load Sys Sys->PATH;
	peer = load Peer Peer->PATH;
	shared = 100;

	rule := peer->rule();
	sys->print("references: %s %s %s\n", peer->apply(twice, 4), rule(10), peer->apply(rule, 10));
	apply: ref fn(rule: Peer->Rule, n: int): string = peer->apply;
	c := chan of string;
	peer->later(answer, c);
	sys->print("%s %s\n", <-c, apply(twice, 1));

	other := peer->relay();
	other->zeta = big 40;
	other->names[1] = "changed";
	greeting := peer->greet(other);
	sys->print("handles: %s %d %d %s\n", greeting, int other->alpha, int peer->alpha, other->greet(peer));

	(b, r, s, wide, money) := peer->mixture(byte 200, 1.25, "ab", (byte 100, big 3), Money(1.5));
	sys->print("layout: %d %g %s %bd %g\n", int b, r, s, wide, real money);

	{
		peer->refuse();
	} exception e {
	Peer->Refused =>
		(n, part, why) := e;
		sys->print("exception: %d %g %s\n", n, part, why);
	}

	for(l := peer->shapes(); l != nil; l = tl l){
		shape := ref *hd l;
		sys->print("%s %d %g\n", shape.name, tagof shape, shape.area());
	}

	chooser := load Chooser Chooser->PATH;
	sys->print("constraints: %d %s\n", chooser->least(ref Weight(5), ref Weight(3)).grams,
		chooser->least(ref Key("b"), ref Key("c")).text);
}
