# The reader is a recursive descent over RFC 8259's grammar. It is lenient about
# leading zeros, and about control characters and unknown escapes in strings.

implement JSON;

include "sys.m";
	sys: Sys;
include "bufio.m";
	bufio: Bufio;
	Iobuf, EOF, ERROR: import bufio;
include "json.m";

Member: type (string, ref JValue);

# Arrays and objects may nest this deep in the input.
Maxdepth: con 10000;

# The letters that may follow a backslash, and the characters that they stand for.
Escapes: con "\"\\/bfnrt";
Escaped: con "\"\\/\b\f\n\r\t";

init(b: Bufio)
{
	sys = load Sys Sys->PATH;
	bufio = b;
}

# Values

jvobject(m: list of Member): ref JValue.Object	{ return ref JValue.Object(m); }
jvarray(a: array of ref JValue): ref JValue.Array	{ return ref JValue.Array(a); }
jvstring(s: string): ref JValue.String	{ return ref JValue.String(s); }
jvint(i: int): ref JValue.Int	{ return ref JValue.Int(big i); }
jvbig(b: big): ref JValue.Int	{ return ref JValue.Int(b); }
jvreal(r: real): ref JValue.Real	{ return ref JValue.Real(r); }
jvtrue(): ref JValue.True	{ return ref JValue.True; }
jvfalse(): ref JValue.False	{ return ref JValue.False; }
jvnull(): ref JValue.Null	{ return ref JValue.Null; }

JValue.isobject(o: self ref JValue): int	{ return is(o, tagof JValue.Object); }
JValue.isarray(o: self ref JValue): int	{ return is(o, tagof JValue.Array); }
JValue.isstring(o: self ref JValue): int	{ return is(o, tagof JValue.String); }
JValue.isint(o: self ref JValue): int	{ return is(o, tagof JValue.Int); }
JValue.isreal(o: self ref JValue): int	{ return is(o, tagof JValue.Real); }
JValue.isnumber(o: self ref JValue): int	{ return o.isint() || o.isreal(); }
JValue.istrue(o: self ref JValue): int	{ return is(o, tagof JValue.True); }
JValue.isfalse(o: self ref JValue): int	{ return is(o, tagof JValue.False); }
JValue.isnull(o: self ref JValue): int	{ return is(o, tagof JValue.Null); }

is(o: ref JValue, tag: int): int
{
	return o != nil && tagof o == tag;
}

JValue.get(a: self ref JValue, n: string): ref JValue
{
	if(a != nil)
		pick o := a {
		Object =>
			for(l := o.mem; l != nil; l = tl l)
				if((hd l).t0 == n)
					return (hd l).t1;
		}
	return nil;
}

JValue.set(a: self ref JValue, mem: string, value: ref JValue)
{
	pick o := a {
	Object =>
		passed: list of Member;
		rest := o.mem;
		if(a.get(mem) != nil){
			for(; (hd rest).t0 != mem; rest = tl rest)
				passed = hd rest :: passed;
			rest = tl rest;
		}
		if(value != nil)
			rest = (mem, value) :: rest;
		o.mem = reverseonto(passed, rest);
	* =>
		raise "json: set non-object";
	}
}

JValue.copy(o: self ref JValue): ref JValue
{
	if(o == nil)
		return nil;
	pick v := o {
	Object =>
		return jvobject(v.mem);
	Array =>
		a := array[len v.a] of ref JValue;
		a[0:] = v.a;
		return jvarray(a);
	String =>
		return jvstring(v.s);
	Int =>
		return jvbig(v.value);
	Real =>
		return jvreal(v.value);
	}
	return o;	# it has nothing that could be changed
}

JValue.eq(a: self ref JValue, b: ref JValue): int
{
	if(a == nil || b == nil || tagof a != tagof b)
		return a == b;
	pick x := a {
	Object =>	pick y := b { Object => return samemembers(x.mem, y.mem); }
	Array =>	pick y := b { Array => return sameelements(x.a, y.a); }
	String =>	pick y := b { String => return x.s == y.s; }
	Int =>		pick y := b { Int => return x.value == y.value; }
	Real =>		pick y := b { Real => return x.value == y.value; }
	}
	return 1;
}

samemembers(a, b: list of Member): int
{
	while(a != nil && b != nil && (hd a).t0 == (hd b).t0 && (hd a).t1.eq((hd b).t1))
		(a, b) = (tl a, tl b);
	return a == nil && b == nil;
}

sameelements(a, b: array of ref JValue): int
{
	for(i := 0; i < len a && i < len b && a[i].eq(b[i]); i++)
		;
	return i == len a && i == len b;
}

reverseonto(l, rest: list of Member): list of Member
{
	for(; l != nil; l = tl l)
		rest = hd l :: rest;
	return rest;
}

# Reading

readjson(buf: ref Iobuf): (ref JValue, string)
{
	{
		if((c := next(buf)) == EOF)
			return (nil, nil);
		return (value(buf, c, 0), nil);
	}exception e {
	"JSON *" =>
		return (nil, e);
	}
}

reject(buf: ref Iobuf, why: string)
{
	raise sys->sprint("JSON syntax error (offset %bd): %s", buf.offset(), why);
}

getc(buf: ref Iobuf): int
{
	if((c := buf.getc()) == ERROR)
		raise sys->sprint("JSON read error: %r");
	return c;
}

# The next character that is not white space.
next(buf: ref Iobuf): int
{
	while((c := getc(buf)) == ' ' || c == '\t' || c == '\n' || c == '\r')
		;
	return c;
}

# The value whose first character, already read, is c.
value(buf: ref Iobuf, c, depth: int): ref JValue
{
	if(depth > Maxdepth)
		reject(buf, "nested more than " + string Maxdepth + " deep");
	case c {
	'{' =>			return jvobject(members(buf, depth + 1));
	'[' =>			return jvarray(elements(buf, depth + 1));
	'"' =>			return jvstring(characters(buf));
	'-' or '0' to '9' =>	return number(buf, c);
	'a' to 'z' =>		return word(buf, c);
	EOF =>			reject(buf, "unexpected end-of-input");
	* =>			reject(buf, sys->sprint("unexpected character #%.4ux", c));
	}
	return nil;
}

members(buf: ref Iobuf, depth: int): list of Member
{
	if((c := next(buf)) == '}')
		return nil;
	backwards: list of Member;
	for(;; c = next(buf)){
		if(c != '"')
			reject(buf, "missing member name");
		name := characters(buf);
		if(next(buf) != ':')
			reject(buf, "missing ':'");
		backwards = (name, value(buf, next(buf), depth)) :: backwards;
		if((c = next(buf)) != ',')
			break;
	}
	if(c != '}')
		reject(buf, "missing '}' at end of object");
	return reverseonto(backwards, nil);
}

elements(buf: ref Iobuf, depth: int): array of ref JValue
{
	backwards: list of ref JValue;
	if((c := next(buf)) != ']'){
		backwards = value(buf, c, depth) :: nil;
		while((c = next(buf)) == ',')
			backwards = value(buf, next(buf), depth) :: backwards;
		if(c != ']')
			reject(buf, "missing ']' at end of array");
	}
	a := array[len backwards] of ref JValue;
	for(i := len a; backwards != nil; backwards = tl backwards)
		a[--i] = hd backwards;
	return a;
}

# The rest of a string, after its opening quote.
characters(buf: ref Iobuf): string
{
	s := "";
	while((c := getc(buf)) != '"'){
		if(c == '\\')
			c = unescape(buf);
		if(c == EOF)
			reject(buf, "unterminated string");

		# A character beyond 16 bits is escaped as a pair of UTF-16 surrogates.
		if(c>>10 == 16rDC00>>10 && s != nil && (high := s[len s - 1])>>10 == 16rD800>>10)
			s[len s - 1] = 16r10000 + ((high & 16r3FF)<<10 | c & 16r3FF);
		else
			s[len s] = c;
	}
	return s;
}

unescape(buf: ref Iobuf): int
{
	c := getc(buf);
	if(c != 'u')
		return translate(c, Escapes, Escaped, c);
	code := 0;
	for(i := 0; i < 4; i++)
		case c = getc(buf) {
		'0' to '9' =>	code = code<<4 | c - '0';
		'a' to 'f' =>	code = code<<4 | c - 'a' + 10;
		'A' to 'F' =>	code = code<<4 | c - 'A' + 10;
		* =>		reject(buf, "invalid hex digit");
		}
	return code;
}

number(buf: ref Iobuf, c: int): ref JValue
{
	text := "";
	if(c == '-')
		(text, c) = ("-", getc(buf));
	(text, c) = digits(buf, text, c);
	whole := len text;
	if(c == '.')
		(text, c) = digits(buf, text + ".", getc(buf));
	if(c == 'e' || c == 'E'){
		text += "e";
		if((c = getc(buf)) == '-' || c == '+'){
			text[len text] = c;
			c = getc(buf);
		}
		(text, c) = digits(buf, text, c);
	}
	buf.ungetc();

	# Any 18 digits fit in a big. A longer number fits if it survives the round trip.
	if(len text == whole && (whole <= 18 || string big text == text))
		return jvbig(big text);
	return jvreal(real text);
}

# Adds to text one or more digits, starting with c, and gives the character after them.
digits(buf: ref Iobuf, text: string, c: int): (string, int)
{
	if(c < '0' || c > '9')
		reject(buf, "expected integer literal");
	for(; c >= '0' && c <= '9'; c = getc(buf))
		text[len text] = c;
	return (text, c);
}

word(buf: ref Iobuf, c: int): ref JValue
{
	text := "";
	for(; c >= 'a' && c <= 'z'; c = getc(buf))
		text[len text] = c;
	buf.ungetc();
	case text {
	"true" =>	return jvtrue();
	"false" =>	return jvfalse();
	"null" =>	return jvnull();
	}
	reject(buf, "invalid literal: " + text);
	return nil;
}

# Writing

Printer: adt {
	comma, colon:	string;
	text:	string;
};

JValue.text(a: self ref JValue): string
{
	p := ref Printer(", ", ": ", nil);
	print(p, a);
	return p.text;
}

writejson(buf: ref Iobuf, val: ref JValue): int
{
	p := ref Printer(",", ":", nil);
	print(p, val);
	if(buf.puts(p.text) == ERROR)
		return -1;
	return 0;
}

print(p: ref Printer, val: ref JValue)
{
	if(val == nil)
		val = jvnull();
	pick v := val {
	Object =>
		p.text += "{";
		for(l := v.mem; l != nil; l = tl l){
			p.text += quote((hd l).t0) + p.colon;
			print(p, (hd l).t1);
			if(tl l != nil)
				p.text += p.comma;
		}
		p.text += "}";
	Array =>
		p.text += "[";
		for(i := 0; i < len v.a; i++){
			if(i > 0)
				p.text += p.comma;
			print(p, v.a[i]);
		}
		p.text += "]";
	String =>	p.text += quote(v.s);
	Int =>		p.text += string v.value;
	Real =>		p.text += realtext(v.value);
	True =>		p.text += "true";
	False =>	p.text += "false";
	Null =>		p.text += "null";
	}
}

quote(s: string): string
{
	text := "\"";
	for(i := 0; i < len s; i++){
		c := s[i];
		if(c >= ' ' && c != '"' && c != '\\' && c != '/')
			text[len text] = c;
		else if((letter := translate(c, Escaped, Escapes, 0)) != 0)
			text += sys->sprint("\\%c", letter);
		else
			text += sys->sprint("\\u%.4ux", c);
	}
	return text + "\"";
}

# Six decimals, as Inferno writes, unless that would lose something.
realtext(r: real): string
{
	shortest := string r;
	case shortest {
	"NaN" =>	return "null";
	"Infinity" =>	return "1e999";
	"-Infinity" =>	return "-1e999";
	}
	if(r > -1e30 && r < 1e30 && real (plain := sys->sprint("%f", r)) == r)
		return plain;

	# JSON needs a digit before the point.
	start := shortest[0] == '-';
	if(shortest[start] == '.')
		return shortest[:start] + "0" + shortest[start:];
	return shortest;
}

# The character of new at the place that c has in old.
translate(c: int, old, new: string, otherwise: int): int
{
	for(i := 0; i < len old; i++)
		if(old[i] == c)
			return new[i];
	return otherwise;
}
