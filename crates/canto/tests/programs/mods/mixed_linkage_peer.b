implement Peer;

include "mixed_linkage_peer.m";

names = array[] of {"first", "second"};
calls := 0;

apply(rule: Rule, n: int): string
{
	return "<" + rule(n) + ">";
}

counting(n: int): string
{
	return string (n + ++calls);
}

rule(): Rule
{
	return counting;
}

later(rule: ref fn(c: chan of string), c: chan of string)
{
	spawn rule(c);
}

relay(): Peer
{
	return load Peer PATH;
}

greet(other: Peer): string
{
	other->alpha++;
	return other->apply(counting, int other->zeta) + other->names[1];
}

mixture(b: byte, r: real, s: string, t: (byte, big), m: Money): (byte, real, string, big, Money)
{
	return (b + t.t0, r * 2.0, s + s, t.t1 << 33, m * m);
}

refuse() raises Refused
{
	raise Refused(7, .5, "no");
}

shapes(): list of ref Shape
{
	l: list of ref Shape = ref Shape.Box("box", (byte 3, big 4)) :: nil;
	return ref Shape.Dot("dot") :: ref Shape.Circle("circle", 1.5) :: l;
}

Shape.area(s: self ref Shape): real
{
	pick v := s {
	Circle => return 3.0 * v.radius * v.radius;
	Box => return real v.corner.t0 * real v.corner.t1;
	}
	return 0.0;
}

Key.less(a, b: ref Key): int
{
	return a.text < b.text;
}

unused()
{
}
