# Readdir: the whole of a directory, sorted.

Readdir: module
{
	PATH: con "/dis/lib/readdir.dis";

	# Orders: by name, latest read first, latest written first, smallest first, as stored.
	NAME, ATIME, MTIME, SIZE, NONE: con iota;

	# Or these into an order.
	COMPACT:	con 1<<4;	# keep only the first entry of each name in a union
	DESCENDING:	con 1<<5;	# reverse it

	# The entries and their number, or (nil, -1). Entries that tie stay in directory order.
	init:	fn(path: string, sortkey: int): (array of ref Sys->Dir, int);
	readall:	fn(fd: ref Sys->FD, sortkey: int): (array of ref Sys->Dir, int);

	# Sorts a in place, and returns it and its length. COMPACT is ignored.
	sortdir:	fn(a: array of ref Sys->Dir, key: int): (array of ref Sys->Dir, int);
};
