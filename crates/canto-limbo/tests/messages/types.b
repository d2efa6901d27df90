implement Types;

include "sys.m";

Types: module { };

Id: type int;
Point: adt { x, y: int; };
Shape: adt { pick { Circle => radius: real; Dot => } };

sys: Sys;

move(p: ref Point, by: Id): (int, string)
{
	offset := big 0;
	count := 1;
	offset += count;	#!
	if(count < offset)	#!
		count = "a";	#!
	move(Point(1, 2), by);	#!
	move(p, 1.5);	#!
	move(p);	#!
	q: Point = p;	#!
	q = Point(1);	#!
	q.z = 1;	#!
	if(!p)	#!
		sys->read(nil, "text", 4);	#!
	shape := ref Shape;	#!
	dot: ref Shape = ref Shape.Dot;
	dot.radius = 1.0;	#!
	next := nil;	#!
	next = shape;
	cuont++;	#!
	while(count<-1)	#!
		;
	{
		move(p, by);
	} exception e {
	* =>
		sys->print("%s\n", e);	#!
	}
	return (1, 2);	#!
}
