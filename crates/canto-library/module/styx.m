# Styx: the messages of 9P2000, the file protocol, and their form on the wire.
#
# A client sends a Tmsg, and the server answers with an Rmsg that has the same
# tag. A fid is a number by which the client refers to a file. To write a
# server, see styxservers.m.

Styx: module
{
	PATH: con "/dis/lib/styx.dis";

	# The protocol's first version, which only an Inferno tree has.
	PATHV1: con "/dis/lib/styx1.dis";

	VERSION:	con "9P2000";
	MAXWELEM:	con 16;		# the most names in a walk
	NOTAG:		con 16rFFFF;	# the tag of a Version
	NOFID:		con int ~0;	# the afid of an Attach without authentication
	ERRMAX:		con 128;

	# Sizes in bytes.
	BIT8SZ:		con 1;
	BIT16SZ:	con 2;
	BIT32SZ:	con 4;
	BIT64SZ:	con 8;
	QIDSZ:		con 13;
	STATFIXLEN:	con 49;		# a packed Dir whose strings are empty
	IOHDRSZ:	con 24;		# enough for all of a read or write but its data
	MAXFDATA:	con 8192;	# a good limit on that data
	MAXRPC:		con IOHDRSZ + MAXFDATA;

	# The type byte of each message. Terror is never sent.
	Tversion, Rversion, Tauth, Rauth, Tattach, Rattach, Terror, Rerror,
	Tflush, Rflush, Twalk, Rwalk, Topen, Ropen, Tcreate, Rcreate,
	Tread, Rread, Twrite, Rwrite, Tclunk, Rclunk, Tremove, Rremove,
	Tstat, Rstat, Twstat, Rwstat, Tmax: con 100 + iota;

	# Open modes, mode bits and qid types, as in Sys.
	OREAD, OWRITE, ORDWR, OEXEC: con iota;
	OTRUNC:		con 16;
	ORCLOSE:	con 64;

	DMDIR:		con int 1<<31;
	DMAPPEND:	con int 1<<30;
	DMEXCL:		con int 1<<29;
	DMAUTH:		con int 1<<27;

	QTDIR:		con 16r80;
	QTAPPEND:	con 16r40;
	QTEXCL:		con 16r20;
	QTAUTH:		con 16r08;
	QTFILE:		con 0;

	# A request.
	Tmsg: adt {
		tag:	int;
		pick {
		Readerror =>	# not a message: read failed
			error:	string;
		Version =>	# start a session
			msize:	int;
			version:	string;
		Auth =>		# make afid a file on which to authenticate
			afid:	int;
			uname, aname:	string;
		Attach =>	# make fid the root of the tree aname, for the user uname
			fid, afid:	int;
			uname, aname:	string;
		Flush =>	# abandon a request
			oldtag:	int;
		Walk =>		# make newfid the file that names lead to from fid
			fid, newfid:	int;
			names:	array of string;
		Open =>
			fid, mode:	int;
		Create =>	# make a file in the directory fid, which then stands for it, open
			fid:	int;
			name:	string;
			perm, mode:	int;
		Read =>
			fid:	int;
			offset:	big;
			count:	int;
		Write =>
			fid:	int;
			offset:	big;
			data:	array of byte;
		Clunk or	# forget fid
		Stat or
		Remove =>
			fid:	int;
		Wstat =>
			fid:	int;
			stat:	Sys->Dir;
		}

		# The next message, of at most msize bytes (16 MiB, if that is 0); nil at the end of the file.
		read:	fn(fd: ref Sys->FD, msize: int): ref Tmsg;

		# The length and value of the message that begins a. The length is 0 if
		# more bytes are needed, and -1 if the message is malformed.
		unpack:	fn(a: array of byte): (int, ref Tmsg);

		pack:	fn(t: self ref Tmsg): array of byte;
		packedsize:	fn(t: self ref Tmsg): int;

		# Its type byte; a description for people.
		mtype:	fn(t: self ref Tmsg): int;
		text:	fn(t: self ref Tmsg): string;
	};

	# A reply. Its functions are like those of Tmsg.
	Rmsg: adt {
		tag:	int;
		pick {
		Readerror =>
			error:	string;
		Version =>
			msize:	int;
			version:	string;
		Auth =>
			aqid:	Sys->Qid;
		Attach =>
			qid:	Sys->Qid;
		Flush =>
		Error =>	# the request failed
			ename:	string;
		Clunk or Remove or Wstat =>
		Walk =>		# a qid for each name that could be walked
			qids:	array of Sys->Qid;
		Create or Open =>
			qid:	Sys->Qid;
			iounit:	int;
		Read =>
			data:	array of byte;
		Write =>
			count:	int;
		Stat =>
			stat:	Sys->Dir;
		}

		read:	fn(fd: ref Sys->FD, msize: int): ref Rmsg;
		unpack:	fn(a: array of byte): (int, ref Rmsg);
		pack:	fn(r: self ref Rmsg): array of byte;
		packedsize:	fn(r: self ref Rmsg): int;
		mtype:	fn(r: self ref Rmsg): int;
		text:	fn(r: self ref Rmsg): string;
	};

	# Call this first.
	init:	fn();

	# The bytes of the next message, or nil and the reason; (nil, nil) at the end of the file.
	readmsg:	fn(fd: ref Sys->FD, msize: int): (array of byte, string);

	# Whether those bytes have the type of a request.
	istmsg:	fn(f: array of byte): int;

	# The msize and version with which a server that has these should answer t.
	compatible:	fn(t: ref Tmsg.Version, msize: int, version: string): (int, string);

	# Entries as they are read from a directory. unpackdir gives a length, as unpack does.
	packdir:	fn(d: Sys->Dir): array of byte;
	packdirsize:	fn(d: Sys->Dir): int;
	unpackdir:	fn(f: array of byte): (int, Sys->Dir);

	# Descriptions for people.
	dir2text:	fn(d: Sys->Dir): string;
	qid2text:	fn(q: Sys->Qid): string;

	# The length of s in UTF-8.
	utflen:	fn(s: string): int;

	# The same as Sys->write.
	write:	fn(fd: ref Sys->FD, a: array of byte, n: int): int;
};
