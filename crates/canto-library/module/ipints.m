# Integers of any size, and primes.
#
# The numbers are the same objects as those of Keyring and Crypt. A long computation holds up no other thread.
IPints: module
{
	PATH:	con "$IPints";

	# An integer of up to 4,194,304 bits. Values never change: every operation makes a new one.
	# Only the functions here can make one; `ref IPint` gives an object that they all refuse.
	IPint: adt
	{
		x:	int;	# unused

		# Converts an int.
		inttoip:	fn(i: int): ref IPint;
		# Returns the int nearest to i.
		iptoint:	fn(i: self ref IPint): int;
		# Reads a number in base 10, 16, 32 or 64; any other base means 16. Returns nil if str is not one.
		strtoip:	fn(str: string, base: int): ref IPint;
		# Writes i in base 10, 16, 32 or 64; any other base means 16.
		iptostr:	fn(i: self ref IPint, base: int): string;
		# The same as strtoip(str, 64).
		b64toip:	fn(str: string): ref IPint;
		# The same as iptostr(64): the big-endian bytes of i in base 64.
		iptob64:	fn(i: self ref IPint): string;
		# Like iptob64, but with no sign, and a zero byte first if the top bit is set. Keys use this form.
		iptob64z:	fn(i: self ref IPint): string;
		# Returns the number whose big-endian bytes are mag.
		bebytestoip:	fn(mag: array of byte): ref IPint;
		# Returns the magnitude of i as big-endian bytes, at least one.
		iptobebytes:	fn(i: self ref IPint): array of byte;
		# The same as bebytestoip.
		bytestoip:	fn(buf: array of byte): ref IPint;
		# The same as iptobebytes.
		iptobytes:	fn(i: self ref IPint): array of byte;

		# Returns a number from 0 to 2**nbits - 1, from the host's secure generator.
		random:	fn(nbits: int): ref IPint;
		# Returns an equal number.
		copy:	fn(i: self ref IPint): ref IPint;
		# Returns the number of bits in the magnitude of i; 1 for zero.
		bits:	fn(i: self ref IPint): int;
		# Returns 1 if the numbers are equal, else 0.
		eq:	fn(i1: self ref IPint, i2: ref IPint): int;
		# Returns a value below, equal to or above 0 as i1 is below, equal to or above i2.
		cmp:	fn(i1: self ref IPint, i2: ref IPint): int;

		# Returns i1 + i2.
		add:	fn(i1: self ref IPint, i2: ref IPint): ref IPint;
		# Returns i1 - i2.
		sub:	fn(i1: self ref IPint, i2: ref IPint): ref IPint;
		# Returns -i.
		neg:	fn(i: self ref IPint): ref IPint;
		# Returns i1 * i2.
		mul:	fn(i1: self ref IPint, i2: ref IPint): ref IPint;
		# Returns the quotient, rounded towards zero, and the remainder. Raises "zero divide" if i2 is 0.
		div:	fn(i1: self ref IPint, i2: ref IPint): (ref IPint, ref IPint);
		# Returns i1 modulo i2, which is never negative if i2 is positive.
		mod:	fn(i1: self ref IPint, i2: ref IPint): ref IPint;
		# Returns base to the power exp, modulo mod unless that is nil. exp must not be negative.
		expmod:	fn(base: self ref IPint, exp, mod: ref IPint): ref IPint;
		# Returns the number that gives 1 when multiplied by base, modulo mod. Raises "no inverse" if there is none.
		invert:	fn(base: self ref IPint, mod: ref IPint): ref IPint;

		# Shifts the magnitude of i left by n bits, keeping the sign.
		shl:	fn(i: self ref IPint, n: int): ref IPint;
		# Shifts the magnitude of i right by n bits, keeping the sign.
		shr:	fn(i: self ref IPint, n: int): ref IPint;
		# Returns the bitwise and of the magnitudes. Like the next three, it is meant for numbers that are not negative.
		and:	fn(i1: self ref IPint, i2: ref IPint): ref IPint;
		# Returns the bitwise or of the magnitudes.
		ori:	fn(i1: self ref IPint, i2: ref IPint): ref IPint;
		# Returns the bitwise exclusive or of the magnitudes.
		xor:	fn(i1: self ref IPint, i2: ref IPint): ref IPint;
		# Flips every bit in the 32-bit words that the magnitude occupies.
		not:	fn(i1: self ref IPint): ref IPint;
	};

	# Returns 1 if n passes nrep rounds of the Miller-Rabin test, else 0. A composite passes a round
	# at most one time in four. Here and below, nrep 0 means 18, and a prime has at most 16,384 bits.
	probably_prime:	fn(n: ref IPint, nrep: int): int;
	# Returns a random prime of nbits bits.
	genprime:	fn(nbits: int, nrep: int): ref IPint;
	# Returns a prime p of nbits bits, but at least 64, for which p-1 and p+1 each have a large prime factor.
	genstrongprime:	fn(nbits: int, nrep: int): ref IPint;
	# Returns a prime p of nbits bits for which (p-1)/2 is prime, and a generator modulo p.
	gensafeprime:	fn(nbits: int, nrep: int): (ref IPint, ref IPint);
	# Returns a 160-bit prime q, a 1024-bit prime p such that q divides p-1, and the seed from which FIPS 186-2 derives them.
	DSAprimes:	fn(): (ref IPint, ref IPint, array of byte);
};
