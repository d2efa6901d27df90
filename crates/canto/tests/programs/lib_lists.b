# Lists and Sort, which are polymorphic.

implement Test;

include "sys.m";
	sys: Sys;
	print, sprint: import sys;
include "draw.m";
include "lists.m";
include "sort.m";

Test: module { init: fn(nil: ref Draw->Context, nil: list of string); };

Word: adt {
	text:	string;
	eq:	fn(a, b: ref Word): int;
};

Shorter: adt {
	calls:	int;
	gt:	fn(s: self ref Shorter, x, y: string): int;
};

init(nil: ref Draw->Context, nil: list of string)
{
	sys = load Sys Sys->PATH;
	lists := load Lists Lists->PATH;
	abc := list of {"a", "bb", "c"};
	none: list of string;
	print("%s %s\n", show(lists->reverse(abc)), show(lists->reverse(none)));
	print("%s %s %d\n", show(lists->append(abc, "d")), show(lists->concat(abc, abc)), len lists->combine(abc, abc));
	print("%s %s %s\n", lists->last(abc), show(lists->map(double, abc)), show(lists->filter(short, abc)));
	print("%d%d %d%d\n", lists->allsat(short, abc), lists->allsat(short, none), lists->anysat(short, abc), lists->anysat(short, none));
	(yes, no) := lists->partition(short, abc);
	print("%s %s\n", show(yes), show(no));
	(yes, no) = lists->unpair(lists->pair(abc, lists->reverse(abc)));
	print("%s %s\n", show(yes), show(no));
	{
		lists->pair(abc, tl abc);
	}exception{
	* =>	print("unequal lengths\n");
	}

	words := list of {ref Word("x"), ref Word("y"), ref Word("z"), ref Word("y")};
	print("%d %d\n", len lists->find(ref Word("y"), words), len lists->find(ref Word("q"), words));
	print("%d %d\n", lists->ismember(ref Word("z"), words), lists->ismember(ref Word("q"), words));
	for(l := lists->delete(ref Word("y"), words); l != nil; l = tl l)
		print("%s", (hd l).text);
	print(" %d\n", len lists->delete(ref Word("q"), words));

	sort := load Sort Sort->PATH;
	a := array[] of {"ccc", "b", "dd", "a", "", "aa", "c"};
	sort->sort(ref Shorter(0), a[:0]);
	sort->sort(ref Shorter(0), a);
	for(i := 0; i < len a; i++)
		print("<%s>", a[i]);
	a = array[4096] of string;
	for(i = 0; i < len a; i++)
		a[i] = string (i*i*i*7919 >> i%29);
	order := ref Shorter(0);
	sort->sort(order, a);
	for(i = 1; i < len a && len a[i-1] <= len a[i]; i++)
		;
	print("\nsorted %d, in n log n %d\n", i == len a, order.calls <= 13*len a);
}

Word.eq(a, b: ref Word): int
{
	return a.text == b.text;
}

Shorter.gt(s: self ref Shorter, x, y: string): int
{
	s.calls++;
	return len x > len y;
}

double(s: string): string
{
	return s + s;
}

short(s: string): int
{
	return len s == 1;
}

show(l: list of string): string
{
	s := "";
	for(; l != nil; l = tl l)
		s += "<" + hd l + ">";
	return s;
}
