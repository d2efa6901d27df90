# What deflate and inflate share: the format's tables (RFC 1951), the checksums
# of gzip (RFC 1952) and zlib (RFC 1950), and the conversation with the caller.

include "sys.m";
	sys: Sys;
include "filter.m";
include "shared/crc.b";

Window: con 32*1024;	# how far back a match may be
Minmatch: con 3;
Maxmatch: con 258;

# Kinds of block.
Stored, Fixed, Dynamic: con iota;

# The first alphabet has the 256 bytes, the end of a block, and then lengths.
Endblock: con 256;
Firstlength: con 257;
Nliterals: con 286;
Ndistances: con 30;
Maxbits: con 15;	# in a code

# A length or distance is a symbol's base plus some extra bits.
lengthbase := array[] of {
	3, 4, 5, 6, 7, 8, 9, 10, 11, 13, 15, 17, 19, 23, 27, 31, 35, 43, 51, 59, 67, 83, 99, 115, 131, 163, 195, 227, 258,
};
lengthextra := array[] of {
	0, 0, 0, 0, 0, 0, 0, 0, 1, 1, 1, 1, 2, 2, 2, 2, 3, 3, 3, 3, 4, 4, 4, 4, 5, 5, 5, 5, 0,
};
distancebase := array[] of {
	1, 2, 3, 4, 5, 7, 9, 13, 17, 25, 33, 49, 65, 97, 129, 193, 257, 385, 513, 769,
	1025, 1537, 2049, 3073, 4097, 6145, 8193, 12289, 16385, 24577,
};
distanceextra := array[] of {
	0, 0, 0, 0, 1, 1, 2, 2, 3, 3, 4, 4, 5, 5, 6, 6, 7, 7, 8, 8, 9, 9, 10, 10, 11, 11, 12, 12, 13, 13,
};

# A dynamic block describes its codes by their lengths, in a third alphabet:
# 0 to 15 are lengths, and the rest are runs. That alphabet's own lengths are sent in this order.
Repeatlast, Fewzeros, Manyzeros: con 16 + iota;
runbase := array[] of {3, 3, 11};
runextra := array[] of {2, 3, 7};
lengthorder := array[] of {16, 17, 18, 0, 8, 7, 9, 6, 10, 5, 11, 4, 12, 3, 13, 2, 14, 1, 15};

fixedliterals := array[288] of {0 to 143 => 8, 144 to 255 => 9, 256 to 279 => 7, 280 to 287 => 8};
fixeddistances := array[32] of {* => 5};

# The canonical Huffman code with these lengths. Each word is reversed, since bits are sent lowest first.
codewords(lengths: array of int): array of int
{
	count := histogram(lengths);
	next := array[Maxbits + 1] of {* => 0};
	for(n := 2; n <= Maxbits; n++)
		next[n] = (next[n-1] + count[n-1]) << 1;

	words := array[len lengths] of {* => 0};
	for(symbol := 0; symbol < len lengths; symbol++){
		word := next[lengths[symbol]]++;
		for(n = 0; n < lengths[symbol]; n++)
			words[symbol] = words[symbol]<<1 | (word>>n & 1);
	}
	return words;
}

# How many symbols have each length.
histogram(lengths: array of int): array of int
{
	count := array[Maxbits + 1] of {* => 0};
	for(symbol := 0; symbol < len lengths; symbol++)
		count[lengths[symbol]]++;
	return count;
}

# Wrappers

Bare, Gzip, Zlib: con iota;

Gzipmagic: con 16r8B1F;
Deflated: con 8;	# the compression method, in both wrappers

# The checksum and size of the uncompressed data so far.
Checksum: adt {
	wrapper:	int;
	sum:	int;
	size:	int;
	table:	array of int;

	new:	fn(param: string): ref Checksum;
	add:	fn(c: self ref Checksum, data: array of byte);
};

Checksum.new(param: string): ref Checksum
{
	for(i := 0; i < len param; i++)
		case param[i] {
		'h' =>	return ref Checksum(Gzip, 0, 0, crctable(Crc32));
		'z' =>	return ref Checksum(Zlib, 1, 0, nil);
		}
	return ref Checksum(Bare, 0, 0, nil);
}

Checksum.add(c: self ref Checksum, data: array of byte)
{
	c.size += len data;
	case c.wrapper {
	Gzip =>	c.sum = ~crcupdate(c.table, ~c.sum, data);
	Zlib =>	c.sum = adler(c.sum, data);
	}
}

adler(sum: int, data: array of byte): int
{
	Modulus: con 65521;
	(a, b) := (sum & 16rFFFF, sum>>16 & 16rFFFF);
	for(i := 0; i < len data; i++){
		if((a += int data[i]) >= Modulus)
			a -= Modulus;
		if((b += a) >= Modulus)
			b -= Modulus;
	}
	return b<<16 | a;
}

# The caller

init()
{
	sys = load Sys Sys->PATH;
}

# The includer supplies filter, which does the work.
start(param: string): chan of ref Rq
{
	if(sys == nil)
		init();
	caller := chan of ref Rq;
	spawn run(caller, param);
	return caller;
}

run(caller: chan of ref Rq, param: string)
{
	caller <-= ref Rq.Start(sys->pctl(0, nil));
	filter(caller, param);
}

# Asks for input, and returns how much came: 0 at its end.
askinput(caller: chan of ref Rq, buf: array of byte): int
{
	reply := chan of int;
	caller <-= ref Rq.Fill(buf, reply);
	if((n := <-reply) < 0)
		exit;
	return n;
}

# The caller gets a copy, which it may keep.
giveoutput(caller: chan of ref Rq, data: array of byte)
{
	if(len data == 0)
		return;
	copy := array[len data] of byte;
	copy[0:] = data;
	reply := chan of int;
	caller <-= ref Rq.Result(copy, reply);
	if(<-reply < 0)
		exit;
}
