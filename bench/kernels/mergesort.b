# Function references: sorts records under two orderings.
implement Kernel;
include "kernel.m";
include "random.m";

SIZE: con 15;

Record: adt {
	age, score: int;
};

Before: type ref fn(a, b: ref Record): int;

younger(a, b: ref Record): int
{
	return a.age < b.age;
}

better(a, b: ref Record): int
{
	return a.score > b.score;
}

sort(a, spare: array of ref Record, before: Before)
{
	if(len a < 2)
		return;
	half := len a / 2;
	sort(a[:half], spare, before);
	sort(a[half:], spare, before);
	spare[0:] = a[:half];
	i := 0;
	j := half;
	for(k := 0; i < half; k++) {
		if(j < len a && before(a[j], spare[i]))
			a[k] = a[j++];
		else
			a[k] = spare[i++];
	}
}

run(rounds: int): string
{
	records := array[100000] of ref Record;
	spare := array[len records] of ref Record;
	for(i := 0; i < len records; i++) {
		age := random();
		records[i] = ref Record(age, random());
	}
	sum := 0;
	for(i = 0; i < rounds; i++) {
		sort(records, spare, younger);
		sum += records[i].score;
		sort(records, spare, better);
		sum += records[i].age;
	}
	return string sum;
}
