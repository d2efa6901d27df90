# Styxservers: the routine parts of a 9P file server. Include styx.m first.
#
# A server takes requests from the channel that Styxserver.new returns, answers
# the reads and writes of its own files, and passes the rest to default. The
# shape of the tree is kept by another thread, which a Navigator asks; Nametree
# is such a thread, ready made. Files are known by the path in their qid.

Styxservers: module
{
	PATH: con "/dis/lib/styxservers.dis";

	# What the server knows about one of the client's fids.
	Fid: adt {
		fid:	int;
		path:	big;		# the file
		qtype:	int;
		isopen:	int;
		mode:	int;		# how it was opened
		doffset:	(int, int);	# how far a directory has been read, in bytes and in entries
		uname:	string;		# who attached
		param:	string;		# and to which aname
		data:	array of byte;	# for your own use

		# Copies everything but the number to nf, and returns nf.
		clone:	fn(f: self ref Fid, nf: ref Fid): ref Fid;

		# Record that it now stands for the file qid; and that the file is open.
		walk:	fn(f: self ref Fid, qid: Sys->Qid);
		open:	fn(f: self ref Fid, mode: int, qid: Sys->Qid);
	};

	# Asks questions of the thread that keeps the tree. A nil Dir comes with the reason.
	Navigator: adt {
		c:	chan of ref Navop;
		reply:	chan of (ref Sys->Dir, string);

		new:	fn(c: chan of ref Navop): ref Navigator;
		stat:	fn(t: self ref Navigator, q: big): (ref Sys->Dir, string);
		walk:	fn(t: self ref Navigator, parentq: big, name: string): (ref Sys->Dir, string);
		readdir:	fn(t: self ref Navigator, q: big, offset, count: int): array of ref Sys->Dir;
	};

	# One of those questions.
	Navop: adt {
		reply:	chan of (ref Sys->Dir, string);
		path:	big;
		pick {
		Stat =>
		Walk =>		# name may be ".."
			name:	string;
		Readdir =>	# send up to count entries, from number offset, and then (nil, nil)
			offset:	int;
			count:	int;
		}
	};

	# The server's end of one connection.
	Styxserver: adt {
		fd:	ref Sys->FD;
		fids:	array of list of ref Fid;	# a hash table
		fidlock:	chan of int;
		t:	ref Navigator;
		rootpath:	big;
		msize:	int;				# the agreed limit on a message
		replychan:	chan of ref Styx->Rmsg;	# if set, reply sends here

		# Starts a thread that reads requests from fd. The channel yields nil when the client has gone.
		new:	fn(fd: ref Sys->FD, t: ref Navigator, rootpath: big): (chan of ref Styx->Tmsg, ref Styxserver);

		# Send an answer. replydirect ignores replychan.
		reply:	fn(srv: self ref Styxserver, m: ref Styx->Rmsg): int;
		replydirect:	fn(srv: self ref Styxserver, m: ref Styx->Rmsg): int;
		error:	fn(srv: self ref Styxserver, m: ref Styx->Tmsg, msg: string);

		# Answers any request in the way of a tree that cannot be changed and whose files cannot be read.
		default:	fn(srv: self ref Styxserver, gm: ref Styx->Tmsg);

		# The parts of default. Each answers, and returns the fid, or nil if the request failed.
		# read handles directories only; remove refuses, but forgets and returns the fid.
		attach:	fn(srv: self ref Styxserver, m: ref Styx->Tmsg.Attach): ref Fid;
		walk:	fn(srv: self ref Styxserver, m: ref Styx->Tmsg.Walk): ref Fid;
		open:	fn(srv: self ref Styxserver, m: ref Styx->Tmsg.Open): ref Fid;
		read:	fn(srv: self ref Styxserver, m: ref Styx->Tmsg.Read): ref Fid;
		clunk:	fn(srv: self ref Styxserver, m: ref Styx->Tmsg.Clunk): ref Fid;
		remove:	fn(srv: self ref Styxserver, m: ref Styx->Tmsg.Remove): ref Fid;
		stat:	fn(srv: self ref Styxserver, m: ref Styx->Tmsg.Stat);

		# Check a request without answering: they give its fid, or nil and the reason.
		canread:	fn(srv: self ref Styxserver, m: ref Styx->Tmsg.Read): (ref Fid, string);
		canwrite:	fn(srv: self ref Styxserver, m: ref Styx->Tmsg.Write): (ref Fid, string);

		# These also give the mode for Fid.open, and the file's Dir. A new file's lacks its qid and times.
		canopen:	fn(srv: self ref Styxserver, m: ref Styx->Tmsg.Open): (ref Fid, int, ref Sys->Dir, string);
		cancreate:	fn(srv: self ref Styxserver, m: ref Styx->Tmsg.Create): (ref Fid, int, ref Sys->Dir, string);

		# This also gives the parent's path. Call delfid whatever the answer.
		canremove:	fn(srv: self ref Styxserver, m: ref Styx->Tmsg.Remove): (ref Fid, big, string);

		# The table of fids. getfid gives nil for an unknown number; newfid, for one in use.
		getfid:	fn(srv: self ref Styxserver, fid: int): ref Fid;
		newfid:	fn(srv: self ref Styxserver, fid: int): ref Fid;
		delfid:	fn(srv: self ref Styxserver, c: ref Fid);
		allfids:	fn(srv: self ref Styxserver): list of ref Fid;

		# The iounit for an Rmsg.Open or Rmsg.Create.
		iounit:	fn(srv: self ref Styxserver): int;
	};

	# Call this first.
	init:	fn(styx: Styx);

	# Prints every message on standard error, for servers made from now on.
	traceset:	fn(on: int);

	# The answer to m for a file that holds d, or s.
	readbytes:	fn(m: ref Styx->Tmsg.Read, d: array of byte): ref Styx->Rmsg.Read;
	readstr:	fn(m: ref Styx->Tmsg.Read, s: string): ref Styx->Rmsg.Read;

	# Whether uname may open, with omode, a file that has these permissions, owner and group.
	openok:	fn(uname: string, omode, perm: int, fuid, fgid: string): int;

	# o without OTRUNC and ORCLOSE, or -1 if it is not a valid mode.
	openmode:	fn(o: int): int;

	Eaccess:	con "read/write -- not open in suitable mode";
	Ebadarg:	con "bad argument";
	Ebadfid:	con "bad fid";
	Ecount:		con "read/write -- count negative or exceeds msgsize";
	Edot:		con ". and .. are illegal names";
	Eexists:	con "file already exists";
	Einuse:		con "fid already in use";
	Emode:		con "open/create -- unknown mode";
	Ename:		con "bad character in file name";
	Enotdir:	con "not a directory";
	Enotfound:	con "file does not exist";
	Enotopen:	con "read/write -- on non open fid";
	Eoffset:	con "read/write -- bad offset";
	Eopen:		con "fid already opened";
	Eperm:		con "permission denied";
};

# A tree of Dirs in memory, for a Navigator.
Nametree: module
{
	PATH: con "/dis/lib/nametree.dis";

	# create, wstat and remove return nil, or the reason that they failed.
	Tree: adt {
		c:	chan of ref Treeop;
		reply:	chan of string;

		# Adds d to the directory parent. A root is its own parent.
		create:	fn(t: self ref Tree, parent: big, d: Sys->Dir): string;

		# Changes the fields that differ from Sys->nulldir, except the qid's path.
		wstat:	fn(t: self ref Tree, path: big, d: Sys->Dir): string;

		# Removes a file and everything under it.
		remove:	fn(t: self ref Tree, path: big): string;

		# The names from the root down to a file, joined by slashes; nil if there is no such file.
		getpath:	fn(t: self ref Tree, path: big): string;

		# Ends the tree's thread.
		quit:	fn(t: self ref Tree);
	};

	# How a Tree talks to its thread.
	Treeop: adt {
		reply:	chan of string;
		q:	big;
		pick {
		Create or Wstat =>
			d:	Sys->Dir;
		Remove =>
		Getpath =>
		}
	};

	# Call this first.
	init:	fn();

	# Starts an empty tree; gives it, and the channel for Navigator.new.
	start:	fn(): (ref Tree, chan of ref Styxservers->Navop);
};
