# Sets: sets of small non-negative integers, and their complements.
# A set is a value: every operation returns a new one.

Sets: module
{
	PATH: con "/dis/lib/sets.dis";

	# Stand for the operands of Set.X: A&B is intersection, A|B union, A&~B difference.
	A: con 2r1010;
	B: con 2r1100;

	Set: adt {
		m:	int;		# the bits that follow a for ever: 0 or ~0
		a:	array of int;	# n is a member if bit n%32 of a[n/32] is set

		add:	fn(s: self Set, n: int): Set;
		addlist:	fn(s: self Set, ns: list of int): Set;
		del:	fn(s: self Set, n: int): Set;
		invert:	fn(s: self Set): Set;

		# Combines two sets by o, a bitwise expression in A and B.
		X:	fn(s1: self Set, o: int, s2: Set): Set;

		holds:	fn(s: self Set, n: int): int;
		isempty:	fn(s: self Set): int;
		eq:	fn(s1: self Set, s2: Set): int;

		# From limit on, every number is a member (msb is 1) or none is (msb is 0).
		limit:	fn(s: self Set): int;
		msb:	fn(s: self Set): int;

		# The bits in hexadecimal, a colon and msb: {1, 5} is "22:0".
		str:	fn(s: self Set): string;

		# The bits in at least n bytes, lowest first. The very last bit is msb.
		bytes:	fn(s: self Set, n: int): array of byte;

		# The words of a, highest first, and m.
		debugstr:	fn(s: self Set): string;
	};

	All:	con Set(~0, nil);
	None:	con Set(0, nil);

	init:	fn();

	# The empty set.
	set:	fn(): Set;

	# The inverses of Set.str and Set.bytes.
	str2set:	fn(str: string): Set;
	bytes2set:	fn(d: array of byte): Set;
};
