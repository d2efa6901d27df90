# Shifts, masks and remainders: CRC-32 and Adler-32 of a buffer.
implement Kernel;
include "kernel.m";
include "random.m";

SIZE: con 1000;

table := array[256] of int;

crc32(data: array of byte): int
{
	crc := ~0;
	for(i := 0; i < len data; i++)
		crc = table[(crc ^ int data[i]) & 255] ^ ((crc >> 8) & 16rffffff);
	return ~crc;
}

adler32(data: array of byte): int
{
	a := 1;
	b := 0;
	for(i := 0; i < len data; i++) {
		a = (a + int data[i]) % 65521;
		b = (b + a) % 65521;
	}
	return b << 16 | a;
}

run(rounds: int): string
{
	for(i := 0; i < len table; i++) {
		c := i;
		for(bit := 0; bit < 8; bit++)
			c = ((c >> 1) & 16r7fffffff) ^ (c & 1) * int 16redb88320;
		table[i] = c;
	}
	data := array[65536] of byte;
	for(i = 0; i < len data; i++)
		data[i] = byte random();
	sum := 0;
	for(i = 0; i < rounds; i++) {
		sum += crc32(data) ^ adler32(data);
		data[i % len data] = byte sum;
	}
	return string sum;
}
