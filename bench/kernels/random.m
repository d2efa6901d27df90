# Repeatable pseudo-random numbers from 0 to 2**23-1.

seed := 1;

random(): int
{
	seed = seed * 1103515245 + 12345;
	return (seed >> 8) & 16r7fffff;
}
