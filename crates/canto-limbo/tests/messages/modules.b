implement Modules;

include "sys.m";
include "sys.m";	#!

Modules: module {
	init: fn();
	finish: fn();	#!
};

Bufio: module {
	Iobuf: adt { gets: fn(b: self ref Iobuf): string; };
	Point: adt { x: int; move: fn(p: self Point); };
};

sys: Sys;
Point: import Bufio;

init()
{
	sys.print("hello\n");	#!
	sys->pritn("hello\n");	#!
	Sys->print("hello\n");	#!
	print("hello\n");	#!
	fd := sys->open("file", OREAD);	#!
	fd = nil;
	in: ref Bufio->Iobuf;
	in.gets();	#!
	in.gets();
	in->gets();	#!
	bufio->gets(in);	#!
	p: Point;
	p.move();	#!
	q: ref Sys.FD;	#!
}

finnish()
{
}
