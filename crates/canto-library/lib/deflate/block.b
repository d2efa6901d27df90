# Writing one block.

Bitwriter: adt {
	buf:	array of byte;
	size:	int;
	bits, nbits:	int;	# less than a byte, still to go in buf

	new:	fn(): ref Bitwriter;
	put:	fn(w: self ref Bitwriter, value, nbits: int);
	align:	fn(w: self ref Bitwriter);
	take:	fn(w: self ref Bitwriter): array of byte;
};

# No block is longer than its chunk would be if stored.
Bitwriter.new(): ref Bitwriter
{
	Framing: con 32;
	return ref Bitwriter(array[Chunk + Framing] of byte, 0, 0, 0);
}

Bitwriter.put(w: self ref Bitwriter, value, nbits: int)
{
	w.bits |= value << w.nbits;
	for(w.nbits += nbits; w.nbits >= 8; w.nbits -= 8){
		w.buf[w.size++] = byte w.bits;
		w.bits >>= 8;
	}
}

Bitwriter.align(w: self ref Bitwriter)
{
	w.put(0, -w.nbits & 7);
}

# The whole bytes written since the last take.
Bitwriter.take(w: self ref Bitwriter): array of byte
{
	data := w.buf[:w.size];
	w.size = 0;
	return data;
}

# The start of a dynamic block: its two codes, as lengths and runs of lengths.
Description: adt {
	nliterals, ndistances:	int;
	runs:	list of (int, int);	# a symbol of the third alphabet, and its extra bits
	lengths:	array of int;		# that alphabet's code
	nlengths:	int;
	cost:	int;			# in bits
};

# Writes chunk, whose tokens are nil if it must be stored, and returns a line about it.
writeblock(w: ref Bitwriter, chunk: array of byte, tokens: array of Token, last: int): string
{
	(literalcounts, distancecounts, extrabits) := tally(tokens);
	literals := codelengths(literalcounts, Maxbits);
	distances := codelengths(distancecounts, Maxbits);
	d := describe(literals, distances);

	storedcost := 8*(len chunk + 5);
	fixedcost := extrabits + cost(literalcounts, fixedliterals) + cost(distancecounts, fixeddistances);
	dynamiccost := extrabits + cost(literalcounts, literals) + cost(distancecounts, distances) + d.cost;

	w.put(last, 1);
	if(tokens == nil || storedcost <= fixedcost && storedcost <= dynamiccost){
		w.put(Stored, 2);
		putstored(w, chunk);
		return sys->sprint("block: %d bytes, stored", len chunk);
	}
	if(fixedcost <= dynamiccost){
		w.put(Fixed, 2);
		puttokens(w, tokens, fixedliterals, fixeddistances);
		return sys->sprint("block: %d bytes in %d bits, with fixed codes", len chunk, fixedcost);
	}
	w.put(Dynamic, 2);
	putdescription(w, d);
	puttokens(w, tokens, literals, distances);
	return sys->sprint("block: %d bytes in %d bits, with dynamic codes", len chunk, dynamiccost);
}

# How often each symbol of the two alphabets occurs, and how many extra bits follow them.
tally(tokens: array of Token): (array of int, array of int, int)
{
	literals := array[Nliterals] of {* => 0};
	distances := array[Ndistances] of {* => 0};
	extrabits := 0;
	for(i := 0; i < len tokens; i++){
		t := tokens[i];
		if(t.distance == 0){
			literals[t.length]++;
			continue;
		}
		(l, d) := (symbolfor(t.length, lengthbase), symbolfor(t.distance, distancebase));
		literals[Firstlength + l]++;
		distances[d]++;
		extrabits += lengthextra[l] + distanceextra[d];
	}
	literals[Endblock] = 1;
	return (literals, distances, extrabits);
}

# The last symbol whose base is not above value.
symbolfor(value: int, bases: array of int): int
{
	symbol := 0;
	for(step := 16; step > 0; step >>= 1)
		if(symbol + step < len bases && bases[symbol + step] <= value)
			symbol += step;
	return symbol;
}

cost(counts, lengths: array of int): int
{
	bits := 0;
	for(symbol := 0; symbol < len counts; symbol++)
		bits += counts[symbol] * lengths[symbol];
	return bits;
}

putstored(w: ref Bitwriter, chunk: array of byte)
{
	w.align();
	w.put(len chunk, 16);
	w.put(len chunk ^ 16rFFFF, 16);
	w.buf[w.size:] = chunk;
	w.size += len chunk;
}

puttokens(w: ref Bitwriter, tokens: array of Token, literals, distances: array of int)
{
	(literalwords, distancewords) := (codewords(literals), codewords(distances));
	for(i := 0; i < len tokens; i++){
		t := tokens[i];
		if(t.distance == 0){
			w.put(literalwords[t.length], literals[t.length]);
			continue;
		}
		(l, d) := (symbolfor(t.length, lengthbase), symbolfor(t.distance, distancebase));
		w.put(literalwords[Firstlength + l], literals[Firstlength + l]);
		w.put(t.length - lengthbase[l], lengthextra[l]);
		w.put(distancewords[d], distances[d]);
		w.put(t.distance - distancebase[d], distanceextra[d]);
	}
	w.put(literalwords[Endblock], literals[Endblock]);
}

describe(literals, distances: array of int): ref Description
{
	d := ref Description(used(literals), used(distances), nil, nil, len lengthorder, 0);
	all := array[d.nliterals + d.ndistances] of int;
	all[0:] = literals[:d.nliterals];
	all[d.nliterals:] = distances[:d.ndistances];

	counts := array[len lengthorder] of {* => 0};
	backwards: list of (int, int);
	for(i := 0; i < len all;){
		(symbol, n) := nextrun(all, i);
		counts[symbol]++;
		extra := 0;
		if(symbol >= Repeatlast){
			extra = n - runbase[symbol - Repeatlast];
			d.cost += runextra[symbol - Repeatlast];
		}
		backwards = (symbol, extra) :: backwards;
		i += n;
	}
	for(; backwards != nil; backwards = tl backwards)
		d.runs = hd backwards :: d.runs;

	d.lengths = codelengths(counts, 7);
	while(d.nlengths > 4 && d.lengths[lengthorder[d.nlengths - 1]] == 0)
		d.nlengths--;
	d.cost += 5 + 5 + 4 + 3*d.nlengths + cost(counts, d.lengths);
	return d;
}

# How many lengths there are without the zeros at the end.
used(lengths: array of int): int
{
	for(n := len lengths; lengths[n-1] == 0; n--)
		;
	return n;
}

# The symbol that covers most of lengths[i:], and how many it covers.
nextrun(lengths: array of int, i: int): (int, int)
{
	limit := 6;
	if(lengths[i] == 0)
		limit = 138;
	for(n := 1; n < limit && i + n < len lengths && lengths[i+n] == lengths[i]; n++)
		;
	if(n >= 11)
		return (Manyzeros, n);
	if(n >= 3 && lengths[i] == 0)
		return (Fewzeros, n);
	if(n >= 3 && i > 0 && lengths[i-1] == lengths[i])
		return (Repeatlast, n);
	return (lengths[i], 1);
}

putdescription(w: ref Bitwriter, d: ref Description)
{
	w.put(d.nliterals - Firstlength, 5);
	w.put(d.ndistances - 1, 5);
	w.put(d.nlengths - 4, 4);
	for(i := 0; i < d.nlengths; i++)
		w.put(d.lengths[lengthorder[i]], 3);
	words := codewords(d.lengths);
	for(l := d.runs; l != nil; l = tl l){
		(symbol, extra) := hd l;
		w.put(words[symbol], d.lengths[symbol]);
		if(symbol >= Repeatlast)
			w.put(extra, runextra[symbol - Repeatlast]);
	}
}
