# Sort: a stable sort for arrays of strings or references.

Sort: module
{
	PATH: con "/dis/lib/sort.dis";

	# Sorts a in place, in time n log n. s.gt(x, y) says whether x belongs after y.
	sort:	fn[S, T](s: S, a: array of T)
		for { S => gt: fn(s: self S, x, y: T): int; };
};
