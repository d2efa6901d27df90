# Choosing the lengths of a Huffman code.

Node: adt {
	weight:	int;
	symbol:	int;	# of a leaf
	left, right:	cyclic ref Node;
};

Lightest: adt {
	gt:	fn(o: self ref Lightest, x, y: ref Node): int;
};

Lightest.gt(nil: self ref Lightest, x, y: ref Node): int
{
	return x.weight > y.weight;
}

include "shared/mergesort.b";

# Lengths of at most maxbits for symbols that occur this often.
codelengths(counts: array of int, maxbits: int): array of int
{
	leaves := array[len counts] of ref Node;
	n := 0;
	for(symbol := 0; symbol < len counts; symbol++)
		if(counts[symbol] > 0)
			leaves[n++] = ref Node(counts[symbol], symbol, nil, nil);

	# Some decoders insist on a complete code, which takes two words.
	for(symbol = 0; n < 2; symbol++)
		if(counts[symbol] == 0)
			leaves[n++] = ref Node(1, symbol, nil, nil);
	leaves = leaves[:n];
	sort(ref Lightest, leaves);

	# If the tree is too deep, even out the weights, which keeps their order, and try again.
	lengths := array[len counts] of {* => 0};
	while(measure(tree(leaves), 0, lengths) > maxbits)
		for(i := 0; i < n; i++)
			leaves[i].weight = leaves[i].weight/2 + 1;
	return lengths;
}

# Joins the two lightest nodes until one is left. The joined ones come out in order
# of weight, like the leaves, so the lightest is at the front of one queue or the other.
tree(leaves: array of ref Node): ref Node
{
	joined := array[len leaves - 1] of ref Node;
	(nextleaf, nextjoined) := (0, 0);
	pair := array[2] of ref Node;
	for(n := 0; n < len joined; n++){
		for(i := 0; i < len pair; i++)
			if(nextjoined == n || nextleaf < len leaves && leaves[nextleaf].weight <= joined[nextjoined].weight)
				pair[i] = leaves[nextleaf++];
			else
				pair[i] = joined[nextjoined++];
		joined[n] = ref Node(pair[0].weight + pair[1].weight, 0, pair[0], pair[1]);
	}
	return joined[n-1];
}

# Records the depth of each leaf under node, and returns the greatest.
measure(node: ref Node, depth: int, lengths: array of int): int
{
	if(node.left == nil)
		return lengths[node.symbol] = depth;
	left := measure(node.left, depth + 1, lengths);
	right := measure(node.right, depth + 1, lengths);
	if(left > right)
		return left;
	return right;
}
