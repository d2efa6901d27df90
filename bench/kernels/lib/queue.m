# A queue of up to 1024 ints; each loaded instance is one queue.
Queue: module {
	PATH: con "queue.dis";

	put: fn(value: int);
	take: fn(): int;
	length: fn(): int;
};
