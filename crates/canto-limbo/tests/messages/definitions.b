implement Definitions;

Definitions: module {
	area: fn(width, height: int): int;
	sign: fn(n: int): int;
	open: fn(): ref Sys->FD;	#!
};

Size: con 2 * Unit;	#!
Unit: con 8;
Node: adt { value: int; next: Node; };	#!
Sorted: adt[T] for { T => less: fn(a, b: T): int; } { items: list of T; };

root: ref Node;
names := "a" :: nil;	#!
words: Sorted[string];	#!
numbers: Sorted[int];	#!

area(width, height: real): real	#!
{
	return width * height;
}

sign(n: int): int
{
	for(i := 0; i < n; i++)
		;
	for(i := 0; i < n; i++)	#!
		;
	case n {
	0 to 9 => return 1;
	5 => return 2;	#!
	}
}

open(): ref Sys->FD
{
	return nil;
}

last(n: int): int
{
	if(n > 0)
		return last(n - 1);
}	#!
