# Readdir and Filepat, on a small tree and a union of its directories.

implement Test;

include "sys.m";
	sys: Sys;
	print, sprint: import sys;
include "draw.m";
include "readdir.m";
	readdir: Readdir;
	NAME, ATIME, MTIME, SIZE, NONE, COMPACT, DESCENDING: import Readdir;
include "filepat.m";

Test: module { init: fn(nil: ref Draw->Context, nil: list of string); };

init(nil: ref Draw->Context, nil: list of string)
{
	sys = load Sys Sys->PATH;
	readdir = load Readdir Readdir->PATH;
	for(l := list of {"t", "t/d", "t/e", "t/empty"}; l != nil; l = tl l)
		sys->create(hd l, Sys->OREAD, Sys->DMDIR|8r777);
	file("t/d/b", 1, 300);
	file("t/d/a", 3, 200);
	file("t/d/c", 2, 100);
	file("t/e/b", 9, 400);
	file("t/e/.x", 8, 500);

	for(k := list of {NAME, MTIME, SIZE}; k != nil; k = tl k){
		listing("t/d", hd k);
		listing("t/d", hd k | DESCENDING);
	}
	listing("t/empty", NAME);
	listing("t/missing", NAME);
	a := array[4] of ref Sys->Dir;
	for(i := 0; i < len a; i++){
		a[i] = ref sys->zerodir;
		(a[i].name, a[i].atime) = (string i, i/2);
	}
	entries(readdir->sortdir(a, NONE|DESCENDING));
	entries(readdir->sortdir(a, ATIME));

	filepat := load Filepat Filepat->PATH;
	for(l = list of {"", "t/*", "t/*/b", "t/?/*", "t/[d-e]/[^a]", "./t//d/\\a", "t/d/a", "t/d/z", "t/d/a/*", "t/z*"}; l != nil; l = tl l)
		print("%q: %s\n", hd l, show(filepat->expand(hd l)));
	for(l = list of {"", "*", "a*c", "a?c", "a/*", "*b", "[a-c]*", "[^a]*", "a\\*c", "a[*/]c", "[a", "a\\"}; l != nil; l = tl l)
		print("%q: %d%d%d%d\n", hd l, filepat->match(hd l, ""), filepat->match(hd l, "abc"), filepat->match(hd l, "a/c"), filepat->match(hd l, "a*c"));

	sys->pctl(Sys->FORKNS, nil);
	sys->bind("t/e", "t/d", Sys->MBEFORE);
	listing("t/d", NAME);
	listing("t/d", SIZE|COMPACT);
	print("%s\n", show(filepat->expand("t/d/?")));

	print("many stars %d\n", filepat->match("*a*a*a*a*a*a*a*a*a*a*b", string array[500] of {* => byte 'a'}));
}

file(name: string, size, mtime: int)
{
	sys->write(sys->create(name, Sys->OWRITE, 8r666), array[size] of {* => byte 0}, size);
	d := sys->nulldir;
	d.mtime = mtime;
	sys->wstat(name, d);
}

listing(dir: string, key: int)
{
	entries(readdir->init(dir, key));
}

entries(result: (array of ref Sys->Dir, int))
{
	(a, n) := result;
	print("%d:", n);
	for(i := 0; i < n; i++)
		print(" %s/%bd", a[i].name, a[i].length);
	print("\n");
}

show(l: list of string): string
{
	s := "";
	for(; l != nil; l = tl l)
		s += "<" + hd l + ">";
	return s;
}
