# Crc: 32-bit cyclic redundancy checks. init(0, ~0) gives the CRC-32 of gzip and PNG.

Crc: module
{
	PATH: con "/dis/lib/crc.dis";

	CRCstate: adt {
		crc:	int;		# the check of the bytes so far
		crctab:	array of int;	# the remainder for each byte
		reg:	int;
	};

	# poly is the polynomial, lowest bit first, or 0 for 16redb88320.
	# The register starts as reg, and the result is exclusive-ored with it.
	init:	fn(poly: int, reg: int): ref CRCstate;

	# Takes in buf[0:nb], and returns the check of everything so far.
	crc:	fn(state: ref CRCstate, buf: array of byte, nb: int): int;

	# Starts again.
	reset:	fn(state: ref CRCstate);
};
