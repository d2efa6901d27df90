# Nothing here recurses, so a list may be as long as memory allows.

implement Lists;

include "lists.m";

reverse[T](l: list of T): list of T
{
	return combine(l, nil);
}

# The others rely on the order that this gives: l backwards, then l2.
combine[T](l: list of T, l2: list of T): list of T
{
	for(; l != nil; l = tl l)
		l2 = hd l :: l2;
	return l2;
}

concat[T](l: list of T, l2: list of T): list of T
{
	return combine(reverse(l), l2);
}

append[T](l: list of T, x: T): list of T
{
	return concat(l, x :: nil);
}

last[T](l: list of T): T
{
	while(tl l != nil)
		l = tl l;
	return hd l;
}

map[T](f: ref fn(x: T): T, l: list of T): list of T
{
	r: list of T;
	for(; l != nil; l = tl l)
		r = f(hd l) :: r;
	return reverse(r);
}

allsat[T](p: ref fn(x: T): int, l: list of T): int
{
	while(l != nil && p(hd l))
		l = tl l;
	return l == nil;
}

anysat[T](p: ref fn(x: T): int, l: list of T): int
{
	while(l != nil && !p(hd l))
		l = tl l;
	return l != nil;
}

filter[T](p: ref fn(x: T): int, l: list of T): list of T
{
	return partition(p, l).t0;
}

partition[T](p: ref fn(x: T): int, l: list of T): (list of T, list of T)
{
	yes, no: list of T;
	for(; l != nil; l = tl l)
		if(p(hd l))
			yes = hd l :: yes;
		else
			no = hd l :: no;
	return (reverse(yes), reverse(no));
}

find[T](x: T, l: list of T): list of T
	for { T => eq: fn(a, b: T): int; }
{
	while(l != nil && !T.eq(x, hd l))
		l = tl l;
	return l;
}

ismember[T](x: T, l: list of T): int
	for { T => eq: fn(a, b: T): int; }
{
	return find(x, l) != nil;
}

delete[T](x: T, l: list of T): list of T
	for { T => eq: fn(a, b: T): int; }
{
	passed: list of T;
	for(rest := l; rest != nil; rest = tl rest){
		if(T.eq(x, hd rest))
			return combine(passed, tl rest);
		passed = hd rest :: passed;
	}
	return l;
}

pair[T1, T2](l1: list of T1, l2: list of T2): list of (T1, T2)
{
	# If the lengths differ, hd faults on the shorter list.
	pairs: list of (T1, T2);
	(l1, l2) = (reverse(l1), reverse(l2));
	for(; l1 != nil || l2 != nil; (l1, l2) = (tl l1, tl l2))
		pairs = (hd l1, hd l2) :: pairs;
	return pairs;
}

unpair[T1, T2](l: list of (T1, T2)): (list of T1, list of T2)
{
	firsts: list of T1;
	seconds: list of T2;
	for(; l != nil; l = tl l){
		(first, second) := hd l;
		firsts = first :: firsts;
		seconds = second :: seconds;
	}
	return (reverse(firsts), reverse(seconds));
}
