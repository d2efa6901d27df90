implement Tables;

include "tables.m";
include "shared/hashing.b";

Defaultslots: con 13;

hash(s: string, n: int): int
{
	return stringslot(s, n);
}

Table[T].new(nslots: int, nilval: T): ref Table[T]
{
	if(nslots <= 0)
		nslots = Defaultslots;
	return ref Table[T](array[nslots] of list of (int, T), nilval);
}

Table[T].find(t: self ref Table[T], id: int): T
{
	items := t.items;
	for(l := items[intslot(id, len items)]; l != nil; l = tl l)
		if((hd l).t0 == id)
			return (hd l).t1;
	return t.nilval;
}

Table[T].add(t: self ref Table[T], id: int, x: T): int
{
	slot := intslot(id, len t.items);
	for(l := t.items[slot]; l != nil; l = tl l)
		if((hd l).t0 == id)
			return 0;
	t.items[slot] = (id, x) :: t.items[slot];
	if(suspicious(len t.items[slot]))
		t.items = regrowints(t.items);
	return 1;
}

Table[T].del(t: self ref Table[T], id: int): int
{
	slot := intslot(id, len t.items);
	kept: list of (int, T);
	found := 0;
	for(l := t.items[slot]; l != nil; l = tl l)
		if((hd l).t0 == id)
			found = 1;
		else
			kept = hd l :: kept;
	if(found)
		t.items[slot] = kept;
	return found;
}

regrowints[T](old: array of list of (int, T)): array of list of (int, T)
{
	n := 0;
	for(i := 0; i < len old; i++)
		n += len old[i];
	if((n = slotsfor(n, len old)) == len old)
		return old;
	items := array[n] of list of (int, T);
	for(i = 0; i < len old; i++)
		for(l := old[i]; l != nil; l = tl l){
			slot := intslot((hd l).t0, n);
			items[slot] = hd l :: items[slot];
		}
	return items;
}

# A type parameter cannot stand for int, so the code for string keys is separate.

Strhash[T].new(nslots: int, nilval: T): ref Strhash[T]
{
	if(nslots <= 0)
		nslots = Defaultslots;
	return ref Strhash[T](array[nslots] of list of (string, T), nilval);
}

Strhash[T].find(t: self ref Strhash[T], id: string): T
{
	items := t.items;
	for(l := items[stringslot(id, len items)]; l != nil; l = tl l)
		if((hd l).t0 == id)
			return (hd l).t1;
	return t.nilval;
}

Strhash[T].add(t: self ref Strhash[T], id: string, x: T)
{
	slot := stringslot(id, len t.items);
	t.items[slot] = (id, x) :: without(t.items[slot], id);
	if(suspicious(len t.items[slot]))
		t.items = regrowstrings(t.items);
}

Strhash[T].del(t: self ref Strhash[T], id: string)
{
	slot := stringslot(id, len t.items);
	t.items[slot] = without(t.items[slot], id);
}

without[T](entries: list of (string, T), id: string): list of (string, T)
{
	for(l := entries; l != nil && (hd l).t0 != id; l = tl l)
		;
	if(l == nil)
		return entries;
	kept := tl l;
	for(; entries != l; entries = tl entries)
		kept = hd entries :: kept;
	return kept;
}

regrowstrings[T](old: array of list of (string, T)): array of list of (string, T)
{
	n := 0;
	for(i := 0; i < len old; i++)
		n += len old[i];
	if((n = slotsfor(n, len old)) == len old)
		return old;
	items := array[n] of list of (string, T);
	for(i = 0; i < len old; i++)
		for(l := old[i]; l != nil; l = tl l){
			slot := stringslot((hd l).t0, n);
			items[slot] = hd l :: items[slot];
		}
	return items;
}
