# A pattern becomes a nondeterministic automaton, by Thompson's construction. The
# matcher follows all paths through it at once, as Pike's does: it reads each
# character once, and is in each state at most once. So the time is at most the
# length of the text times that of the pattern.
#
# Nothing in a compiled expression changes while it is matched.

implement Regex;

include "regex.m";

Ascii: con 128;
Accept: con -1;		# as a next state: the match is complete
Unset: con -1;		# as a position

# The state with this index is on no path. Its set has every character
# that can begin a match, or is nil if a match can be empty.
Openers: con 0;

# Compiling

Parser: adt {
	pattern:	string;
	pos:	int;
	re:	Re;
	record:	int;	# whether groups are recorded
};

# A piece of automaton with one way in and one way out: the right link of last, which is not yet set.
Piece: adt {
	first, last:	refRex;
};

Invalid: con "invalid regular expression";
End: con -1;

compile(pattern: string, flag: int): (Re, string)
{
	if(pattern == nil)
		return (nil, "missing expression");

	# No character of the pattern makes more than three states.
	re := ref Arena(array[3*len pattern + 1] of Rex, 0, 0, 0);
	newstate(re, NUL);
	p := ref Parser(pattern, 0, re, flag);
	{
		re.start = alternatives(p).first;
		if(peek(p) != End)
			raise Invalid;
	}exception{
	Invalid =>
		return (nil, Invalid);
	}
	re.rex = re.rex[:re.ptr];
	re.rex[Openers].set = openers(re);
	return (re, nil);
}

alternatives(p: ref Parser): Piece
{
	piece := sequence(p);
	if(peek(p) != '|')
		return piece;
	re := p.re;
	join := newstate(re, NUL);
	re.rex[piece.last].right = join;
	while(accept(p, '|')){
		other := sequence(p);
		re.rex[other.last].right = join;
		piece.first = choice(re, piece.first, other.first);
	}
	return (piece.first, join);
}

sequence(p: ref Parser): Piece
{
	piece := repetition(p);
	while((c := peek(p)) != End && c != '|' && c != ')')
		piece = follow(p.re, piece, repetition(p));
	return piece;
}

repetition(p: ref Parser): Piece
{
	re := p.re;
	piece := atom(p);
	if(accept(p, '+'))
		return loop(re, piece);
	if(accept(p, '*'))
		return optional(re, loop(re, piece));
	if(accept(p, '?'))
		return optional(re, piece);
	return piece;
}

atom(p: ref Parser): Piece
{
	re := p.re;
	if(accept(p, '('))
		return group(p);
	if(accept(p, '['))
		return setstate(re, class(p));
	if(accept(p, '.'))
		return single(re, DOT);
	if(accept(p, '^'))
		return single(re, HAT);
	if(accept(p, '$'))
		return single(re, DOL);
	case peek(p) {
	'*' or '+' or '?' or '|' or ')' or ']' =>
		raise Invalid;
	}
	c := literal(p);
	if(c < Ascii)
		return single(re, c);

	# The kinds of state share their numbers with some characters, so a wide one goes in a set.
	set := newset(0);
	addrange(set, c, c);
	return setstate(re, set);
}

group(p: ref Parser): Piece
{
	re := p.re;
	if(p.record)
		re.pno++;
	number := re.pno;

	inner: Piece;
	if(peek(p) == ')')
		inner = single(re, NUL);
	else
		inner = alternatives(p);
	if(!accept(p, ')'))
		raise Invalid;
	if(!p.record)
		return inner;

	(open, close) := (single(re, LPN), single(re, RPN));
	re.rex[open.first].pno = re.rex[close.first].pno = number;
	return follow(re, follow(re, open, inner), close);
}

class(p: ref Parser): ref Set
{
	set := newset(accept(p, '^'));
	while(!accept(p, ']')){
		hi := lo := literal(p);
		if(accept(p, '-') && (peek(p) == ']' || (hi = literal(p)) < lo))
			raise Invalid;
		addrange(set, lo, hi);
	}
	return set;
}

literal(p: ref Parser): int
{
	if(accept(p, '\\') && accept(p, 'n'))
		return '\n';
	if(peek(p) == End)
		raise Invalid;
	return p.pattern[p.pos++];
}

peek(p: ref Parser): int
{
	if(p.pos == len p.pattern)
		return End;
	return p.pattern[p.pos];
}

accept(p: ref Parser, c: int): int
{
	if(peek(p) != c)
		return 0;
	p.pos++;
	return 1;
}

# Pieces

newstate(re: Re, kind: int): refRex
{
	re.rex[re.ptr] = Rex(kind, Accept, Accept, nil, 0);
	return re.ptr++;
}

single(re: Re, kind: int): Piece
{
	state := newstate(re, kind);
	return (state, state);
}

setstate(re: Re, set: ref Set): Piece
{
	piece := single(re, SET);
	re.rex[piece.first].set = set;
	return piece;
}

choice(re: Re, preferred, other: refRex): refRex
{
	state := newstate(re, ALT);
	re.rex[state].left = preferred;
	re.rex[state].right = other;
	return state;
}

follow(re: Re, a, b: Piece): Piece
{
	re.rex[a.last].right = b.first;
	return (a.first, b.last);
}

loop(re: Re, body: Piece): Piece
{
	again := choice(re, body.first, Accept);
	return follow(re, body, (again, again));
}

optional(re: Re, body: Piece): Piece
{
	join := follow(re, body, single(re, NUL)).last;
	return (choice(re, body.first, join), join);
}

# Sets

newset(negated: int): ref Set
{
	return ref Set(negated, array[Ascii/32] of {* => 0}, nil);
}

addrange(set: ref Set, lo, hi: int)
{
	for(; lo <= hi && lo < Ascii; lo++)
		set.ascii[lo>>5] |= 1 << (lo & 31);
	if(lo <= hi)
		set.unicode = (lo, hi) :: set.unicode;
}

holds(set: ref Set, c: int): int
{
	if(c < Ascii)
		return ((set.ascii[c>>5] >> (c & 31)) & 1) != set.neg;
	for(l := set.unicode; l != nil; l = tl l){
		(lo, hi) := hd l;
		if(c >= lo && c <= hi)
			return !set.neg;
	}
	return set.neg;
}

# The set for the state Openers. It may have too many characters, never too few.
openers(re: Re): ref Set
{
	set := newset(0);
	set.unicode = (Ascii, 16r7FFFFFFF) :: nil;
	seen := array[re.ptr] of {* => 0};
	for(todo := re.start :: nil; todo != nil;){
		state := hd todo;
		todo = tl todo;
		if(state == Accept)
			return nil;
		if(seen[state]++)
			continue;
		x := re.rex[state];
		case x.kind {
		ALT =>
			todo = x.left :: x.right :: todo;
		NUL or LPN or RPN or HAT or DOL =>
			todo = x.right :: todo;
		DOT =>
			addrange(set, 0, Ascii - 1);
		SET =>
			for(i := 0; i < len set.ascii; i++)
				set.ascii[i] |= x.set.ascii[i] ^ -x.set.neg;
		* =>
			addrange(set, x.kind, x.kind);
		}
	}
	return set;
}

# Matching

# One way through the automaton, waiting at a state that reads a character.
Path: adt {
	state:	refRex;
	start:	int;			# where in the text it began
	groups:	array of (int, int);	# shared with other paths, so copied before a change
};

Search: adt {
	rex:	array of Rex;
	hat, dollar:	int;		# the positions at which ^ and $ match
	visited:	array of int;		# for each state, the last position at which a path reached it
	paths:	array of Path;		# those that have reached the present position, best first
	npaths:	int;
	best:	Path;			# the best complete one; its start is Unset until there is one
	end:	int;			# where that ended
};

execute(re: Re, s: string): array of (int, int)
{
	return executese(re, s, (0, len s), 1, 1);
}

executese(re: Re, s: string, se: (int, int), bol: int, eol: int): array of (int, int)
{
	(lo, hi) := se;
	if(re == nil || lo < 0 || lo > hi || hi > len s)
		return nil;
	(hat, dollar) := (Unset, Unset);
	if(bol)
		hat = lo;
	if(eol)
		dollar = hi;

	# Most text does not match, so first find the match without tracking groups.
	lo = skip(re, s, lo, hi);
	if(lo == hi && re.rex[Openers].set != nil)
		return nil;
	m := search(re, s, lo, hi, hat, dollar, nil);
	if(m.best.start == Unset)
		return nil;
	(lo, hi) = (m.best.start, m.end);
	groups := array[re.pno + 1] of {* => (Unset, Unset)};
	if(re.pno > 0)
		groups = search(re, s, lo, hi, hat, dollar, groups).best.groups;
	groups[0] = (lo, hi);
	return groups;
}

# The first position from pos on at which a match might begin, or hi.
skip(re: Re, s: string, pos, hi: int): int
{
	set := re.rex[Openers].set;
	if(set == nil)
		return pos;
	bits := set.ascii;
	while(pos < hi && (c := s[pos]) < Ascii && (bits[c>>5] & 1<<(c & 31)) == 0)
		pos++;
	return pos;
}

search(re: Re, s: string, lo, hi, hat, dollar: int, groups: array of (int, int)): ref Search
{
	rex := re.rex;
	m := ref Search(rex, hat, dollar, array[len rex] of {* => Unset}, array[len rex] of Path, 0, (0, Unset, nil), Unset);
	current := array[len rex] of Path;
	anchored := rex[re.start].kind == HAT;

	for(pos := lo; ; pos++){
		# A path that begins here is worse than any that began earlier, so it goes last.
		if(m.best.start == Unset && (!anchored || pos == hat)){
			if(m.npaths == 0 && !anchored)
				pos = skip(re, s, pos, hi);
			advance(m, re.start, pos, pos, groups);
		}else if(m.npaths == 0)
			break;
		if(pos == hi)
			break;

		(current, m.paths) = (m.paths, current);
		n := m.npaths;
		m.npaths = 0;
		c := s[pos];
		for(i := 0; i < n; i++){
			start := current[i].start;
			if(start > m.best.start && m.best.start != Unset)
				break;
			state := current[i].state;
			kind := rex[state].kind;
			if(kind == c && c < Ascii || kind == DOT && c != '\n' || kind == SET && holds(rex[state].set, c))
				advance(m, rex[state].right, pos + 1, start, current[i].groups);
		}
	}
	return m;
}

# Takes a path from state through all the states that read nothing. Paths arrive
# best first, so one that finds a state already visited has nothing to add.
advance(m: ref Search, state: refRex, pos, start: int, groups: array of (int, int))
{
	rex := m.rex;
	for(; state != Accept; state = rex[state].right){
		if(m.visited[state] == pos)
			return;
		m.visited[state] = pos;
		case rex[state].kind {
		ALT =>
			advance(m, rex[state].left, pos, start, groups);
		NUL =>
			;
		HAT =>
			if(pos != m.hat)
				return;
		DOL =>
			if(pos != m.dollar)
				return;
		LPN or RPN =>
			if(groups != nil)
				groups = mark(groups, rex[state], pos);
		* =>
			m.paths[m.npaths++] = (state, start, groups);
			return;
		}
	}

	# Paths that began after the best match have been dropped, so a later end is always better.
	if(pos > m.end){
		m.best = (Accept, start, groups);
		m.end = pos;
	}
}

mark(groups: array of (int, int), paren: Rex, pos: int): array of (int, int)
{
	copy := array[len groups] of (int, int);
	copy[0:] = groups;
	if(paren.kind == LPN)
		copy[paren.pno].t0 = pos;
	else
		copy[paren.pno].t1 = pos;
	return copy;
}
