# Loops over an array of bytes: the sieve of Eratosthenes.
implement Kernel;
include "kernel.m";

SIZE: con 70;

primes(limit: int): int
{
	composite := array[limit] of {* => byte 0};
	count := 0;
	for(i := 2; i < limit; i++) {
		if(composite[i] != byte 0)
			continue;
		count++;
		for(j := 2*i; j < limit; j += i)
			composite[j] = byte 1;
	}
	return count;
}

run(rounds: int): string
{
	total := 0;
	for(i := 0; i < rounds; i++)
		total += primes(1000000 + i);
	return string total;
}
