# A stable merge sort: the body of Sort, and part of the modules that sort
# file names, which must work even where /dis is no longer in the name space.

sort[S, T](s: S, a: array of T)
	for { S => gt: fn(s: self S, x, y: T): int; }
{
	mergesort(s, a, array[len a / 2] of T, 0, len a);
}

# Sorts a[lo:hi]. spare has room for half of it.
mergesort[S, T](s: S, a, spare: array of T, lo, hi: int)
	for { S => gt: fn(s: self S, x, y: T): int; }
{
	if(hi - lo < 2)
		return;
	mid := lo + (hi - lo)/2;
	mergesort(s, a, spare, lo, mid);
	mergesort(s, a, spare, mid, hi);
	if(!s.gt(a[mid-1], a[mid]))
		return;

	# Once the first half is used up, the rest of the second is already in place.
	spare[0:] = a[lo:mid];
	(left, right) := (0, mid);
	for(i := lo; left < mid - lo; i++)
		if(right < hi && s.gt(spare[left], a[right]))
			a[i] = a[right++];
		else
			a[i] = spare[left++];
}
