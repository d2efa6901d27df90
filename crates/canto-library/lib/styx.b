# On the wire a message is size[4] type[1] tag[2] and then its fields. Numbers
# are little-endian, and a string is a length[2] and that many bytes of UTF-8.

implement Styx;

include "sys.m";
	sys: Sys;
	Dir, Qid: import Sys;
include "styx.m";
include "styx/pack.b";
include "styx/unpack.b";
include "styx/text.b";

Header: con BIT32SZ + BIT8SZ + BIT16SZ;

# The limit on a message before one has been agreed.
Largest: con 16*1024*1024;

# The type byte for each variant, in the order of the declarations.
ttypes := array[] of {
	0, Tversion, Tauth, Tattach, Tflush, Twalk, Topen, Tcreate, Tread, Twrite, Tclunk, Tstat, Tremove, Twstat,
};
rtypes := array[] of {
	0, Rversion, Rauth, Rattach, Rflush, Rerror, Rclunk, Rremove, Rwstat, Rwalk, Rcreate, Ropen, Rread, Rwrite, Rstat,
};

init()
{
	sys = load Sys Sys->PATH;
}

Tmsg.mtype(t: self ref Tmsg): int
{
	return ttypes[tagof t];
}

Rmsg.mtype(r: self ref Rmsg): int
{
	return rtypes[tagof r];
}

istmsg(f: array of byte): int
{
	return len f >= Header && int f[BIT32SZ] % 2 == Tversion % 2;
}

compatible(t: ref Tmsg.Version, msize: int, version: string): (int, string)
{
	if(version == nil)
		version = VERSION;
	if(t.msize >= 0 && t.msize < msize)	# a negative one is really above 2**31
		msize = t.msize;
	if(edition(t.version) < edition(VERSION))
		return (msize, "unknown");
	if(edition(t.version) < edition(version))
		return (msize, VERSION);
	return (msize, version);
}

# The number in a version such as 9P2000 or 9P2000.u, or 0.
edition(version: string): int
{
	for(end := 2; end < len version && version[end] != '.'; end++)
		if(version[end] < '0' || version[end] > '9')
			return 0;
	if(end == 2 || version[:2] != "9P")
		return 0;
	return int version[2:end];
}

write(fd: ref Sys->FD, a: array of byte, n: int): int
{
	return sys->write(fd, a, n);
}

readmsg(fd: ref Sys->FD, msize: int): (array of byte, string)
{
	if(msize <= 0)
		msize = Largest;
	prefix := array[BIT32SZ] of byte;
	n := sys->readn(fd, prefix, len prefix);
	if(n == 0)
		return (nil, nil);
	if(n != len prefix)
		return (nil, shortread(n));

	size := (ref Reader(prefix, 0, 0)).num(BIT32SZ);
	if(size <= len prefix)
		return (nil, "invalid 9P message size");
	if(size > msize)
		return (nil, "9P message longer than agreed");
	a := array[size] of byte;
	a[0:] = prefix;
	if((n = sys->readn(fd, a[len prefix:], size - len prefix)) != size - len prefix)
		return (nil, shortread(n));
	return (a, nil);
}

shortread(n: int): string
{
	if(n < 0)
		return sys->sprint("%r");
	return "9P message truncated";
}

Tmsg.read(fd: ref Sys->FD, msize: int): ref Tmsg
{
	(a, err) := readmsg(fd, msize);
	if(err != nil)
		return ref Tmsg.Readerror(0, err);
	if(a == nil)
		return nil;
	if((t := Tmsg.unpack(a).t1) == nil)
		return ref Tmsg.Readerror(0, "bad 9P T-message format");
	return t;
}

Rmsg.read(fd: ref Sys->FD, msize: int): ref Rmsg
{
	(a, err) := readmsg(fd, msize);
	if(err != nil)
		return ref Rmsg.Readerror(0, err);
	if(a == nil)
		return nil;
	if((r := Rmsg.unpack(a).t1) == nil)
		return ref Rmsg.Readerror(0, "bad 9P R-message format");
	return r;
}
