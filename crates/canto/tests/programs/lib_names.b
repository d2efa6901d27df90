# Names: path names, including those of devices.

implement Test;

include "sys.m";
	sys: Sys;
	print, sprint: import sys;
include "draw.m";
include "names.m";

Test: module { init: fn(nil: ref Draw->Context, nil: list of string); };

init(nil: ref Draw->Context, nil: list of string)
{
	sys = load Sys Sys->PATH;
	names := load Names Names->PATH;
	for(l := list of {"", "/", "a", "a/", "/a", "//a//b.c", "./a/../..", "/../a", "a/b/../c/.", "#c/../x", "#//a/.."}; l != nil; l = tl l){
		n := hd l;
		parts := names->elements(n);
		print("%q: clean %q dir %q base %q %s %q\n", n, names->cleanname(n), names->dirname(n), names->basename(n, ".c"), show(parts), names->pathname(parts));
	}
	for(l = list of {"", "/", "/a", "/a/", "/a/b", "/ab", "/a/b/c", "a", "#c"}; l != nil; l = tl l){
		n := hd l;
		print("%q: %d %q %q %q\n", n, names->isprefix(n, "/a/b"), names->relative("/a/b", n), names->rooted(n, "x"), names->rooted("/r", n));
	}
}

show(l: list of string): string
{
	s := "";
	for(; l != nil; l = tl l)
		s += "<" + hd l + ">";
	return s;
}
