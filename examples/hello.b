# The first program: canto run hello.b
implement Hello;

include "sys.m";
	sys: Sys;
include "draw.m";

Hello: module
{
	init: fn(nil: ref Draw->Context, argv: list of string);
};

init(nil: ref Draw->Context, nil: list of string)
{
	sys = load Sys Sys->PATH;
	sys->print("hello, world\n");
}
