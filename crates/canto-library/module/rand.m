# Rand: a repeatable sequence of pseudo-random numbers. For secrets, see Random in security.m.

Rand: module
{
	PATH: con "/dis/lib/rand.dis";

	# Starts the sequence that belongs to seed.
	init:	fn(seed: int);

	# A number from 0 to modulus-1, and below 2**53; 0 if modulus is not positive.
	rand:	fn(modulus: int): int;
	bigrand:	fn(modulus: big): big;
};
