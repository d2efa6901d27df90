# A hash table with string keys, as Limbo programs write it: an array of lists.
implement Kernel;
include "kernel.m";
include "random.m";

SIZE: con 1500000;

Entry: adt {
	key: string;
	count: int;
};

Table: adt {
	buckets: array of list of ref Entry;
	size: int;
	entry: fn(t: self ref Table, key: string): ref Entry;
};

hash(s: string, n: int): int
{
	h := 0;
	for(i := 0; i < len s; i++)
		h = h * 31 + s[i];
	return (h & 16r7fffffff) % n;
}

grow(t: ref Table)
{
	old := t.buckets;
	t.buckets = array[2 * len old + 1] of list of ref Entry;
	for(i := 0; i < len old; i++)
		for(l := old[i]; l != nil; l = tl l) {
			h := hash((hd l).key, len t.buckets);
			t.buckets[h] = hd l :: t.buckets[h];
		}
}

Table.entry(t: self ref Table, key: string): ref Entry
{
	h := hash(key, len t.buckets);
	for(l := t.buckets[h]; l != nil; l = tl l)
		if((hd l).key == key)
			return hd l;
	e := ref Entry(key, 0);
	t.buckets[h] = e :: t.buckets[h];
	if(++t.size > len t.buckets)
		grow(t);
	return e;
}

run(n: int): string
{
	t := ref Table(array[7] of list of ref Entry, 0);
	most := 0;
	for(i := 0; i < n; i++) {
		e := t.entry("key" + string (random() % 50000));
		if(++e.count > most)
			most = e.count;
	}
	return sys->sprint("%d %d", t.size, most);
}
