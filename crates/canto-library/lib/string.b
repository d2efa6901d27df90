# Results are slices of the arguments wherever they can be, and every function takes linear time.

implement String;

include "string.m";
include "shared/reverse.b";

Notdigit: con 36;	# more than any digit of any base

# Classes

in(c: int, cl: string): int
{
	negated := len cl > 0 && cl[0] == '^';
	first := negated;
	for(i := first; i < len cl; i++)
		if(cl[i] == '-' && i > first && i + 1 < len cl){
			i++;
			if(c >= cl[i-2] && c <= cl[i])
				return !negated;
		}else if(c == cl[i])
			return !negated;
	return negated;
}

# The length of the longest prefix of s whose characters are all in cl, or all not.
span(s, cl: string, inside: int): int
{
	for(i := 0; i < len s && in(s[i], cl) == inside; i++)
		;
	return i;
}

take(s, cl: string): string
{
	return s[:span(s, cl, 1)];
}

drop(s, cl: string): string
{
	return s[span(s, cl, 1):];
}

splitl(s, cl: string): (string, string)
{
	return split(s, span(s, cl, 0));
}

splitr(s, cl: string): (string, string)
{
	for(i := len s; i > 0 && !in(s[i-1], cl); i--)
		;
	return split(s, i);
}

split(s: string, i: int): (string, string)
{
	return (s[:i], s[i:]);
}

# Substrings

splitstrl(s, t: string): (string, string)
{
	n := search(s, 0, t, 0, 1);
	if(n < 0)
		return (s, nil);
	return split(s, n);
}

splitstrr(s, t: string): (string, string)
{
	n := search(s, len s - 1, t, len t - 1, -1);
	if(n < 0)
		return (nil, s);
	return split(s, len s - n);
}

# How many characters of s come before the first t, or -1, by the method of Knuth, Morris
# and Pratt. Both are read in the direction step, starting at s[s0] and t[t0].
search(s: string, s0: int, t: string, t0, step: int): int
{
	if(len t == 0)
		return 0;
	if(len t > len s)
		return -1;

	# When n characters have matched and the next does not, fallback[n] of them still do.
	fallback := array[len t + 1] of int;
	matched := fallback[0] = -1;
	for(i := 0; i < len t; i++){
		while(matched >= 0 && t[t0 + step*matched] != t[t0 + step*i])
			matched = fallback[matched];
		fallback[i+1] = ++matched;
	}

	matched = 0;
	for(i = 0; i < len s; i++){
		c := s[s0 + step*i];
		while(matched >= 0 && t[t0 + step*matched] != c)
			matched = fallback[matched];
		if(++matched == len t)
			return i + 1 - len t;
	}
	return -1;
}

prefix(pre, s: string): int
{
	return len pre <= len s && s[:len pre] == pre;
}

tolower(s: string): string
{
	return recase(s, 'A', 'a');
}

toupper(s: string): string
{
	return recase(s, 'a', 'A');
}

recase(s: string, olda, newa: int): string
{
	for(i := 0; i < len s; i++)
		if(s[i] >= olda && s[i] < olda + 26)
			s[i] += newa - olda;
	return s;
}

# Numbers

toint(s: string, base: int): (int, string)
{
	(n, rest) := tobig(s, base);
	return (int n, rest);
}

tobig(s: string, base: int): (big, string)
{
	(negative, start) := sign(s, skipspace(s, 0));
	(base, start) = radix(s, start, base);
	end := skipdigits(s, start, base);
	if(end == start)
		return (big 0, s);
	n := big 0;
	for(i := start; i < end; i++)
		n = n*big base + big digit(s[i]);
	if(negative)
		n = -n;
	return (n, s[end:]);
}

toreal(s: string, base: int): (real, string)
{
	(negative, start) := sign(s, skipspace(s, 0));
	(r, end) := unsignedreal(s, start, base);
	if(end == start)
		return (0.0, s);
	if(negative)
		r = -r;
	return (r, s[end:]);
}

# The number at s[start:], and where it ends: at start, if there is none.
unsignedreal(s: string, start, base: int): (real, int)
{
	for(names := "NaN" :: "Infinity" :: nil; names != nil; names = tl names){
		end := start + len hd names;
		if(end <= len s && tolower(s[start:end]) == tolower(hd names))
			return (real hd names, end);
	}

	first: int;
	(base, first) = radix(s, start, base);
	last := point := skipdigits(s, first, base);
	ndigits := point - first;
	if(point < len s && s[point] == '.'){
		last = skipdigits(s, point + 1, base);
		ndigits = last - first - 1;
	}
	if(ndigits == 0)
		return (0.0, start);
	(power, end) := exponent(s, last);
	if(base == 10)		# the built-in conversion rounds correctly
		return (real s[first:end], end);

	r := 0.0;
	for(i := first; i < last; i++)
		if(i != point){
			r = r*real base + real digit(s[i]);
			power -= i > point;
		}
	if(power < 0)
		return (r / real base ** -power, end);
	if(r == 0.0)
		return (r, end);
	return (r * real base ** power, end);
}

# The value of an exponent such as e-3 at s[i:], and where it ends.
exponent(s: string, i: int): (int, int)
{
	if(i == len s || s[i] != 'e' && s[i] != 'E')
		return (0, i);
	(nil, start) := sign(s, i + 1);
	end := skipdigits(s, start, 10);
	if(end == start)
		return (0, i);
	return (int s[i+1:end], end);
}

# Whether there is a minus at s[i], and what follows any sign.
sign(s: string, i: int): (int, int)
{
	if(i < len s && (s[i] == '-' || s[i] == '+'))
		return (s[i] == '-', i + 1);
	return (0, i);
}

# The base of the number at s[i:], and where its digits start. A bad base becomes 0, which has no digits.
radix(s: string, i, base: int): (int, int)
{
	if(base == 0){
		base = 10;
		r := skipdigits(s, i, 10);
		if(r > i && r < len s && s[r] == 'r')
			(base, i) = (int s[i:r], r + 1);
	}
	if(base < 2 || base > 36)
		base = 0;
	return (base, i);
}

skipdigits(s: string, i, base: int): int
{
	while(i < len s && digit(s[i]) < base)
		i++;
	return i;
}

digit(c: int): int
{
	case c {
	'0' to '9' =>	return c - '0';
	'a' to 'z' =>	return c - 'a' + 10;
	'A' to 'Z' =>	return c - 'A' + 10;
	}
	return Notdigit;
}

skipspace(s: string, i: int): int
{
	while(i < len s && isspace(s[i]))
		i++;
	return i;
}

isspace(c: int): int
{
	return c == ' ' || c == '\t' || c == '\n';
}

# Lists of words

append(s: string, l: list of string): list of string
{
	return reverse(s :: reverse(l));
}

quoted(argv: list of string): string
{
	return quotedc(argv, nil);
}

quotedc(argv: list of string, cl: string): string
{
	text: string;
	for(; argv != nil; argv = tl argv){
		text += quote(hd argv, cl);
		if(tl argv != nil)
			text[len text] = ' ';
	}
	return text;
}

quote(word, cl: string): string
{
	if(word != nil && span(word, " \t\n'", 0) == len word && span(word, cl, 0) == len word)
		return word;
	text := "'";
	for(i := 0; i < len word; i++){
		if(word[i] == '\'')
			text[len text] = '\'';
		text[len text] = word[i];
	}
	return text + "'";
}

unquoted(args: string): list of string
{
	words: list of string;
	for(i := skipspace(args, 0); i < len args; i = skipspace(args, i)){
		word := "";
		for(inquotes := 0; i < len args && (inquotes || !isspace(args[i])); i++)
			if(args[i] != '\'')
				word[len word] = args[i];
			else if(inquotes && i + 1 < len args && args[i+1] == '\'')
				word[len word] = args[++i];
			else
				inquotes = !inquotes;
		words = word :: words;
	}
	return reverse(words);
}
