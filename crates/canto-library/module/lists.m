# Lists: operations on lists of strings or references. None changes its arguments.

Lists: module
{
	PATH: con "/dis/lib/lists.dis";

	reverse:	fn[T](l: list of T): list of T;

	# l and then x; l and then l2; the elements of both, in no particular order.
	append:	fn[T](l: list of T, x: T): list of T;
	concat:	fn[T](l: list of T, l2: list of T): list of T;
	combine:	fn[T](l: list of T, l2: list of T): list of T;

	# The last element of a list that is not empty.
	last:	fn[T](l: list of T): T;

	# f of each element.
	map:	fn[T](f: ref fn(x: T): T, l: list of T): list of T;

	# Whether p holds for all the elements; for any.
	allsat:	fn[T](p: ref fn(x: T): int, l: list of T): int;
	anysat:	fn[T](p: ref fn(x: T): int, l: list of T): int;

	# The elements for which p holds. partition gives the others as well.
	filter:	fn[T](p: ref fn(x: T): int, l: list of T): list of T;
	partition:	fn[T](p: ref fn(x: T): int, l: list of T): (list of T, list of T);

	# The tail of l that starts with the first x, or nil.
	find:	fn[T](x: T, l: list of T): list of T
		for { T => eq: fn(a, b: T): int; };

	ismember:	fn[T](x: T, l: list of T): int
		for { T => eq: fn(a, b: T): int; };

	# l without its first x.
	delete:	fn[T](x: T, l: list of T): list of T
		for { T => eq: fn(a, b: T): int; };

	# From two lists of equal length to a list of pairs, and back.
	pair:	fn[T1, T2](l1: list of T1, l2: list of T2): list of (T1, T2);
	unpair:	fn[T1, T2](l: list of (T1, T2)): (list of T1, list of T2);
};
