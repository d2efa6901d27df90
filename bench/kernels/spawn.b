# spawn: batches of a hundred short-lived workers.
implement Kernel;
include "kernel.m";

SIZE: con 4000;

worker(id: int, results: chan of int)
{
	results <-= id * id;
}

run(batches: int): string
{
	results := chan of int;
	sum := big 0;
	for(batch := 0; batch < batches; batch++) {
		for(i := 0; i < 100; i++)
			spawn worker(i, results);
		for(i = 0; i < 100; i++)
			sum += big <-results;
	}
	return string sum;
}
