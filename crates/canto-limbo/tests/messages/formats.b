implement Formats;

include "sys.m";

Formats: module { };

show(sys: Sys, size: big, n: int, b: byte, name: string)
{
	sys->print("%8d\n", size);	#!
	sys->print("%bx\n", n);	#!
	sys->print("%d\n", b);	#!
	sys->print("%d\n", name);	#!
	sys->print("%ld\n", size);	#!
	sys->print("%s and %s\n", name);	#!
	sys->print("%s: %r\n", name, name);	#!
	sys->print("100% sure\n");	#!
	sys->print(name);	#!
}
