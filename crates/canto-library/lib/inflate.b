# Input is asked for only when a bit of it is really needed. So the filter never
# waits for data beyond the end of its stream, and what it has not used is always
# the tail of the last buffer.

implement Filter;

include "shared/flate.b";

Quickbits: con 9;	# words this short are decoded by one lookup
Capacity: con 3*Window;

# Flags in a gzip header.
Headercrc, Extra, Name, Comment: con 2 << iota;

Stream: adt {
	caller:	chan of ref Rq;
	check:	ref Checksum;

	in:	array of byte;	# in[inpos:insize] has not been read
	inpos, insize:	int;
	bits, nbits:	int;	# read, but not yet used

	out:	array of byte;	# out[sent:outpos] is new; at least a window before it is kept
	sent, outpos:	int;
};

Code: adt {
	quick:	array of int;	# for the next Quickbits bits: symbol<<4 | length, or 0
	count:	array of int;	# how many words have each length
	symbols:	array of int;	# in the order of their words
};

filter(caller: chan of ref Rq, param: string)
{
	s := ref Stream(caller, Checksum.new(param), array[Window] of byte, 0, 0, 0, 0, array[Capacity + Maxmatch] of byte, 0, 0);
	case s.check.wrapper {
	Gzip =>	gzipheader(s);
	Zlib =>	zlibheader(s);
	}
	blocks(s);
	deliver(s);
	align(s);
	case s.check.wrapper {
	Gzip =>	gziptrailer(s);
	Zlib =>	zlibtrailer(s);
	}
	caller <-= ref Rq.Finished(s.in[s.inpos:s.insize]);
}

fail(s: ref Stream, why: string)
{
	s.caller <-= ref Rq.Error(why);
	exit;
}

# Wrappers

gzipheader(s: ref Stream)
{
	if(getbits(s, 16) != Gzipmagic)
		fail(s, "not a gzip file");
	if(getbits(s, 8) != Deflated)
		fail(s, "not compressed with deflate");
	flags := getbits(s, 8);
	s.caller <-= ref Rq.Info("mtime " + string getword(s));
	getbits(s, 16);		# the level and the operating system
	if(flags & Extra)
		for(n := getbits(s, 16); n > 0; n--)
			getbits(s, 8);
	if(flags & Name)
		s.caller <-= ref Rq.Info("file " + getstring(s));
	if(flags & Comment)
		getstring(s);
	if(flags & Headercrc)
		getbits(s, 16);
}

gziptrailer(s: ref Stream)
{
	if((crc := getword(s)) != s.check.sum)
		fail(s, sys->sprint("crc mismatch: computed %ux, expected %ux", s.check.sum, crc));
	if((size := getword(s)) != s.check.size)
		fail(s, sys->sprint("size mismatch: computed %ud, expected %ud", s.check.size, size));
}

zlibheader(s: ref Stream)
{
	Dictionary: con 16r20;
	method := getbits(s, 8);
	flags := getbits(s, 8);
	if((method<<8 | flags) % 31 != 0 || (method & 16rF) != Deflated)
		fail(s, "invalid zlib header");
	if(flags & Dictionary)
		fail(s, "preset dictionary not supported");
}

zlibtrailer(s: ref Stream)
{
	sum := 0;
	for(i := 0; i < 4; i++)
		sum = sum<<8 | getbits(s, 8);
	if(sum != s.check.sum)
		fail(s, sys->sprint("adler32 mismatch: computed %ux, expected %ux", s.check.sum, sum));
}

getword(s: ref Stream): int
{
	low := getbits(s, 16);
	return getbits(s, 16)<<16 | low;
}

# Text that ends with a zero byte. Only its start is kept.
getstring(s: ref Stream): string
{
	text := array[1024] of byte;
	for(n := 0; (c := getbits(s, 8)) != 0;)
		if(n < len text)
			text[n++] = byte c;
	return string text[:n];
}

# Blocks

blocks(s: ref Stream)
{
	literals, distances: ref Code;	# the fixed codes, once they are needed
	for(last := 0; !last;){
		last = getbits(s, 1);
		case getbits(s, 2) {
		Stored =>
			stored(s);
		Fixed =>
			if(literals == nil)
				(literals, distances) = (newcode(s, fixedliterals), newcode(s, fixeddistances));
			compressed(s, literals, distances);
		Dynamic =>
			described(s);
		* =>
			fail(s, "bad block type");
		}
	}
}

stored(s: ref Stream)
{
	align(s);
	left := getbits(s, 16);
	if(getbits(s, 16) != (left ^ 16rFFFF))
		fail(s, "bad length in stored block");
	while(left > 0){
		if(s.inpos == s.insize)
			refill(s);
		if(s.outpos >= Capacity)
			slide(s);
		n := left;
		if(n > s.insize - s.inpos)
			n = s.insize - s.inpos;
		if(n > Capacity - s.outpos)
			n = Capacity - s.outpos;
		s.out[s.outpos:] = s.in[s.inpos:s.inpos+n];
		s.inpos += n;
		s.outpos += n;
		left -= n;
	}
}

# A block that begins with its own codes.
described(s: ref Stream)
{
	nliterals := getbits(s, 5) + Firstlength;
	ndistances := getbits(s, 5) + 1;
	nlengths := getbits(s, 4) + 4;
	lengths := array[len lengthorder] of {* => 0};
	for(i := 0; i < nlengths; i++)
		lengths[lengthorder[i]] = getbits(s, 3);
	code := newcode(s, lengths);

	lengths = array[nliterals + ndistances] of int;
	for(i = 0; i < len lengths;){
		symbol := decode(s, code);
		if(symbol < Repeatlast){
			lengths[i++] = symbol;
			continue;
		}
		run := runbase[symbol - Repeatlast] + getbits(s, runextra[symbol - Repeatlast]);
		if(run > len lengths - i || symbol == Repeatlast && i == 0)
			fail(s, "bad run of code lengths");
		length := 0;
		if(symbol == Repeatlast)
			length = lengths[i-1];
		while(run-- > 0)
			lengths[i++] = length;
	}
	literals := newcode(s, lengths[:nliterals]);
	compressed(s, literals, newcode(s, lengths[nliterals:]));
}

compressed(s: ref Stream, literals, distances: ref Code)
{
	out := s.out;
	while((symbol := decode(s, literals)) != Endblock){
		if(s.outpos >= Capacity)
			slide(s);
		if(symbol < Endblock){
			out[s.outpos++] = byte symbol;
			continue;
		}
		if(symbol >= Nliterals)
			fail(s, "bad length code");
		length := lengthbase[symbol - Firstlength] + getbits(s, lengthextra[symbol - Firstlength]);
		if((symbol = decode(s, distances)) >= Ndistances)
			fail(s, "bad distance code");
		distance := distancebase[symbol] + getbits(s, distanceextra[symbol]);
		if(distance > s.outpos)
			fail(s, "match reaches before the start of the data");

		# A byte at a time, since the match may overlap its own output.
		end := s.outpos + length;
		for(i := s.outpos; i < end; i++)
			out[i] = out[i - distance];
		s.outpos = end;
	}
}

# Huffman codes

newcode(s: ref Stream, lengths: array of int): ref Code
{
	count := histogram(lengths);
	first := array[Maxbits + 2] of {* => 0};	# where each length begins among the symbols
	unused := 1;
	for(n := 1; n <= Maxbits; n++){
		if((unused = 2*unused - count[n]) < 0)
			fail(s, "too many codes of one length");
		first[n+1] = first[n] + count[n];
	}

	code := ref Code(array[1<<Quickbits] of {* => 0}, count, array[len lengths] of int);
	words := codewords(lengths);
	for(symbol := 0; symbol < len lengths; symbol++){
		if((n = lengths[symbol]) == 0)
			continue;
		code.symbols[first[n]++] = symbol;
		if(n <= Quickbits)
			for(i := words[symbol]; i < len code.quick; i += 1<<n)
				code.quick[i] = symbol<<4 | n;
	}
	return code;
}

decode(s: ref Stream, code: ref Code): int
{
	while(s.nbits < Quickbits && s.inpos < s.insize){
		s.bits |= int s.in[s.inpos++] << s.nbits;
		s.nbits += 8;
	}
	entry := code.quick[s.bits & ((1<<Quickbits) - 1)];
	n := entry & 16rF;
	if(n == 0 || n > s.nbits)
		return decodeslowly(s, code);
	s.bits >>= n;
	s.nbits -= n;
	return entry >> 4;
}

# The words of each length are consecutive numbers, so keep the rank of the bits so far among those of their length.
decodeslowly(s: ref Stream, code: ref Code): int
{
	(rank, shorter) := (0, 0);
	for(n := 1; n <= Maxbits; n++){
		rank = rank<<1 | getbits(s, 1);
		if(rank < code.count[n])
			return code.symbols[shorter + rank];
		rank -= code.count[n];
		shorter += code.count[n];
	}
	fail(s, "bad Huffman code");
	return 0;
}

# Input and output

# The next n bits, for n up to 16.
getbits(s: ref Stream, n: int): int
{
	while(s.nbits < n){
		if(s.inpos == s.insize)
			refill(s);
		s.bits |= int s.in[s.inpos++] << s.nbits;
		s.nbits += 8;
	}
	value := s.bits & ((1<<n) - 1);
	s.bits >>= n;
	s.nbits -= n;
	return value;
}

# Skips to the next byte, and puts back any whole ones that decode looked ahead at.
align(s: ref Stream)
{
	s.inpos -= s.nbits / 8;
	s.bits = s.nbits = 0;
}

refill(s: ref Stream)
{
	deliver(s);	# the caller may need this before it can supply more
	s.inpos = 0;
	if((s.insize = askinput(s.caller, s.in)) == 0)
		fail(s, "premature end of stream");
}

deliver(s: ref Stream)
{
	fresh := s.out[s.sent:s.outpos];
	s.check.add(fresh);
	giveoutput(s.caller, fresh);
	s.sent = s.outpos;
}

# Makes room for more output, keeping the last window of it.
slide(s: ref Stream)
{
	deliver(s);
	s.out[0:] = s.out[s.outpos - Window:s.outpos];
	s.sent = s.outpos = Window;
}
