Peer: module
{
	PATH: con "mixed_linkage_peer.dis";

	Refused: exception(int, real, string);

	Shape: adt {
		name: string;
		pick {
		Dot =>
		Circle => radius: real;
		Box => corner: (byte, big);
		}
		area: fn(s: self ref Shape): real;
	};

	Key: adt {
		text: string;
		less: fn(a, b: ref Key): int;
	};

	Money: type fixed(.25);
	Rule: type ref fn(n: int): string;

	zeta: big;
	alpha: byte;
	names: array of string;

	apply: fn(rule: Rule, n: int): string;
	rule: fn(): Rule;
	later: fn(rule: ref fn(c: chan of string), c: chan of string);
	relay: fn(): Peer;
	greet: fn(other: Peer): string;
	mixture: fn(b: byte, r: real, s: string, t: (byte, big), m: Money): (byte, real, string, big, Money);
	refuse: fn() raises Refused;
	shapes: fn(): list of ref Shape;
	unused: fn();
};

Chooser: module
{
	PATH: con "mixed_linkage_chooser.dis";

	least: fn[T](a, b: T): T for { T => less: fn(a, b: T): int; };
};
