# What every kernel shares. A kernel defines SIZE and run(size), which returns
# the line to print; an argument on the command line takes the place of SIZE.

include "sys.m";
	sys: Sys;
include "draw.m";

Kernel: module {
	init: fn(nil: ref Draw->Context, argv: list of string);
};

init(nil: ref Draw->Context, argv: list of string)
{
	sys = load Sys Sys->PATH;
	size := SIZE;
	if(len argv > 1)
		size = int hd tl argv;
	sys->print("%s\n", run(size));
}
