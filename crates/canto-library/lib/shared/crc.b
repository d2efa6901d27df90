# Cyclic redundancy checks a byte at a time, lowest bit first.

Crc32: con int 16rEDB88320;

# The remainder that each byte leaves.
crctable(poly: int): array of int
{
	table := array[256] of int;
	for(i := 0; i < len table; i++){
		r := i;
		for(bit := 0; bit < 8; bit++)
			r = (r>>1 & 16r7FFFFFFF) ^ (poly & -(r & 1));
		table[i] = r;
	}
	return table;
}

crcupdate(table: array of int, reg: int, data: array of byte): int
{
	for(i := 0; i < len data; i++)
		reg = (reg>>8 & 16rFFFFFF) ^ table[(reg ^ int data[i]) & 16rFF];
	return reg;
}
