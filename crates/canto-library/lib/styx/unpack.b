# Unpacking messages. A Reader that runs out of bytes notes it and gives zeros,
# so there is one check, at the end.

Reader: adt {
	buf:	array of byte;
	pos:	int;
	bad:	int;

	has:	fn(r: self ref Reader, size: int): int;
	num:	fn(r: self ref Reader, size: int): int;
	long:	fn(r: self ref Reader): big;
	data:	fn(r: self ref Reader, countsize: int): array of byte;
	str:	fn(r: self ref Reader): string;
	qid:	fn(r: self ref Reader): Qid;
	stat:	fn(r: self ref Reader): Dir;
	walklength:	fn(r: self ref Reader): int;
	complete:	fn(r: self ref Reader): int;
};

Reader.has(r: self ref Reader, size: int): int
{
	r.bad |= size < 0 || size > len r.buf - r.pos;
	return !r.bad;
}

Reader.num(r: self ref Reader, size: int): int
{
	value := 0;
	if(r.has(size))
		for(i := 0; i < size; i++)
			value |= int r.buf[r.pos++] << 8*i;
	return value;
}

Reader.long(r: self ref Reader): big
{
	low := big r.num(BIT32SZ) & 16rFFFFFFFF;
	return big r.num(BIT32SZ) << 32 | low;
}

Reader.data(r: self ref Reader, countsize: int): array of byte
{
	size := r.num(countsize);
	if(!r.has(size))
		return nil;
	r.pos += size;
	return r.buf[r.pos - size:r.pos];
}

Reader.str(r: self ref Reader): string
{
	return string r.data(BIT16SZ);
}

Reader.qid(r: self ref Reader): Qid
{
	q: Qid;
	q.qtype = r.num(BIT8SZ);
	q.vers = r.num(BIT32SZ);
	q.path = r.long();
	return q;
}

Reader.stat(r: self ref Reader): Dir
{
	(n, d) := unpackdir(r.data(BIT16SZ));
	r.bad |= n <= 0;
	return d;
}

Reader.walklength(r: self ref Reader): int
{
	if((n := r.num(BIT16SZ)) <= MAXWELEM)
		return n;
	r.bad = 1;
	return 0;
}

Reader.complete(r: self ref Reader): int
{
	return !r.bad && r.pos == len r.buf;
}

unpackdir(f: array of byte): (int, Dir)
{
	d := Sys->zerodir;
	outer := ref Reader(f, 0, 0);
	r := ref Reader(outer.data(BIT16SZ), 0, 0);
	if(outer.bad)
		return (0, d);
	d.dtype = r.num(BIT16SZ);
	d.dev = r.num(BIT32SZ);
	d.qid = r.qid();
	d.mode = r.num(BIT32SZ);
	d.atime = r.num(BIT32SZ);
	d.mtime = r.num(BIT32SZ);
	d.length = r.long();
	d.name = r.str();
	d.uid = r.str();
	d.gid = r.str();
	d.muid = r.str();
	if(!r.complete())
		return (-1, d);
	return (outer.pos, d);
}

# The length of the message that begins a, and a Reader at its type. If it is not all there, 0 or -1 and nil.
frame(a: array of byte): (int, ref Reader)
{
	if(len a < BIT32SZ)
		return (0, nil);
	r := ref Reader(a, 0, 0);
	size := r.num(BIT32SZ);
	if(size < Header)
		return (-1, nil);
	if(size > len a)
		return (0, nil);
	r.buf = a[:size];
	return (size, r);
}

Tmsg.unpack(a: array of byte): (int, ref Tmsg)
{
	(size, r) := frame(a);
	if(r == nil)
		return (size, nil);
	t := getrequest(r);
	if(t == nil || !r.complete())
		return (-1, nil);
	return (size, t);
}

getrequest(r: ref Reader): ref Tmsg
{
	mtype := r.num(BIT8SZ);
	tag := r.num(BIT16SZ);
	if(mtype == Tflush)
		return ref Tmsg.Flush(tag, r.num(BIT16SZ));

	# All the others begin with a fid, except that Version has its msize there.
	fid := r.num(BIT32SZ);
	case mtype {
	Tversion =>
		return ref Tmsg.Version(tag, fid, r.str());
	Tauth =>
		uname := r.str();
		return ref Tmsg.Auth(tag, fid, uname, r.str());
	Tattach =>
		afid := r.num(BIT32SZ);
		uname := r.str();
		return ref Tmsg.Attach(tag, fid, afid, uname, r.str());
	Twalk =>
		newfid := r.num(BIT32SZ);
		names := array[r.walklength()] of string;
		for(i := 0; i < len names; i++)
			names[i] = r.str();
		if(len names == 0)
			names = nil;
		return ref Tmsg.Walk(tag, fid, newfid, names);
	Topen =>
		return ref Tmsg.Open(tag, fid, r.num(BIT8SZ));
	Tcreate =>
		name := r.str();
		perm := r.num(BIT32SZ);
		return ref Tmsg.Create(tag, fid, name, perm, r.num(BIT8SZ));
	Tread =>
		offset := r.long();
		return ref Tmsg.Read(tag, fid, offset, r.num(BIT32SZ));
	Twrite =>
		offset := r.long();
		return ref Tmsg.Write(tag, fid, offset, r.data(BIT32SZ));
	Tclunk =>
		return ref Tmsg.Clunk(tag, fid);
	Tremove =>
		return ref Tmsg.Remove(tag, fid);
	Tstat =>
		return ref Tmsg.Stat(tag, fid);
	Twstat =>
		return ref Tmsg.Wstat(tag, fid, r.stat());
	}
	return nil;
}

Rmsg.unpack(a: array of byte): (int, ref Rmsg)
{
	(size, r) := frame(a);
	if(r == nil)
		return (size, nil);
	m := getreply(r);
	if(m == nil || !r.complete())
		return (-1, nil);
	return (size, m);
}

getreply(r: ref Reader): ref Rmsg
{
	mtype := r.num(BIT8SZ);
	tag := r.num(BIT16SZ);
	case mtype {
	Rversion =>
		msize := r.num(BIT32SZ);
		return ref Rmsg.Version(tag, msize, r.str());
	Rwalk =>
		qids := array[r.walklength()] of Qid;
		for(i := 0; i < len qids; i++)
			qids[i] = r.qid();
		return ref Rmsg.Walk(tag, qids);
	Ropen =>
		qid := r.qid();
		return ref Rmsg.Open(tag, qid, r.num(BIT32SZ));
	Rcreate =>
		qid := r.qid();
		return ref Rmsg.Create(tag, qid, r.num(BIT32SZ));
	Rauth =>	return ref Rmsg.Auth(tag, r.qid());
	Rattach =>	return ref Rmsg.Attach(tag, r.qid());
	Rerror =>	return ref Rmsg.Error(tag, r.str());
	Rread =>	return ref Rmsg.Read(tag, r.data(BIT32SZ));
	Rwrite =>	return ref Rmsg.Write(tag, r.num(BIT32SZ));
	Rstat =>	return ref Rmsg.Stat(tag, r.stat());
	Rflush =>	return ref Rmsg.Flush(tag);
	Rclunk =>	return ref Rmsg.Clunk(tag);
	Rremove =>	return ref Rmsg.Remove(tag);
	Rwstat =>	return ref Rmsg.Wstat(tag);
	}
	return nil;
}
