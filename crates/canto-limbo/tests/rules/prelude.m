# What every case in this directory can use.
#
# A case is one line of a .txt file: a verdict, the body of `init`, and after `@` any declarations.
# `!` marks a verdict on which Inferno's compiler differs.

T: module { init: fn(); };
Lib: module {
	PATH: con "lib.dis";
	N: con 3;
	Oops: exception(int);
	Id: type string;
	total: int;
	origin: Pair;
	Pair: adt { a, b: int; K: con 7; sum: fn(p: self Pair): int; make: fn(): Pair; };
	print: fn(format: string, *): int;
	twice: fn(n: int): int;
	run: fn();
};
Pt: adt { x, y: int; };
Shape: adt { name: string; pick { Circle => r: real; Box or Tile => w, h: int; Dot => } };
Stack: adt[E] { items: list of E; };
Half: type fixed(0.5);
Plain: exception;
Coded: exception(int, string);
lib: Lib;
n: int; by: byte; bg: big; re: real; s: string; h: Half;
a: array of int; l: list of string; c: chan of int; t: (int, string);
p: Pt; rp: ref Pt; sh: ref Shape; circle: ref Shape.Circle;
none() {}
one(): int { return 1; }
id[E](e: E): E { return e; }
