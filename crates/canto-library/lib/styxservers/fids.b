# A server's table of fids. Changes are made under fidlock. A lookup needs no
# lock, since a list is never changed and the table is replaced whole when it grows.

include "shared/hashing.b";

Fidslots: con 32;

Fid.clone(f: self ref Fid, nf: ref Fid): ref Fid
{
	number := nf.fid;
	*nf = *f;
	nf.fid = number;
	return nf;
}

Fid.walk(f: self ref Fid, qid: Qid)
{
	f.path = qid.path;
	f.qtype = qid.qtype;
}

Fid.open(f: self ref Fid, mode: int, qid: Qid)
{
	f.walk(qid);
	f.isopen = 1;
	f.mode = mode;
	f.doffset = (0, 0);
}

Styxserver.getfid(srv: self ref Styxserver, fid: int): ref Fid
{
	fids := srv.fids;
	for(l := fids[intslot(fid, len fids)]; l != nil; l = tl l)
		if((hd l).fid == fid)
			return hd l;
	return nil;
}

Styxserver.newfid(srv: self ref Styxserver, fid: int): ref Fid
{
	f: ref Fid;
	srv.fidlock <-= 1;
	if(srv.getfid(fid) == nil){
		f = ref Fid(fid, big -1, 0, 0, 0, (0, 0), nil, nil, nil);
		if(suspicious(len insertfid(srv.fids, f)))
			regrow(srv);
	}
	<-srv.fidlock;
	return f;
}

Styxserver.delfid(srv: self ref Styxserver, c: ref Fid)
{
	srv.fidlock <-= 1;
	slot := intslot(c.fid, len srv.fids);
	kept: list of ref Fid;
	for(l := srv.fids[slot]; l != nil; l = tl l)
		if((hd l).fid != c.fid)
			kept = hd l :: kept;
	srv.fids[slot] = kept;
	<-srv.fidlock;
}

Styxserver.allfids(srv: self ref Styxserver): list of ref Fid
{
	fids := srv.fids;
	all: list of ref Fid;
	for(i := 0; i < len fids; i++)
		for(l := fids[i]; l != nil; l = tl l)
			all = hd l :: all;
	return all;
}

# Returns the list that f joined.
insertfid(fids: array of list of ref Fid, f: ref Fid): list of ref Fid
{
	slot := intslot(f.fid, len fids);
	fids[slot] = f :: fids[slot];
	return fids[slot];
}

regrow(srv: ref Styxserver)
{
	all := srv.allfids();
	fids := array[slotsfor(len all, len srv.fids)] of list of ref Fid;
	for(; all != nil; all = tl all)
		insertfid(fids, hd all);
	srv.fids = fids;
}
