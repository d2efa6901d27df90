# Each request is checked by a function that does not answer, such as canopen,
# so that a server which handles the request itself can make the same checks.

implement Styxservers;

include "sys.m";
	sys: Sys;
	Dir, Qid: import Sys;
include "styx.m";
	styx: Styx;
	Tmsg, Rmsg: import styx;
include "styxservers.m";
include "styxservers/fids.b";
include "styxservers/navigator.b";

Accessmask: con 3;
Readable, Writable, Searchable: con 4 >> iota;

# How many entries of a directory are asked of the navigator at a time.
Dirbatch: con 64;

tracing := 0;

init(s: Styx)
{
	sys = load Sys Sys->PATH;
	styx = s;
	styx->init();
}

traceset(on: int)
{
	tracing = on;
}

# The connection

Styxserver.new(fd: ref Sys->FD, t: ref Navigator, rootpath: big): (chan of ref Tmsg, ref Styxserver)
{
	srv := ref Styxserver(fd, array[Fidslots] of list of ref Fid, chan[1] of int, t, rootpath, 0, nil);

	# With room for one, the reader can leave its final nil even for a server that has stopped listening.
	requests := chan[1] of ref Tmsg;
	ready := chan of int;
	spawn reader(srv, requests, ready);
	<-ready;
	return (requests, srv);
}

reader(srv: ref Styxserver, requests: chan of ref Tmsg, ready: chan of int)
{
	# If this thread kept the client's end of a pipe, or a name space in
	# which the server is mounted, it would never see the end of the file.
	sys->pctl(Sys->NEWFD|Sys->NEWNS, srv.fd.fd :: 2 :: nil);
	ready <-= 1;
	while((m := Tmsg.read(srv.fd, srv.msize)) != nil){
		if(tracing)
			sys->fprint(sys->fildes(2), "<- %s\n", m.text());
		requests <-= m;
		if(tagof m == tagof Tmsg.Readerror)
			break;
	}
	requests <-= nil;
}

Styxserver.reply(srv: self ref Styxserver, m: ref Rmsg): int
{
	if(srv.replychan == nil)
		return srv.replydirect(m);
	srv.replychan <-= m;
	return 0;
}

Styxserver.replydirect(srv: self ref Styxserver, m: ref Rmsg): int
{
	if(tracing)
		sys->fprint(sys->fildes(2), "-> %s\n", m.text());
	a := m.pack();
	if(srv.msize > 0 && len a > srv.msize)
		a = (ref Rmsg.Error(m.tag, "reply longer than agreed")).pack();
	return sys->write(srv.fd, a, len a);
}

Styxserver.error(srv: self ref Styxserver, m: ref Tmsg, msg: string)
{
	srv.reply(ref Rmsg.Error(m.tag, msg));
}

Styxserver.iounit(srv: self ref Styxserver): int
{
	if(srv.msize <= Styx->IOHDRSZ)
		return 0;
	return srv.msize - Styx->IOHDRSZ;
}

# Answering

Styxserver.default(srv: self ref Styxserver, gm: ref Tmsg)
{
	if(gm == nil)
		exit;
	pick m := gm {
	Readerror =>	exit;
	Version =>	version(srv, m);
	Auth =>		srv.error(m, "authentication not required");
	Attach =>	srv.attach(m);
	Flush =>	srv.reply(ref Rmsg.Flush(m.tag));
	Walk =>		srv.walk(m);
	Open =>		srv.open(m);
	Read =>		srv.read(m);
	Clunk =>	srv.clunk(m);
	Remove =>	srv.remove(m);
	Stat =>		srv.stat(m);
	* =>		srv.error(gm, Eperm);
	}
}

version(srv: ref Styxserver, m: ref Tmsg.Version)
{
	if(srv.msize <= 0)
		srv.msize = Styx->MAXRPC;
	(msize, agreed) := styx->compatible(m, srv.msize, Styx->VERSION);
	if(msize < 256)
		return srv.error(m, "message size too small");
	srv.msize = msize;
	srv.reply(ref Rmsg.Version(m.tag, msize, agreed));
}

refuse(srv: ref Styxserver, m: ref Tmsg, why: string): ref Fid
{
	srv.error(m, why);
	return nil;
}

Styxserver.attach(srv: self ref Styxserver, m: ref Tmsg.Attach): ref Fid
{
	(root, err) := srv.t.stat(srv.rootpath);
	if(root == nil)
		return refuse(srv, m, err);
	if((f := srv.newfid(m.fid)) == nil)
		return refuse(srv, m, Einuse);
	f.uname = m.uname;
	f.param = m.aname;
	f.walk(root.qid);
	srv.reply(ref Rmsg.Attach(m.tag, root.qid));
	return f;
}

Styxserver.walk(srv: self ref Styxserver, m: ref Tmsg.Walk): ref Fid
{
	if((f := srv.getfid(m.fid)) == nil)
		return refuse(srv, m, Ebadfid);
	if(f.isopen)
		return refuse(srv, m, Eopen);
	if(m.newfid != m.fid && srv.getfid(m.newfid) != nil)
		return refuse(srv, m, Einuse);

	qids := array[len m.names] of Qid;
	at := Qid(f.path, 0, f.qtype);
	for(i := 0; i < len qids; i++){
		(d, err) := step(srv, f.uname, at, m.names[i]);
		if(d == nil){
			# Only a failure at the first name is an error. Either way no fid moves.
			if(i == 0)
				return refuse(srv, m, err);
			srv.reply(ref Rmsg.Walk(m.tag, qids[:i]));
			return nil;
		}
		qids[i] = at = d.qid;
	}

	if(m.newfid != m.fid){
		if((nf := srv.newfid(m.newfid)) == nil)
			return refuse(srv, m, Einuse);
		f = f.clone(nf);
	}
	f.walk(at);
	srv.reply(ref Rmsg.Walk(m.tag, qids));
	return f;
}

step(srv: ref Styxserver, uname: string, dir: Qid, name: string): (ref Dir, string)
{
	if((dir.qtype & Sys->QTDIR) == 0)
		return (nil, Enotdir);
	(d, err) := srv.t.stat(dir.path);
	if(d == nil)
		return (nil, err);
	if(!openok(uname, Styx->OEXEC, d.mode, d.uid, d.gid))
		return (nil, Eperm);
	return srv.t.walk(dir.path, name);
}

Styxserver.open(srv: self ref Styxserver, m: ref Tmsg.Open): ref Fid
{
	(f, mode, d, err) := srv.canopen(m);
	if(f == nil)
		return refuse(srv, m, err);
	f.open(mode, d.qid);
	srv.reply(ref Rmsg.Open(m.tag, d.qid, srv.iounit()));
	return f;
}

Styxserver.read(srv: self ref Styxserver, m: ref Tmsg.Read): ref Fid
{
	(f, err) := srv.canread(m);
	if(f == nil)
		return refuse(srv, m, err);
	if((f.qtype & Sys->QTDIR) == 0)
		return refuse(srv, m, Eperm);

	# A directory is read from its start, or from where the last read ended.
	if(m.offset == big 0)
		f.doffset = (0, 0);
	(offset, entry) := f.doffset;
	if(m.offset != big offset)
		return refuse(srv, m, Eoffset);
	(data, n) := packentries(srv.t, f.path, entry, m.count);
	f.doffset = (offset + len data, entry + n);
	srv.reply(ref Rmsg.Read(m.tag, data));
	return f;
}

# As many whole entries of a directory, from number first, as fit in size bytes; and their number.
packentries(t: ref Navigator, dir: big, first, size: int): (array of byte, int)
{
	data := array[size] of byte;
	(used, n) := (0, 0);
	batch: array of ref Dir;
	do{
		batch = t.readdir(dir, first + n, Dirbatch);
		for(i := 0; i < len batch; i++){
			packed := styx->packdir(*batch[i]);
			if(used + len packed > size)
				return (data[:used], n);
			data[used:] = packed;
			used += len packed;
			n++;
		}
	}while(len batch == Dirbatch);
	return (data[:used], n);
}

Styxserver.clunk(srv: self ref Styxserver, m: ref Tmsg.Clunk): ref Fid
{
	if((f := srv.getfid(m.fid)) == nil)
		return refuse(srv, m, Ebadfid);
	srv.delfid(f);
	srv.reply(ref Rmsg.Clunk(m.tag));
	return f;
}

Styxserver.remove(srv: self ref Styxserver, m: ref Tmsg.Remove): ref Fid
{
	if((f := srv.getfid(m.fid)) == nil)
		return refuse(srv, m, Ebadfid);
	srv.delfid(f);
	srv.error(m, Eperm);
	return f;
}

Styxserver.stat(srv: self ref Styxserver, m: ref Tmsg.Stat)
{
	if((f := srv.getfid(m.fid)) == nil)
		return srv.error(m, Ebadfid);
	(d, err) := srv.t.stat(f.path);
	if(d == nil)
		return srv.error(m, err);
	srv.reply(ref Rmsg.Stat(m.tag, *d));
}

readbytes(m: ref Tmsg.Read, d: array of byte): ref Rmsg.Read
{
	if(m.offset < big 0 || m.offset >= big len d || m.count <= 0)
		return ref Rmsg.Read(m.tag, nil);
	d = d[int m.offset:];
	if(len d > m.count)
		d = d[:m.count];
	return ref Rmsg.Read(m.tag, d);
}

readstr(m: ref Tmsg.Read, s: string): ref Rmsg.Read
{
	return readbytes(m, array of byte s);
}

# Checking

Styxserver.canopen(srv: self ref Styxserver, m: ref Tmsg.Open): (ref Fid, int, ref Dir, string)
{
	(f, d, err) := unopened(srv, m.fid, m.mode);
	if(f == nil)
		return (nil, 0, nil, err);
	if((f.qtype & Sys->QTDIR) && m.mode != Sys->OREAD || !openok(f.uname, m.mode, d.mode, d.uid, d.gid))
		return (nil, 0, nil, Eperm);
	if((m.mode & Sys->ORCLOSE) && (err = writableparent(srv, f).t1) != nil)
		return (nil, 0, nil, err);
	return (f, m.mode & ~Sys->OTRUNC, d, nil);
}

Styxserver.cancreate(srv: self ref Styxserver, m: ref Tmsg.Create): (ref Fid, int, ref Dir, string)
{
	(f, parent, err) := unopened(srv, m.fid, m.mode);
	if(f == nil || (err = cannotcreate(srv, f, parent, m)) != nil)
		return (nil, 0, nil, err);

	# A new file may not be more open to reading and writing than its directory; nor a new directory to searching.
	inherited := 8r666;
	if(m.perm & Sys->DMDIR)
		inherited = 8r777;
	d := ref Sys->zerodir;
	d.name = m.name;
	d.uid = d.muid = f.uname;
	d.gid = parent.gid;
	d.mode = m.perm & (~inherited | parent.mode);
	d.dtype = parent.dtype;
	d.dev = parent.dev;
	return (f, m.mode & ~Sys->OTRUNC, d, nil);
}

cannotcreate(srv: ref Styxserver, f: ref Fid, parent: ref Dir, m: ref Tmsg.Create): string
{
	if((f.qtype & Sys->QTDIR) == 0)
		return Enotdir;
	if(m.name == "." || m.name == "..")
		return Edot;
	for(i := 0; i < len m.name && m.name[i] != '/'; i++)
		;
	if(m.name == nil || i < len m.name)
		return Ename;
	if(!openok(f.uname, Sys->OWRITE, parent.mode, parent.uid, parent.gid))
		return Eperm;
	if((m.perm & Sys->DMDIR) && m.mode != Sys->OREAD)
		return Eperm;
	if(srv.t.walk(f.path, m.name).t0 != nil)
		return Eexists;
	return nil;
}

# A fid that is about to be opened in this mode, and its file.
unopened(srv: ref Styxserver, fid, mode: int): (ref Fid, ref Dir, string)
{
	if((f := srv.getfid(fid)) == nil)
		return (nil, nil, Ebadfid);
	if(f.isopen)
		return (nil, nil, Eopen);
	if(openmode(mode) < 0)
		return (nil, nil, Ebadarg);
	(d, err) := srv.t.stat(f.path);
	if(d == nil)
		return (nil, nil, err);
	return (f, d, nil);
}

Styxserver.canremove(srv: self ref Styxserver, m: ref Tmsg.Remove): (ref Fid, big, string)
{
	if((f := srv.getfid(m.fid)) == nil)
		return (nil, big 0, Ebadfid);
	(parent, err) := writableparent(srv, f);
	if(err != nil)
		return (nil, big 0, err);
	return (f, parent, nil);
}

# The directory from which f's user could remove its file, or the reason that there is none.
writableparent(srv: ref Styxserver, f: ref Fid): (big, string)
{
	(d, err) := srv.t.walk(f.path, "..");
	if(d == nil)
		return (big 0, err);
	if(d.qid.path == f.path || !openok(f.uname, Sys->OWRITE, d.mode, d.uid, d.gid))
		return (big 0, Eperm);
	return (d.qid.path, nil);
}

Styxserver.canread(srv: self ref Styxserver, m: ref Tmsg.Read): (ref Fid, string)
{
	(f, err) := opened(srv, m.fid, Sys->OREAD, m.offset);
	limit := srv.iounit();
	if(limit == 0)
		limit = Styx->MAXFDATA;
	if(f != nil && (m.count < 0 || m.count > limit))
		return (nil, Ecount);
	return (f, err);
}

Styxserver.canwrite(srv: self ref Styxserver, m: ref Tmsg.Write): (ref Fid, string)
{
	(f, err) := opened(srv, m.fid, Sys->OWRITE, m.offset);
	if(f != nil && (f.qtype & Sys->QTDIR))
		return (nil, Eperm);
	return (f, err);
}

# A fid that is about to be read or written, as access says, at offset.
opened(srv: ref Styxserver, fid, access: int, offset: big): (ref Fid, string)
{
	if((f := srv.getfid(fid)) == nil)
		return (nil, Ebadfid);
	if(!f.isopen)
		return (nil, Enotopen);
	if((f.mode & Accessmask) != access && (f.mode & Accessmask) != Sys->ORDWR)
		return (nil, Eaccess);
	if(offset < big 0)
		return (nil, Eoffset);
	return (f, nil);
}

openmode(o: int): int
{
	o &= ~(Sys->OTRUNC|Sys->ORCLOSE);
	if(o < Sys->OREAD || o > Sys->ORDWR)
		return -1;
	return o;
}

# There is no table of groups: a user belongs only to the group of the same name.
openok(uname: string, omode, perm: int, fuid, fgid: string): int
{
	needed := 0;
	case omode & Accessmask {
	Styx->OREAD =>	needed = Readable;
	Styx->OWRITE =>	needed = Writable;
	Styx->ORDWR =>	needed = Readable|Writable;
	Styx->OEXEC =>	needed = Searchable;
	}
	if(omode & Sys->OTRUNC)
		needed |= Writable;
	return (perm & needed) == needed
		|| uname == fgid && (perm>>3 & needed) == needed
		|| uname == fuid && (perm>>6 & needed) == needed;
}
