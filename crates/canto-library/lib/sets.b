# A set is an endless string of bits: the words of a, and then m for ever.
# Sets share their arrays, so an array is never changed once it has been returned.

implement Sets;

include "sets.m";

Wordbits: con 32;
Hexdigits: con "0123456789abcdef";

init()
{
}

set(): Set
{
	return Set(0, nil);
}

word(s: Set, i: int): int
{
	if(i < len s.a)
		return s.a[i];
	return s.m;
}

# The width bits from bit n on. They must lie within one word.
field(s: Set, n, width: int): int
{
	return (word(s, n/Wordbits) >> (n%Wordbits)) & ((1<<width) - 1);
}

# Overwrites such a field.
setfield(s: Set, n, width, value: int)
{
	(i, shift) := (n/Wordbits, n%Wordbits);
	s.a[i] = s.a[i] & ~(((1<<width) - 1) << shift) | value<<shift;
}

# A copy of s whose array holds at least nbits.
copy(s: Set, nbits: int): Set
{
	a := array[max(len s.a, (nbits + Wordbits - 1)/Wordbits)] of {* => s.m};
	a[0:] = s.a;
	return Set(s.m, a);
}

with(s: Set, n, member: int): Set
{
	if(s.holds(n) == member)
		return s;
	s = copy(s, n + 1);
	setfield(s, n, 1, member);
	return s;
}

Set.add(s: self Set, n: int): Set
{
	return with(s, n, 1);
}

Set.del(s: self Set, n: int): Set
{
	return with(s, n, 0);
}

Set.addlist(s: self Set, ns: list of int): Set
{
	nbits := 0;
	for(l := ns; l != nil; l = tl l)
		nbits = max(nbits, hd l + 1);
	s = copy(s, nbits);
	for(; ns != nil; ns = tl ns)
		setfield(s, hd ns, 1, 1);
	return s;
}

Set.invert(s: self Set): Set
{
	return s.X(~A, s);
}

Set.X(s1: self Set, o: int, s2: Set): Set
{
	a := array[max(len s1.a, len s2.a)] of int;
	for(i := 0; i < len a; i++)
		a[i] = apply(o, word(s1, i), word(s2, i));
	return Set(apply(o, s1.m, s2.m), a);
}

# The four low bits of o are a truth table, one for each way that a bit can be in x and y.
apply(o, x, y: int): int
{
	r := 0;
	if(o & ~A & ~B & 2r1111)
		r |= ~x & ~y;
	if(o & A & ~B)
		r |= x & ~y;
	if(o & ~A & B)
		r |= ~x & y;
	if(o & A & B)
		r |= x & y;
	return r;
}

Set.holds(s: self Set, n: int): int
{
	return field(s, n, 1);
}

Set.isempty(s: self Set): int
{
	return s.eq(set());
}

Set.eq(s1: self Set, s2: Set): int
{
	for(i := max(len s1.a, len s2.a); i >= 0; i--)
		if(word(s1, i) != word(s2, i))
			return 0;
	return 1;
}

Set.msb(s: self Set): int
{
	return s.m != 0;
}

Set.limit(s: self Set): int
{
	for(i := len s.a; i > 0 && s.a[i-1] == s.m; i--)
		;
	for(n := i*Wordbits; n > 0 && s.holds(n - 1) == s.msb(); n--)
		;
	return n;
}

Set.str(s: self Set): string
{
	return hex(s, 0, s.limit()) + ":" + string s.msb();
}

# The digits for the bits from lo, a multiple of 4, up to hi.
hex(s: Set, lo, hi: int): string
{
	digits: string;
	for(n := (hi + 3)/4*4 - 4; n >= lo; n -= 4)
		digits[len digits] = Hexdigits[field(s, n, 4)];
	return digits;
}

str2set(str: string): Set
{
	ndigits := len str - 2;
	if(ndigits < 0 || str[ndigits] != ':')
		return set();
	s := copy(Set(-(str[ndigits+1] == '1'), nil), 4*ndigits);
	for(i := 0; i < ndigits; i++)
		setfield(s, 4*i, 4, hexvalue(str[ndigits-1-i]));
	return s;
}

hexvalue(c: int): int
{
	case c {
	'0' to '9' =>	return c - '0';
	'a' to 'f' =>	return c - 'a' + 10;
	'A' to 'F' =>	return c - 'A' + 10;
	}
	return 0;
}

Set.bytes(s: self Set, n: int): array of byte
{
	d := array[max(n, s.limit()/8 + 1)] of byte;
	for(i := 0; i < len d; i++)
		d[i] = byte field(s, 8*i, 8);
	return d;
}

bytes2set(d: array of byte): Set
{
	if(len d == 0)
		return set();
	s := copy(Set(-(int d[len d - 1] >> 7), nil), 8*len d);
	for(i := 0; i < len d; i++)
		setfield(s, 8*i, 8, int d[i]);
	return s;
}

Set.debugstr(s: self Set): string
{
	text: string;
	for(i := len s.a - 1; i >= 0; i--)
		text += wordtext(s.a[i]) + ":";
	return text + ":" + wordtext(s.m);
}

wordtext(w: int): string
{
	s := Set(0, array[] of {w});
	return hex(s, 0, max(s.limit(), 1));
}

max(a, b: int): int
{
	if(a > b)
		return a;
	return b;
}
