# Chasing references: insertions and look-ups in a binary search tree.
implement Kernel;
include "kernel.m";
include "random.m";

SIZE: con 1500000;

Node: adt {
	key, hits: int;
	left, right: cyclic ref Node;
};

insert(t: ref Node, key: int): ref Node
{
	if(t == nil)
		return ref Node(key, 1, nil, nil);
	if(key < t.key)
		t.left = insert(t.left, key);
	else if(key > t.key)
		t.right = insert(t.right, key);
	else
		t.hits++;
	return t;
}

hits(t: ref Node, key: int): int
{
	while(t != nil) {
		if(key == t.key)
			return t.hits;
		if(key < t.key)
			t = t.left;
		else
			t = t.right;
	}
	return 0;
}

run(n: int): string
{
	root: ref Node;
	total := 0;
	for(i := 0; i < n; i++) {
		root = insert(root, random() % 30000);
		total += hits(root, random() % 40000);
	}
	return string total;
}
