# Packing messages. The same code measures a message, when it has no buffer, and fills one in.

Writer: adt {
	buf:	array of byte;
	pos:	int;

	num:	fn(w: self ref Writer, size, value: int);
	long:	fn(w: self ref Writer, value: big);
	data:	fn(w: self ref Writer, countsize: int, data: array of byte);
	str:	fn(w: self ref Writer, s: string);
	qid:	fn(w: self ref Writer, q: Qid);
	dir:	fn(w: self ref Writer, d: Dir);
	header:	fn(w: self ref Writer, mtype, tag: int);
};

Writer.num(w: self ref Writer, size, value: int)
{
	if(w.buf != nil)
		for(i := 0; i < size; i++)
			w.buf[w.pos + i] = byte (value >> 8*i);
	w.pos += size;
}

Writer.long(w: self ref Writer, value: big)
{
	w.num(BIT32SZ, int value);
	w.num(BIT32SZ, int (value >> 32));
}

Writer.data(w: self ref Writer, countsize: int, data: array of byte)
{
	w.num(countsize, len data);
	if(w.buf != nil)
		w.buf[w.pos:] = data;
	w.pos += len data;
}

Writer.str(w: self ref Writer, s: string)
{
	w.data(BIT16SZ, array of byte s);
}

Writer.qid(w: self ref Writer, q: Qid)
{
	w.num(BIT8SZ, q.qtype);
	w.num(BIT32SZ, q.vers);
	w.long(q.path);
}

Writer.dir(w: self ref Writer, d: Dir)
{
	w.num(BIT16SZ, packdirsize(d) - BIT16SZ);
	w.num(BIT16SZ, d.dtype);
	w.num(BIT32SZ, d.dev);
	w.qid(d.qid);
	w.num(BIT32SZ, d.mode);
	w.num(BIT32SZ, d.atime);
	w.num(BIT32SZ, d.mtime);
	w.long(d.length);
	w.str(d.name);
	w.str(d.uid);
	w.str(d.gid);
	w.str(d.muid);
}

Writer.header(w: self ref Writer, mtype, tag: int)
{
	w.num(BIT32SZ, len w.buf);
	w.num(BIT8SZ, mtype);
	w.num(BIT16SZ, tag);
}

utflen(s: string): int
{
	return len array of byte s;
}

packdirsize(d: Dir): int
{
	return STATFIXLEN + utflen(d.name + d.uid + d.gid + d.muid);
}

packdir(d: Dir): array of byte
{
	w := ref Writer(array[packdirsize(d)] of byte, 0);
	w.dir(d);
	return w.buf;
}

Tmsg.packedsize(t: self ref Tmsg): int
{
	return putrequest(t, nil).pos;
}

Tmsg.pack(t: self ref Tmsg): array of byte
{
	if((size := t.packedsize()) == 0)
		return nil;
	return putrequest(t, array[size] of byte).buf;
}

putrequest(t: ref Tmsg, buf: array of byte): ref Writer
{
	w := ref Writer(buf, 0);
	if(t == nil || tagof t == tagof Tmsg.Readerror)
		return w;
	w.header(t.mtype(), t.tag);
	pick m := t {
	Version =>
		w.num(BIT32SZ, m.msize);
		w.str(m.version);
	Auth =>
		w.num(BIT32SZ, m.afid);
		w.str(m.uname);
		w.str(m.aname);
	Attach =>
		w.num(BIT32SZ, m.fid);
		w.num(BIT32SZ, m.afid);
		w.str(m.uname);
		w.str(m.aname);
	Flush =>
		w.num(BIT16SZ, m.oldtag);
	Walk =>
		w.num(BIT32SZ, m.fid);
		w.num(BIT32SZ, m.newfid);
		w.num(BIT16SZ, len m.names);
		for(i := 0; i < len m.names; i++)
			w.str(m.names[i]);
	Open =>
		w.num(BIT32SZ, m.fid);
		w.num(BIT8SZ, m.mode);
	Create =>
		w.num(BIT32SZ, m.fid);
		w.str(m.name);
		w.num(BIT32SZ, m.perm);
		w.num(BIT8SZ, m.mode);
	Read =>
		w.num(BIT32SZ, m.fid);
		w.long(m.offset);
		w.num(BIT32SZ, m.count);
	Write =>
		w.num(BIT32SZ, m.fid);
		w.long(m.offset);
		w.data(BIT32SZ, m.data);
	Clunk or Stat or Remove =>
		w.num(BIT32SZ, m.fid);
	Wstat =>
		w.num(BIT32SZ, m.fid);
		w.data(BIT16SZ, packdir(m.stat));
	}
	return w;
}

Rmsg.packedsize(r: self ref Rmsg): int
{
	return putreply(r, nil).pos;
}

Rmsg.pack(r: self ref Rmsg): array of byte
{
	if((size := r.packedsize()) == 0)
		return nil;
	return putreply(r, array[size] of byte).buf;
}

putreply(r: ref Rmsg, buf: array of byte): ref Writer
{
	w := ref Writer(buf, 0);
	if(r == nil || tagof r == tagof Rmsg.Readerror)
		return w;
	w.header(r.mtype(), r.tag);
	pick m := r {
	Version =>
		w.num(BIT32SZ, m.msize);
		w.str(m.version);
	Auth =>
		w.qid(m.aqid);
	Attach =>
		w.qid(m.qid);
	Error =>
		w.str(m.ename);
	Walk =>
		w.num(BIT16SZ, len m.qids);
		for(i := 0; i < len m.qids; i++)
			w.qid(m.qids[i]);
	Create or Open =>
		w.qid(m.qid);
		w.num(BIT32SZ, m.iounit);
	Read =>
		w.data(BIT32SZ, m.data);
	Write =>
		w.num(BIT32SZ, m.count);
	Stat =>
		w.data(BIT16SZ, packdir(m.stat));
	}
	return w;
}
