# Sys given nil, negative and oversized arguments.
implement SysOddArguments;

include "sys.m";
	sys: Sys;
include "draw.m";

SysOddArguments: module
{
	init: fn(nil: ref Draw->Context, argv: list of string);
};

show(what: string, n: int)
{
	if(n < 0)
		sys->print("%s: %d %r\n", what, n);
	else
		sys->print("%s: %d\n", what, n);
}

bounds(which: int, buf: array of byte, n: int): string
{
	{
		case which {
		0 =>	sys->byte2char(buf, n);
		1 =>	sys->char2byte('a', buf, n);
		2 =>	sys->utfbytes(buf, n);
		}
	} exception e {
	"*" =>
		return e;
	}
	return "fine";
}

init(nil: ref Draw->Context, nil: list of string)
{
	sys = load Sys Sys->PATH;
	buf := array[4] of {* => byte 'x'};
	show("read nil fd", sys->read(nil, buf, 1));
	show("write nil fd", sys->write(nil, buf, 1));
	show("fprint nil fd", sys->fprint(nil, "x"));
	show("look-alike fd", sys->read(ref Sys->FD(9999), buf, 1));
	show("seek nil fd", int sys->seek(nil, big 0, 0));
	show("fstat nil fd", sys->fstat(nil).t0);
	show("dirread nil fd", sys->dirread(nil).t0);
	show("dup", sys->dup(9999, -1));
	sys->print("%d %d\n", sys->fildes(-1) == nil, sys->fd2path(nil) == nil);

	fd := sys->create("odd.tmp", Sys->ORDWR|Sys->ORCLOSE, 8r600);
	show("nil buffer", sys->write(fd, nil, 5));
	show("negative count", sys->write(fd, buf, -1));
	show("long count", sys->write(fd, buf, Sys->Maxint));
	show("pwrite", sys->pwrite(fd, buf, 2, big 4));
	show("pread", sys->pread(fd, buf, Sys->Maxint, big 3));
	show("negative offset", sys->pread(fd, buf, 1, big -2));
	show("bad whence", int sys->seek(fd, big 0, 7));
	show("negative seek", int sys->seek(fd, big -1, Sys->SEEKSTART));
	show("seek", int sys->seek(fd, big -3, Sys->SEEKEND));
	show("readn", sys->readn(fd, buf, 4));
	show("readn at the end", sys->readn(fd, buf, 4));
	show("readn nil fd", sys->readn(nil, buf, 4));
	show("a look-alike reads", sys->pread(ref Sys->FD(fd.fd), buf, 1, big 0));
	show("and closes nothing", sys->pread(fd, buf, 1, big 0));
	show("a name ends at NUL", sys->stat("odd.tmp\0junk").t0);

	pipe := array[3] of ref Sys->FD;
	sys->print("short array: %d\n", sys->pipe(pipe[:1]));
	show("pipe", sys->pipe(pipe[1:]));
	sys->seek(fd, big 0, Sys->SEEKSTART);
	show("stream", sys->stream(fd, pipe[1], 4));
	show("first block", sys->read(pipe[2], buf, 4));
	show("the rest", sys->read(pipe[2], buf, 4));
	show("empty stream buffer", sys->stream(fd, pipe[1], 0));

	for(which := 0; which < 3; which++)
		sys->print("%s, %s, %s, %s\n", bounds(which, nil, 0), bounds(which, buf, -1),
			bounds(which, buf, 4), bounds(which, buf, 5));
	sys->print("%d\n", sys->char2byte(Sys->Runemax+1, buf, 0));
	sys->print("%d %d\n", sys->tokenize("a b", "abc"[0:0]).t0, sys->tokenize("a\0b", "\0").t0);
}
