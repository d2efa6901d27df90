# String: classes, searches, numbers and quoting.

implement Test;

include "sys.m";
	sys: Sys;
	print, sprint: import sys;
include "draw.m";
include "string.m";
	str: String;

Test: module { init: fn(nil: ref Draw->Context, nil: list of string); };

init(nil: ref Draw->Context, nil: list of string)
{
	sys = load Sys Sys->PATH;
	str = load String String->PATH;
	for(l := list of {"", "^", "a-c", "^a-c", "-a", "a-", "a^", "α-ω"}; l != nil; l = tl l){
		print("in %q:", hd l);
		for(i := 0; i < 6; i++)
			print(" %d", str->in("-^abdπ"[i], hd l));
		print("\n");
	}
	for(l = list of {"", "abc", "12ab34", "a1b"}; l != nil; l = tl l){
		s := hd l;
		print("%q: %q %q %s %s\n", s, str->take(s, "0-9"), str->drop(s, "0-9"), pair(str->splitl(s, "0-9")), pair(str->splitr(s, "0-9")));
	}
	for(l = list of {"", "aab", "ab", "ba", "x", "aaabaaabaa", "aaabaaabaaa"}; l != nil; l = tl l)
		print("%q: %s %s\n", hd l, pair(str->splitstrl("aaabaaabaa", hd l)), pair(str->splitstrr("aaabaaabaa", hd l)));
	print("%d %d %d\n", str->prefix(nil, nil), str->prefix("ab", "abc"), str->prefix("abc", "ab"));
	print("%s %s\n", str->tolower("@AZ[É"), str->toupper("`az{é"));

	for(l = list of {"", "-", " -12 z", "+7", "16rffz", "16r", "37r1", "-2147483648", "9000000000"}; l != nil; l = tl l){
		(n, rest) := str->toint(hd l, 0);
		(b, brest) := str->tobig(hd l, 16);
		print("%q: %d %q, %bd %q\n", hd l, n, rest, b, brest);
	}
	for(l = list of {".", "0.1", "-.5x", "5.", "1e", "1E-2", "16r1.8", "2r1.1e2", "nan", "-Infinity!", "1e400"}; l != nil; l = tl l){
		(r, rest) := str->toreal(hd l, 0);
		print("%q: %g %q\n", hd l, r, rest);
	}

	words := list of {"plain", "", "two words", "it's", "a=b"};
	print("%s\n%s\n", str->quoted(words), str->quotedc(words, "="));
	print("%s\n", show(str->unquoted(str->quoted(words))));
	print("%s\n", show(str->append("last", str->unquoted(" a'b c'd\t'open"))));

	# A naive search would take billions of steps.
	text := string array[200000] of {* => byte 'a'};
	print("%d\n", len str->splitstrl(text + "b", text[:100000] + "b").t0);
}

pair(p: (string, string)): string
{
	return p.t0 + "|" + p.t1;
}

show(l: list of string): string
{
	s := "";
	for(; l != nil; l = tl l)
		s += "<" + hd l + ">";
	return s;
}
