# Indexing strings and arrays: edit distances by dynamic programming.
implement Kernel;
include "kernel.m";
include "random.m";

SIZE: con 1200;

min(a, b: int): int
{
	if(a < b)
		return a;
	return b;
}

distance(s, t: string): int
{
	above := array[len t + 1] of int;
	row := array[len t + 1] of int;
	for(j := 0; j <= len t; j++)
		above[j] = j;
	for(i := 0; i < len s; i++) {
		row[0] = i + 1;
		for(j = 0; j < len t; j++) {
			change := above[j];
			if(s[i] != t[j])
				change++;
			row[j+1] = min(change, min(above[j+1], row[j]) + 1);
		}
		(above, row) = (row, above);
	}
	return above[len t];
}

gene(n: int): string
{
	s := "";
	for(i := 0; i < n; i++)
		s[i] = "ACGT"[random() % 4];
	return s;
}

run(pairs: int): string
{
	sum := 0;
	for(i := 0; i < pairs; i++) {
		s := gene(300);
		sum += distance(s, gene(400));
	}
	return string sum;
}
