# Calls between modules: passes numbers through two instances of a queue.
implement Kernel;
include "kernel.m";
include "lib/queue.m";

SIZE: con 30000000;

pump(first, second: Queue, n: int): int
{
	sum := 0;
	for(i := 0; i < n; i++) {
		first->put(i);
		if(first->length() > 100)
			second->put(first->take() ^ sum);
		if(second->length() > 100)
			sum += second->take();
	}
	return sum;
}

run(n: int): string
{
	first := load Queue Queue->PATH;
	second := load Queue Queue->PATH;
	return string pump(first, second, n);
}
