# serve ADDRESS DIRECTORY: exports the directory to every caller.
implement Serve;

include "sys.m";
	sys: Sys;
include "draw.m";

Serve: module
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
			sys->export(sys->open(call.dir + "/data", Sys->ORDWR), hd tl tl argv, Sys->EXPASYNC);
	}
	raise sys->sprint("cannot listen: %r");
}
