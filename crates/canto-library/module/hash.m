# Hash: hash tables from strings to an int, a real and a string. For other values, see tables.m.

Hash: module
{
	PATH: con "/dis/lib/hash.dis";

	HashVal: adt {
		i:	int;
		r:	real;
		s:	string;
	};

	HashNode: adt {
		key:	string;
		val:	ref HashVal;
	};

	HashTable: adt {
		a:	array of list of HashNode;

		# The value for key, which may be changed in place; or nil.
		find:	fn(h: self ref HashTable, key: string): ref HashVal;

		# Adds an entry, or overwrites the value of an existing one.
		insert:	fn(h: self ref HashTable, key: string, val: HashVal);
		delete:	fn(h: self ref HashTable, key: string);

		# Every entry, in no particular order.
		all:	fn(h: self ref HashTable): list of HashNode;
	};

	# A table that starts with size slots and grows as it fills.
	new:	fn(size: int): ref HashTable;

	# Two hash functions, with results from 0 to n-1. The tables use fun1.
	fun1, fun2:	fn(s: string, n: int): int;
};
