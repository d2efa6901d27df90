# Sys: the system calls. Every file, device and network connection is reached
# through them, by a name in the calling thread's name space.
#
# A call that fails returns -1 or nil and sets the thread's error string, which
# the format verb %r prints.

# `load M SELF` gives another handle on the running instance of a module.
SELF: con "$self";

Sys: module
{
	PATH: con "$Sys";

	Maxint: con 2147483647;

	# A file's identity on its server.
	Qid: adt {
		path:	big;	# unique among the server's files
		vers:	int;	# changes when the file does
		qtype:	int;	# QT bits
	};

	QTDIR:		con 16r80;
	QTAPPEND:	con 16r40;
	QTEXCL:		con 16r20;
	QTAUTH:		con 16r08;
	QTTMP:		con 16r04;
	QTFILE:		con 0;

	# What stat and dirread say about a file.
	Dir: adt {
		name:	string;	# the last element of its path
		uid:	string;	# its owner
		gid:	string;	# its group
		muid:	string;	# who changed it last
		qid:	Qid;
		mode:	int;	# DM bits and permissions
		atime:	int;	# last read, in seconds since 1970
		mtime:	int;	# last written
		length:	big;	# in bytes
		dtype:	int;	# the kind of device that serves it
		dev:	int;	# which instance of that device
	};

	# For wstat: every field says "leave as it is".
	nulldir: con Dir(nil, nil, nil, nil, (~big 0, ~0, ~0), ~0, ~0, ~0, ~big 0, ~0, ~0);
	zerodir: con Dir(nil, nil, nil, nil, (big 0, 0, 0), 0, 0, 0, big 0, 0, 0);

	# An open file. It closes when the last reference to it goes.
	FD: adt {
		fd:	int;
	};

	# One end of a network conversation.
	Connection: adt {
		dfd:	ref FD;	# its data file
		cfd:	ref FD;	# its control file
		dir:	string;	# the directory that holds them
	};

	# Where a file2chan server answers: with the data or the count, and an error or nil.
	Rread:	type chan of (array of byte, string);
	Rwrite:	type chan of (int, string);

	# Requests for a file made by file2chan. A nil reply channel says that the fid has closed.
	FileIO: adt {
		read:	chan of (int, int, int, Rread);			# offset, count, fid, reply
		write:	chan of (int, array of byte, int, Rwrite);	# offset, data, fid, reply
	};

	# A read or write of up to this many bytes is never split.
	ATOMICIO: con 8192;

	# What the offset given to seek is counted from.
	SEEKSTART:	con 0;
	SEEKRELA:	con 1;
	SEEKEND:	con 2;

	# Buffer sizes, in bytes, for a file name, an error string and a wait message.
	NAMEMAX:	con 256;
	ERRMAX:		con 128;
	WAITLEN:	con ERRMAX + 64;

	# Modes for open and create: one of the first three, plus any of the rest.
	OREAD:		con 0;
	OWRITE:		con 1;
	ORDWR:		con 2;
	OTRUNC:		con 16;		# empty the file first
	ORCLOSE:	con 64;		# remove it when it closes
	OEXCL:		con 16r1000;	# create fails if it exists

	# Bits of Dir.mode, above the nine permission bits.
	DMDIR:		con int 1<<31;	# a directory
	DMAPPEND:	con int 1<<30;	# writes go to the end
	DMEXCL:		con int 1<<29;	# open to one client at a time
	DMAUTH:		con int 1<<27;	# made by fauth
	DMTMP:		con int 1<<26;	# not worth backing up

	# Flags for bind and mount.
	MREPL:		con 0;	# hide what was there
	MBEFORE:	con 1;	# make a union, searched first
	MAFTER:		con 2;	# make a union, searched last
	MCREATE:	con 4;	# new files in the union go here
	MCACHE:		con 16;	# file data may be cached

	# Flags for pctl. NEW gives the thread an empty one of its own; FORK, a copy.
	NEWFD:		con 1<<0;	# file descriptors
	FORKFD:		con 1<<1;
	NEWNS:		con 1<<2;	# name space; the current directory becomes the root
	FORKNS:		con 1<<3;
	NEWPGRP:	con 1<<4;	# process group
	NODEVS:		con 1<<5;	# refuse names that begin with #
	NEWENV:		con 1<<6;	# environment
	FORKENV:	con 1<<7;

	# Whether export returns when the client hangs up, or at once.
	EXPWAIT:	con 0;
	EXPASYNC:	con 1;

	UTFmax:		con 4;		# the most bytes that a character takes
	UTFerror:	con 16rFFFD;	# stands for bytes that are not UTF-8
	Runemax:	con 16r10FFFF;	# the largest character
	Runemask:	con 16r1FFFFF;

	# Opening and removing files.
	open:	fn(s: string, mode: int): ref FD;
	create:	fn(s: string, mode, perm: int): ref FD;
	remove:	fn(s: string): int;

	# Puts the ends of a new two-way pipe in fds[0] and fds[1].
	pipe:	fn(fds: array of ref FD): int;

	# A new descriptor for the file that is open under a number; 0, 1 and 2 are the standard streams.
	fildes:	fn(fd: int): ref FD;

	# Makes the number new (any free one, if -1) refer to the same file as old.
	dup:	fn(old, new: int): int;

	# The name by which a file was opened.
	fd2path:	fn(fd: ref FD): string;

	# These return the number of bytes moved; a read of 0 is the end of the file.
	# readn goes on until it has all n. pread and pwrite leave the file's offset alone.
	read:	fn(fd: ref FD, buf: array of byte, n: int): int;
	readn:	fn(fd: ref FD, buf: array of byte, n: int): int;
	pread:	fn(fd: ref FD, buf: array of byte, n: int, off: big): int;
	write:	fn(fd: ref FD, buf: array of byte, n: int): int;
	pwrite:	fn(fd: ref FD, buf: array of byte, n: int, off: big): int;

	# Moves the file's offset and returns the new one.
	seek:	fn(fd: ref FD, off: big, start: int): big;

	# Copies src to dst, bufsiz bytes at a time, and returns the total.
	stream:	fn(src, dst: ref FD, bufsiz: int): int;

	# The largest transfer that the file's server takes in one piece, or 0 if unknown.
	iounit:	fn(fd: ref FD): int;

	# Reading and changing what is recorded about a file.
	stat:	fn(s: string): (int, Dir);
	fstat:	fn(fd: ref FD): (int, Dir);
	wstat:	fn(s: string, d: Dir): int;
	fwstat:	fn(fd: ref FD, d: Dir): int;

	# The next few entries of a directory, and their number: 0 at its end.
	dirread:	fn(fd: ref FD): (int, array of Dir);

	# Formatted text: to standard output, to a file, as a string, as UTF-8.
	# Verbs: %d %o %x %X %c (int), %bd %bo %bx (big), %e %f %g (real), %s %q (string), %r, %%.
	print:	fn(s: string, *): int;
	fprint:	fn(fd: ref FD, s: string, *): int;
	sprint:	fn(s: string, *): string;
	aprint:	fn(s: string, *): array of byte;

	# Sets the thread's error string.
	werrstr:	fn(s: string): int;

	# Splits s at runs of any characters of delim; gives the number of words and the words.
	tokenize:	fn(s, delim: string): (int, list of string);

	# Decodes the character at buf[n]; gives it, its length in bytes, and whether it was valid.
	byte2char:	fn(buf: array of byte, n: int): (int, int, int);

	# Encodes c at buf[n] and returns its length in bytes.
	char2byte:	fn(c: int, buf: array of byte, n: int): int;

	# How many of the first n bytes of buf hold whole characters.
	utfbytes:	fn(buf: array of byte, n: int): int;

	# Changes the current directory.
	chdir:	fn(path: string): int;

	# Makes the file or tree s appear at the name on.
	bind:	fn(s, on: string, flags: int): int;

	# Makes the tree of the 9P server on fd appear at the name on. afd is nil, or comes from fauth.
	mount:	fn(fd: ref FD, afd: ref FD, on: string, flags: int, spec: string): int;

	# Takes s1 off the name s2; everything, if s1 is nil.
	unmount:	fn(s1: string, s2: string): int;

	# Serves the tree at dir to the 9P client on c.
	export:	fn(c: ref FD, dir: string, flag: int): int;

	# Before a mount: agree on a message size and version; get a file on which to authenticate.
	fversion:	fn(fd: ref FD, msize: int, version: string): (int, string);
	fauth:	fn(fd: ref FD, aname: string): ref FD;

	# Makes a file in dir, such as /chan, whose reads and writes arrive on channels.
	file2chan:	fn(dir, file: string): ref FileIO;

	# Calls an address such as tcp!example.com!80; offers one; waits for a call to it.
	dial:	fn(addr, local: string): (int, Connection);
	announce:	fn(addr: string): (int, Connection);
	listen:	fn(c: Connection): (int, Connection);

	# Stops sharing what flags name with other threads, and returns the thread's id.
	# The descriptors in movefd survive NEWFD; FORKFD closes them in the old table.
	pctl:	fn(flags: int, movefd: list of int): int;

	# Waits for period milliseconds; 0 lets other threads run.
	sleep:	fn(period: int): int;

	# A clock that counts milliseconds from an arbitrary start.
	millisec:	fn(): int;
};
