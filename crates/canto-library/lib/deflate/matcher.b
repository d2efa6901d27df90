# Finding repeats. Positions that begin with the same three bytes are chained
# together, latest first, and only so many links are tried, so the time is linear.

Chunk: con Window;
Hashbits: con 15;
Nowhere: con -1;

# At this distance a match of three bytes costs more than it saves.
Toofar: con 4096;

# How many links each level tries. From Lazylevel on, a match is given up if the next byte starts a longer one.
effort := array[] of {0, 4, 8, 16, 16, 32, 64, 128, 512, 2048};
Lazylevel: con 4;
Goodenough: con 32;	# a match that is not worth giving up

# A byte, if distance is 0; otherwise a copy of length earlier bytes.
Token: adt {
	length:	int;
	distance:	int;
};

Matcher: adt {
	level:	int;
	data:	array of byte;	# the window, and then the chunk
	latest:	array of int;	# for each hash, the last position that had it
	earlier:	array of int;	# for each position, the one before with its hash
	hashed:	int;		# the first position that is not in a chain
	end:	int;		# of the data
	tokens:	array of Token;

	new:	fn(level: int): ref Matcher;
	space:	fn(m: self ref Matcher): array of byte;
	parse:	fn(m: self ref Matcher, size: int): array of Token;
};

Matcher.new(level: int): ref Matcher
{
	size := Window + Chunk;
	latest := array[1<<Hashbits] of {* => Nowhere};
	return ref Matcher(level, array[size] of byte, latest, array[size] of int, Window, Window, array[Chunk] of Token);
}

# Where the next chunk goes. The last one becomes the window.
Matcher.space(m: self ref Matcher): array of byte
{
	if(m.end > Window){
		m.data[0:] = m.data[Chunk:];
		rebase(m.latest, m.latest);
		rebase(m.earlier, m.earlier[Chunk:m.hashed]);
		m.hashed -= Chunk;
	}
	return m.data[Window:];
}

rebase(new, old: array of int)
{
	for(i := 0; i < len old; i++)
		if(old[i] >= Chunk)
			new[i] = old[i] - Chunk;
		else
			new[i] = Nowhere;
}

# The tokens for a chunk of this size; nil at level 0.
Matcher.parse(m: self ref Matcher, size: int): array of Token
{
	if(m.level == 0)
		return nil;
	m.end = Window + size;
	n := 0;
	match := longest(m, Window, 0);
	for(pos := Window; pos < m.end; n++){
		if(match.distance != 0 && m.level >= Lazylevel && match.length < Goodenough){
			better := longest(m, pos + 1, match.length);
			if(better.distance != 0){
				m.tokens[n] = (int m.data[pos++], 0);
				match = better;
				continue;
			}
		}
		if(match.distance == 0)
			m.tokens[n] = (int m.data[pos++], 0);
		else{
			m.tokens[n] = match;
			pos += match.length;
		}
		match = longest(m, pos, 0);
	}
	return m.tokens[:n];
}

# The best match at pos that is longer than tobeat; its distance is 0 if there is none.
longest(m: ref Matcher, pos, tobeat: int): Token
{
	best := Token(tobeat, 0);
	if(best.length < Minmatch)
		best.length = Minmatch - 1;
	limit := m.end - pos;
	if(limit > Maxmatch)
		limit = Maxmatch;
	if(limit <= best.length)
		return best;

	chain(m, pos);
	data := m.data;
	at := m.earlier[pos];
	for(tries := effort[m.level]; tries > 0 && at != Nowhere && pos - at <= Window; (tries, at) = (tries - 1, m.earlier[at])){
		if(data[at + best.length] != data[pos + best.length])
			continue;
		for(n := 0; n < limit && data[at+n] == data[pos+n]; n++)
			;
		if(n > best.length && (n > Minmatch || pos - at < Toofar)){
			best = (n, pos - at);
			if(n == limit)
				break;
		}
	}
	return best;
}

# Puts the positions up to and including last into their chains.
chain(m: ref Matcher, last: int)
{
	data := m.data;
	for(pos := m.hashed; pos <= last; pos++){
		three := int data[pos]<<16 | int data[pos+1]<<8 | int data[pos+2];
		hash := (three * 16r1E35A7BD) >> (32 - Hashbits) & ((1<<Hashbits) - 1);
		m.earlier[pos] = m.latest[hash];
		m.latest[hash] = pos;
	}
	m.hashed = pos;
}
