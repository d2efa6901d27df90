# A file2chan file lasts as long as its channels, and its clients are never left waiting.
implement SrvLifetime;

include "sys.m";
	sys: Sys;
include "draw.m";

SrvLifetime: module
{
	init: fn(nil: ref Draw->Context, argv: list of string);
};

reader(fd: ref Sys->FD, result: chan of string)
{
	n := sys->read(fd, array[8] of byte, 8);
	result <-= sys->sprint("%d %r", n);
}

answer(io: ref Sys->FileIO)
{
	(nil, data, nil, reply) := <-io.write;
	reply <-= (len data - 1, nil);
	(nil, nil, nil, reply) = <-io.write;
	reply <-= (-5, "");
}

init(nil: ref Draw->Context, nil: list of string)
{
	sys = load Sys Sys->PATH;
	sys->pctl(Sys->FORKNS, nil);
	sys->print("%d %r\n", sys->file2chan("/dev", "x") == nil);
	sys->bind("#slifetime", "/chan", Sys->MREPL);
	sys->print("%d %r\n", sys->file2chan("/chan", "a/b") == nil);
	sys->print("%d %r\n", sys->create("/chan/made", Sys->OWRITE, 8r600) == nil);

	io := sys->file2chan("/chan", "file");
	(ok, d) := sys->stat("#slifetime/file");
	sys->print("by its spec: %d %s %o %c\n", ok, d.name, d.mode, d.dtype);
	d = Sys->nulldir;
	(d.name, d.mode, d.length) = ("renamed", Sys->DMEXCL|8r600, big 7);
	sys->print("wstat %d\n", sys->wstat("/chan/file", d));
	fd := sys->open("/chan/renamed", Sys->ORDWR);
	sys->print("length %bd\n", sys->fstat(fd).t1.length);
	sys->print("%d %r\n", sys->open("/chan/renamed", Sys->OREAD) == nil);

	spawn answer(io);
	sys->print("short write %d\n", sys->fprint(fd, "abc"));
	sys->print("negative count %d\n", sys->fprint(fd, "abc"));

	result := chan of string;
	spawn reader(fd, result);
	(nil, count, nil, nil) := <-io.read;
	sys->print("asked for %d\n", count);
	io = nil;
	sys->print("server gone: %s\n", <-result);
	sys->print("%d %r\n", sys->fprint(fd, "x"));
	sys->print("file gone: %d\n", sys->stat("/chan/renamed").t0);

	io = sys->file2chan("/chan", "file");
	sys->print("remove %d\n", sys->remove("/chan/file"));
	sys->print("removed: %d\n", sys->stat("/chan/file").t0);
}
