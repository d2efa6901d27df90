# Makes SIZE megabytes of cyclic garbage while five million objects stay alive.
# Prints SIZE, then the longest time in milliseconds that a few allocations took.
implement Kernel;
include "../kernels/kernel.m";

SIZE: con 8192;
LIVE: con 5000000;
PAYLOAD: con 512;

Node: adt {
	left, right: cyclic ref Node;
	payload: array of byte;
};

tree(n: int): ref Node
{
	if(n == 0)
		return nil;
	return ref Node(tree(n/2), tree(n - 1 - n/2), nil);
}

count(t: ref Node): int
{
	if(t == nil)
		return 0;
	return 1 + count(t.left) + count(t.right);
}

# Two nodes that hold each other, and a part of the living tree.
cycle(living: ref Node)
{
	a := ref Node(nil, living.left, array[PAYLOAD] of byte);
	a.left = ref Node(a, nil, array[PAYLOAD] of byte);
}

run(megabytes: int): string
{
	living := tree(LIVE);
	longest := 0;
	before := sys->millisec();
	for(batches := megabytes * (1024*1024 / (16 * 2*PAYLOAD)); batches > 0; batches--) {
		for(i := 0; i < 16; i++)
			cycle(living);
		now := sys->millisec();
		if(now - before > longest)
			longest = now - before;
		before = now;
	}
	if(count(living) != LIVE)
		raise "lost a living object";
	return sys->sprint("%d %d", megabytes, longest);
}
