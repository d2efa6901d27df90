# Tables and Hash: their operations, and that they grow.

implement Test;

include "sys.m";
	sys: Sys;
	print, sprint: import sys;
include "draw.m";
include "tables.m";
	tables: Tables;
	Table, Strhash: import tables;
include "hash.m";
	hash: Hash;
	HashTable: import hash;

Test: module { init: fn(nil: ref Draw->Context, nil: list of string); };

Many: con 20000;

init(nil: ref Draw->Context, nil: list of string)
{
	sys = load Sys Sys->PATH;
	tables = load Tables Tables->PATH;
	hash = load Hash Hash->PATH;
	for(l := list of {"", "a", "é", "hello, world and more"}; l != nil; l = tl l)
		print("%d %d %d\n", hash->fun1(hd l, 1000003), hash->fun2(hd l, 1000003), tables->hash(hd l, 1000003));

	t := Table[string].new(0, "none");
	print("add %d", t.add(1, "one"));
	print(" %d, %s %s\n", t.add(1, "uno"), t.find(1), t.find(2));
	print("del %d", t.del(1));
	print(" %d, %s\n", t.del(1), t.find(1));

	s := Strhash[string].new(1, "none");
	s.add("a", "1");
	s.add("b", "2");
	s.add("a", "3");
	print("%s %s", s.find("a"), s.find("b"));
	s.del("a");
	print(" %s %s\n", s.find("a"), s.find("b"));

	h := hash->new(3);
	for(l = list of {"a", "b", "c", "d", "e", "f", "g"}; l != nil; l = tl l)
		h.insert(hd l, (0, 0.0, nil));
	value := h.find("a");
	h.insert("a", (1, 2.5, "x"));
	h.delete("d");
	print("%d %g %s %d ", value.i, value.r, value.s, h.find("d") == nil);
	for(nodes := h.all(); nodes != nil; nodes = tl nodes)
		print("%s", (hd nodes).key);
	print("\n");

	# These ids would all share a slot if the table kept its size.
	for(i := 0; i < Many; i++){
		t.add(13*i, string i);
		s.add(string i, string i);
		h.insert(string i, (i, 0.0, nil));
	}
	for(i = 0; i < Many && t.find(13*i) == s.find(string i) && h.find(string i).i == int t.find(13*i); i++)
		;
	print("found %d, grown %d %d %d\n", i, len t.items > Many/16, len s.items > Many/16, len h.a > Many/16);
	t.add(-5, "negative");
	print("%s\n", t.find(-5));
}
