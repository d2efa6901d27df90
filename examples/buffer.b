# A guarded buffer: an alt that takes only while it has room, and gives only while it has something.
implement Buffer;

include "sys.m";
	sys: Sys;
include "draw.m";

Buffer: module
{
	init: fn(nil: ref Draw->Context, argv: list of string);
};

Room: con 3;

init(nil: ref Draw->Context, nil: list of string)
{
	sys = load Sys Sys->PATH;
	in := chan of string;
	out := chan of string;
	spawn buffer(in, out);

	# Nobody is receiving yet, but these do not wait.
	in <-= "one";
	in <-= "two";
	in <-= "three";
	alt {
	in <-= "four" =>
		sys->print("took a fourth\n");
	* =>
		sys->print("full\n");
	}
	sys->print("%s\n", <-out);
	in <-= "four";
	for(i := 0; i < Room; i++)
		sys->print("%s\n", <-out);
}

buffer(in, out: chan of string)
{
	held := array[Room] of string;
	taken := 0;
	given := 0;
	never := chan of string;	# stands in for the side that must wait
	for(;;){
		(source, sink) := (in, out);
		if(taken - given == Room)
			source = never;
		if(taken == given)
			sink = never;
		if(given == Room){
			given -= Room;
			taken -= Room;
		}
		alt {
		item := <-source =>
			held[taken++ % Room] = item;
		sink <-= held[given] =>
			given++;
		}
	}
}
