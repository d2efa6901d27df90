implement Declarations;

Declarations: module {
	limit: int = 10;	#!
	scale: fn(int): int;	#!
	buffer: array[10] of byte;	#!
};

helper(n: int);	#!

first()
{	#!
	if(1) {
		second();
}

second()
{
};	#!
