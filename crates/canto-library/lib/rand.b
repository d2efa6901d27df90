# A linear congruential generator with C's traditional constants, which gives
# the same numbers for a seed as Inferno does. The low bits of the state repeat
# soonest, so they are not used.

implement Rand;

include "rand.m";

Multiplier: con big 1103515245;
Increment: con big 12345;
Statemask: con 16r7FFFFFFFFFFFFFFF;
Weakbits: con 10;

state := big 0;

init(seed: int)
{
	state = big seed;
}

rand(modulus: int): int
{
	return int bigrand(big modulus);
}

bigrand(modulus: big): big
{
	next := (state*Multiplier + Increment) & Statemask;
	state = next;
	if(modulus <= big 0)
		return big 0;
	return (next >> Weakbits) % modulus;
}
