# What the hash tables have in common.
#
# Their adts, which compatibility fixes, have no field for a count of entries.
# So a table is counted only when an insertion makes a list suspiciously long,
# and it grows if it then proves to be full.

Longlist: con 16;

# Only powers of two count, so keys that always collide cause few recounts.
suspicious(length: int): int
{
	return length >= Longlist && (length & (length - 1)) == 0;
}

# The number of slots that a table should have.
slotsfor(nentries, nslots: int): int
{
	if(2*nentries < nslots)
		return nslots;
	return (2*nentries + nslots) | 1;
}

intslot(key, nslots: int): int
{
	return (key & 16r7FFFFFFF) % nslots;
}

# The function of the sdbm library.
stringslot(key: string, nslots: int): int
{
	h := 0;
	for(i := 0; i < len key; i++)
		h = 65599*h + key[i];
	return intslot(h, nslots);
}
