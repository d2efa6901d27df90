implement Hash;

include "hash.m";
include "shared/hashing.b";

fun1(s: string, n: int): int
{
	return stringslot(s, n);
}

fun2(s: string, n: int): int
{
	h := 0;
	for(i := 0; i < len s; i++){
		spread := s[i] ^ s[i]<<6;
		h = (h + (spread<<11 ^ spread>>1)) ^ 16r4091*s[i];
	}
	return intslot(h, n);
}

new(size: int): ref HashTable
{
	if(size < 1)
		size = 1;
	return ref HashTable(array[size] of list of HashNode);
}

HashTable.find(h: self ref HashTable, key: string): ref HashVal
{
	a := h.a;
	return lookup(a[stringslot(key, len a)], key);
}

HashTable.insert(h: self ref HashTable, key: string, val: HashVal)
{
	slot := stringslot(key, len h.a);
	if((old := lookup(h.a[slot], key)) != nil){
		*old = val;
		return;
	}
	h.a[slot] = HashNode(key, ref val) :: h.a[slot];
	if(suspicious(len h.a[slot]))
		regrow(h);
}

HashTable.delete(h: self ref HashTable, key: string)
{
	slot := stringslot(key, len h.a);
	kept: list of HashNode;
	for(l := h.a[slot]; l != nil; l = tl l)
		if((hd l).key != key)
			kept = hd l :: kept;
	h.a[slot] = kept;
}

HashTable.all(h: self ref HashTable): list of HashNode
{
	a := h.a;
	nodes: list of HashNode;
	for(i := 0; i < len a; i++)
		for(l := a[i]; l != nil; l = tl l)
			nodes = hd l :: nodes;
	return nodes;
}

lookup(l: list of HashNode, key: string): ref HashVal
{
	for(; l != nil; l = tl l)
		if((hd l).key == key)
			return (hd l).val;
	return nil;
}

regrow(h: ref HashTable)
{
	nodes := h.all();
	n := slotsfor(len nodes, len h.a);
	if(n == len h.a)
		return;
	a := array[n] of list of HashNode;
	for(; nodes != nil; nodes = tl nodes){
		slot := stringslot((hd nodes).key, n);
		a[slot] = hd nodes :: a[slot];
	}
	h.a = a;
}
