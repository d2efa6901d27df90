# echo ADDRESS: sends back whatever arrives, with one thread for each connection.
implement Echo;

include "sys.m";
	sys: Sys;
include "draw.m";

Echo: module
{
	init: fn(nil: ref Draw->Context, argv: list of string);
};

init(nil: ref Draw->Context, argv: list of string)
{
	sys = load Sys Sys->PATH;
	(ok, announcement) := sys->announce(hd tl argv);
	while(ok >= 0){
		call: Sys->Connection;
		(ok, call) = sys->listen(announcement);
		if(ok >= 0)
			spawn echo(sys->open(call.dir + "/data", Sys->ORDWR));
	}
	raise sys->sprint("cannot listen: %r");
}

echo(connection: ref Sys->FD)
{
	buffer := array[1024] of byte;
	while((count := sys->read(connection, buffer, len buffer)) > 0)
		sys->write(connection, buffer, count);
}
