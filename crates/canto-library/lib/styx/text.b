# Describing messages, in the manner of Limbo's constructors.

# A request and its reply have consecutive types, and the same name.
typenames := array[] of {
	"Version", "Auth", "Attach", "Error", "Flush", "Walk", "Open",
	"Create", "Read", "Write", "Clunk", "Remove", "Stat", "Wstat",
};

qid2text(q: Qid): string
{
	return sys->sprint("Qid(16r%ubx,%d,16r%.2ux)", q.path, q.vers, q.qtype);
}

dir2text(d: Dir): string
{
	return sys->sprint("Dir(\"%s\",\"%s\",\"%s\",%s,8r%uo,%d,%d,%bd,16r%ux,%d)",
		d.name, d.uid, d.gid, qid2text(d.qid), d.mode, d.atime, d.mtime, d.length, d.dtype, d.dev);
}

Tmsg.text(t: self ref Tmsg): string
{
	if(t == nil)
		return "nil";
	f: string;
	pick m := t {
	Readerror =>	f = sys->sprint(",\"%s\"", m.error);
	Version =>	f = sys->sprint(",%d,\"%s\"", m.msize, m.version);
	Auth =>		f = sys->sprint(",%ud,\"%s\",\"%s\"", m.afid, m.uname, m.aname);
	Attach =>	f = sys->sprint(",%ud,%ud,\"%s\",\"%s\"", m.fid, m.afid, m.uname, m.aname);
	Flush =>	f = sys->sprint(",%ud", m.oldtag);
	Walk =>		f = sys->sprint(",%ud,%ud,%s", m.fid, m.newfid, namestext(m.names));
	Open =>		f = sys->sprint(",%ud,%d", m.fid, m.mode);
	Create =>	f = sys->sprint(",%ud,\"%s\",8r%uo,%d", m.fid, m.name, m.perm, m.mode);
	Read =>		f = sys->sprint(",%ud,%bd,%ud", m.fid, m.offset, m.count);
	Write =>	f = sys->sprint(",%ud,%bd,array[%d] of byte", m.fid, m.offset, len m.data);
	Wstat =>	f = sys->sprint(",%ud,%s", m.fid, dir2text(m.stat));
	Clunk or Stat or Remove =>
		f = sys->sprint(",%ud", m.fid);
	}
	return sys->sprint("Tmsg.%s(%ud%s)", typename(t.mtype()), t.tag, f);
}

Rmsg.text(r: self ref Rmsg): string
{
	if(r == nil)
		return "nil";
	f: string;
	pick m := r {
	Readerror =>	f = sys->sprint(",\"%s\"", m.error);
	Version =>	f = sys->sprint(",%d,\"%s\"", m.msize, m.version);
	Auth =>		f = "," + qid2text(m.aqid);
	Attach =>	f = "," + qid2text(m.qid);
	Error =>	f = sys->sprint(",\"%s\"", m.ename);
	Walk =>		f = "," + qidstext(m.qids);
	Read =>		f = sys->sprint(",array[%d] of byte", len m.data);
	Write =>	f = sys->sprint(",%d", m.count);
	Stat =>		f = "," + dir2text(m.stat);
	Create or Open =>
		f = sys->sprint(",%s,%d", qid2text(m.qid), m.iounit);
	}
	return sys->sprint("Rmsg.%s(%ud%s)", typename(r.mtype()), r.tag, f);
}

typename(mtype: int): string
{
	if(mtype == 0)
		return "Readerror";
	return typenames[(mtype - Tversion)/2];
}

namestext(a: array of string): string
{
	if(len a == 0)
		return "nil";
	text := "\"" + a[0] + "\"";
	for(i := 1; i < len a; i++)
		text += ",\"" + a[i] + "\"";
	return "array[] of {" + text + "}";
}

qidstext(a: array of Qid): string
{
	text := "";
	for(i := 0; i < len a; i++){
		if(i > 0)
			text += ",";
		text += qid2text(a[i]);
	}
	return "array[] of {" + text + "}";
}
