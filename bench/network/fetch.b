# fetch ADDRESS FILE SIZE: mounts a server and reads one of its files, SIZE bytes at a time.
# It prints the length of the file and the sum of one byte in every 4096.
implement Fetch;

include "sys.m";
	sys: Sys;
include "draw.m";

Fetch: module
{
	init: fn(nil: ref Draw->Context, argv: list of string);
};

init(nil: ref Draw->Context, argv: list of string)
{
	sys = load Sys Sys->PATH;
	(address, name, size) := (hd tl argv, hd tl tl argv, int hd tl tl tl argv);
	(ok, connection) := sys->dial(address, nil);
	if(ok < 0 || sys->mount(connection.dfd, nil, "/chan", Sys->MREPL, nil) < 0)
		raise sys->sprint("cannot mount %s: %r", address);
	file := sys->open("/chan/" + name, Sys->OREAD);
	buffer := array[size] of byte;
	length := sum := 0;
	while((count := sys->read(file, buffer, size)) > 0){
		length += count;
		for(i := 0; i < count; i += 4096)
			sum += int buffer[i];
	}
	sys->print("%d %d\n", length, sum);
}
