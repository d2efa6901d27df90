# Tables: hash tables from ints or strings to strings or references.
#
#	ages := Strhash[string].new(0, nil);
#	ages.add("Ada", "36");
#
# A table starts with nslots slots (a few, if that is 0) and grows as it fills.
# To visit every entry, walk the lists in items.

Tables: module
{
	PATH: con "/dis/lib/tables.dis";

	Table: adt[T] {
		items:	array of list of (int, T);
		nilval:	T;	# what find gives for a missing key

		new:	fn(nslots: int, nilval: T): ref Table[T];
		find:	fn(t: self ref Table, id: int): T;

		# Both return whether they changed the table: add leaves an existing entry alone.
		add:	fn(t: self ref Table, id: int, x: T): int;
		del:	fn(t: self ref Table, id: int): int;
	};

	Strhash: adt[T] {
		items:	array of list of (string, T);
		nilval:	T;

		new:	fn(nslots: int, nilval: T): ref Strhash[T];
		find:	fn(t: self ref Strhash, id: string): T;

		# Here add replaces an existing entry.
		add:	fn(t: self ref Strhash, id: string, x: T);
		del:	fn(t: self ref Strhash, id: string);
	};

	# The slot for s among n.
	hash:	fn(s: string, n: int): int;
};
