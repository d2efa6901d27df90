implement Syntax;

Syntax: module { };

first(n: int): int
{
	total := 0	#!
	mask := 0xff;	#!
	// a remark	#!
	total++;
	for(i := 0, j := 1; i < n; i++) {	#!
		total += i;
	}
	total = n > 0 ? 1 : 0;	#!
	name := "unfinished;	#!
	total++;
	len := 3;	#!
	int count;	#!
	count++;
	total = n	#!
	n++;
	return total + mask + i + name;
}

second(): string
{
	return 1;	#!
}
