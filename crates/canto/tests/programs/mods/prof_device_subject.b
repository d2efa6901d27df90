implement Subject;

Subject: module
{
	repeat: fn(rounds: int): int;
	hoard: fn(count, size: int);
	tangle: fn(count: int);
};

Knot: adt
{
	self_loop: cyclic ref Knot;
	ballast: array of byte;
};

kept: list of array of byte;

repeat(rounds: int): int
{
	total := 0;
	for(i := 0; i < rounds; i++)
		if(i % 4 == 0)
			total += i;
	return total;
}

# Lets go of the last hoard first.
hoard(count, size: int)
{
	for(kept = nil; count > 0; count--)
		kept = array[size] of byte :: kept;
}

tangle(count: int)
{
	for(; count > 0; count--){
		knot := ref Knot(nil, array[1000] of byte);
		knot.self_loop = knot;
	}
}
