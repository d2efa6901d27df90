implement Readdir;

include "sys.m";
	Dir: import Sys;
include "readdir.m";
include "shared/mergesort.b";
include "shared/needsys.b";
include "shared/readentries.b";

Order: adt {
	key:	int;
	descending:	int;

	gt:	fn(o: self ref Order, x, y: ref Dir): int;
};

Order.gt(o: self ref Order, x, y: ref Dir): int
{
	if(o.descending)
		(x, y) = (y, x);
	case o.key {
	NAME =>		return x.name > y.name;
	ATIME =>	return x.atime < y.atime;
	MTIME =>	return x.mtime < y.mtime;
	SIZE =>		return x.length > y.length;
	}
	return 0;
}

init(path: string, sortkey: int): (array of ref Dir, int)
{
	needsys();
	fd := sys->open(path, Sys->OREAD);
	if(fd == nil)
		return (nil, -1);
	return readall(fd, sortkey);
}

readall(fd: ref Sys->FD, sortkey: int): (array of ref Dir, int)
{
	needsys();
	entries := readentries(fd);
	if(entries == nil)
		return (nil, -1);
	if(sortkey & COMPACT)
		entries = compact(entries);
	return sortdir(entries, sortkey);
}

sortdir(a: array of ref Dir, key: int): (array of ref Dir, int)
{
	sort(ref Order(key & ~(COMPACT|DESCENDING), key & DESCENDING), a);
	return (a, len a);
}

# Drops each entry whose name has come before, and keeps the order of the rest.
compact(entries: array of ref Dir): array of ref Dir
{
	# The sort is stable, so it puts the first of each name ahead of its repeats,
	# which are then marked by losing their names.
	byname := array[len entries] of ref Dir;
	byname[0:] = entries;
	sortdir(byname, NAME);
	for(i := len byname - 1; i > 0; i--)
		if(byname[i].name == byname[i-1].name)
			byname[i].name = nil;

	n := 0;
	for(i = 0; i < len entries; i++)
		if(entries[i].name != nil)
			entries[n++] = entries[i];
	return entries[:n];
}
