implement Queue;
include "queue.m";

ring := array[1024] of int;
head, tail: int;

put(value: int)
{
	ring[tail++ & 1023] = value;
}

take(): int
{
	return ring[head++ & 1023];
}

length(): int
{
	return tail - head;
}
