implement Chooser;

include "mixed_linkage_peer.m";

smaller[T](a, b: T): T for { T => less: fn(a, b: T): int; }
{
	if(T.less(b, a))
		return b;
	return a;
}

least[T](a, b: T): T for { T => less: fn(a, b: T): int; }
{
	return smaller(a, b);
}
