# Regex: syntax, the choice of match and groups, and linear time.

implement Test;

include "sys.m";
	sys: Sys;
	print, sprint: import sys;
include "draw.m";
include "regex.m";
	regex: Regex;
include "rand.m";
	rand: Rand;

Test: module { init: fn(nil: ref Draw->Context, nil: list of string); };

init(nil: ref Draw->Context, nil: list of string)
{
	sys = load Sys Sys->PATH;
	regex = load Regex Regex->PATH;
	for(l := list of {"", "(", "a)", "a|", "|a", "*", "a**", "[a", "[z-a]", "[a-]", "a\\", "]"}; l != nil; l = tl l)
		print("%q: %s\n", hd l, regex->compile(hd l, 0).t1);

	cases := list of {
		("[ABCb-z]+", "aAbBcCdD"), ("a*b*", "bbaabb"), ("a|ab|abc", "xabcd"), ("bcd|abc?", "abcd"), ("abcd|bc", "abcd"),
		("(thick )*(chocolate |raspberry )?(topp|fill)ing", "a thick thick filling"),
		("((a)|(b))*", "ab"), ("(.*)/(.*)", "a/b/c"), ("([a-z]+)([a-z0-9]*)", "ab12"), ("(a*)+", "b"), ("()", "a"),
		("^b", "a\nb"), ("a$", "a\na"), ("^$", ""), ("x*$", "ab"), ("a.b", "a\nb"), ("a\\nb", "a\nb"),
		("[α-ω]+\\.", "xπρ."), ("[^α-ω]", "πé"), ("[\\]\\-]+", "a]-"), ("𐀂", "a𐀂"), ("a", "𐀀"), ("z", "abc"),
	};
	for(; cases != nil; cases = tl cases){
		(pattern, text) := hd cases;
		print("%s: %s\n", pattern, spans(regex->execute(regex->compile(pattern, 1).t0, text)));
	}
	print("no groups %s\n", spans(regex->execute(regex->compile("(a)(b)", 0).t0, "ab")));
	re := regex->compile("^a|b$", 0).t0;
	for(i := 0; i < 4; i++)
		print("bol %d eol %d: %s\n", i/2, i%2, spans(regex->executese(re, "aabb", (1, 3), i/2, i%2)));

	long := string array[20000] of {* => byte 'a'};
	print("nested stars %s\n", spans(regex->execute(regex->compile("(a*)*(a|aa)+b", 1).t0, long)));
	print("%d disagreements\n", compare());
}

spans(a: array of (int, int)): string
{
	if(a == nil)
		return "nil";
	s := "";
	for(i := 0; i < len a; i++)
		s += sprint("(%d,%d)", a[i].t0, a[i].t1);
	return s;
}

# Random expressions, against the definition: which ends can a match reach from a set of starts?

Tree: adt {
	op:	int;
	left, right:	cyclic ref Tree;
};

compare(): int
{
	rand = load Rand Rand->PATH;
	bad := 0;
	for(round := 0; round < 1500; round++){
		tree := grow(4);
		text := "";
		for(n := rand->rand(9); n > 0; n--)
			text[len text] = "abc"[rand->rand(3)];
		want := "nil";
		for(start := len text; start >= 0; start--)
			for(end := start; end <= len text; end++)
				if(reach(tree, text, 1<<start) & 1<<end)
					want = sprint("(%d,%d)", start, end);
		got := regex->execute(regex->compile(source(tree), round%2).t0, text);
		if(got != nil)
			got = got[:1];
		if(spans(got) != want && bad++ < 5)
			print("%s on %s: %s, not %s\n", source(tree), text, spans(got), want);
	}
	return bad;
}

grow(depth: int): ref Tree
{
	if(depth == 0 || rand->rand(5) == 0)
		return ref Tree("aabbc.^$"[rand->rand(8)], nil, nil);
	return ref Tree("&&&||*+?"[rand->rand(8)], grow(depth - 1), grow(depth - 1));
}

source(t: ref Tree): string
{
	case t.op {
	'&' =>			return source(t.left) + source(t.right);
	'|' =>			return "(" + source(t.left) + "|" + source(t.right) + ")";
	'*' or '+' or '?' =>	return sprint("(%s)%c", source(t.left), t.op);
	}
	return sprint("%c", t.op);
}

reach(t: ref Tree, text: string, starts: int): int
{
	case t.op {
	'&' =>	return reach(t.right, text, reach(t.left, text, starts));
	'|' =>	return reach(t.left, text, starts) | reach(t.right, text, starts);
	'?' =>	return starts | reach(t.left, text, starts);
	'^' =>	return starts & 1;
	'$' =>	return starts & 1<<len text;
	'*' or '+' =>
		if(t.op == '+')
			starts = reach(t.left, text, starts);
		while((more := starts | reach(t.left, text, starts)) != starts)
			starts = more;
		return starts;
	}
	ends := 0;
	for(i := 0; i < len text; i++)
		if((starts & 1<<i) && (t.op == '.' || t.op == text[i]))
			ends |= 2<<i;
	return ends;
}
