# Styx: every message on the wire and as text, and malformed ones.

implement Test;

include "sys.m";
	sys: Sys;
	print, sprint: import sys;
include "draw.m";
include "styx.m";
	styx: Styx;
	Tmsg, Rmsg: import styx;
include "encoding.m";
	base16: Encoding;

Test: module { init: fn(nil: ref Draw->Context, nil: list of string); };

init(nil: ref Draw->Context, nil: list of string)
{
	sys = load Sys Sys->PATH;
	styx = load Styx Styx->PATH;
	styx->init();
	base16 = load Encoding Encoding->BASE16PATH;
	q := Sys->Qid(big 16r1AB << 32 | big 16r80000000, 2, Sys->QTDIR);
	d := Sys->Dir("é", "u", "g", "m", q, Sys->DMDIR|8r755, 1, 2, big 3, 'x', 5);

	requests := list of {
		ref Tmsg.Version(Styx->NOTAG, 8192, Styx->VERSION), ref Tmsg.Auth(1, 2, "u", "a"),
		ref Tmsg.Attach(1, 2, Styx->NOFID, "u", ""), ref Tmsg.Flush(1, 2), ref Tmsg.Walk(1, 2, 3, nil),
		ref Tmsg.Walk(1, 2, 3, array[] of {"a", "b"}), ref Tmsg.Open(1, 2, 17), ref Tmsg.Create(1, 2, "n", 8r644, 1),
		ref Tmsg.Read(1, 2, big 1 << 40, 4), ref Tmsg.Write(1, 2, big 3, array of byte "hi"),
		ref Tmsg.Clunk(1, 2), ref Tmsg.Stat(1, 2), ref Tmsg.Remove(1, 2), ref Tmsg.Wstat(1, 2, d),
	};
	for(; requests != nil; requests = tl requests){
		a := (hd requests).pack();
		(n, t) := Tmsg.unpack(a);
		print("%s %s %d%d%d\n", t.text(), base16->enc(a), n == t.packedsize(), styx->istmsg(a), Tmsg.unpack(a[:n-1]).t0);
	}
	replies := list of {
		ref Rmsg.Version(Styx->NOTAG, 8192, Styx->VERSION), ref Rmsg.Auth(1, q), ref Rmsg.Attach(1, q), ref Rmsg.Flush(1),
		ref Rmsg.Error(1, "e"), ref Rmsg.Clunk(1), ref Rmsg.Remove(1), ref Rmsg.Wstat(1), ref Rmsg.Walk(1, nil),
		ref Rmsg.Walk(1, array[] of {q, q}), ref Rmsg.Create(1, q, 5), ref Rmsg.Open(1, q, 5),
		ref Rmsg.Read(1, array of byte "hi"), ref Rmsg.Write(1, 2), ref Rmsg.Stat(1, d),
	};
	for(; replies != nil; replies = tl replies){
		a := (hd replies).pack();
		(n, r) := Rmsg.unpack(a);
		print("%s %s %d%d%d\n", r.text(), base16->enc(a), n == r.packedsize(), styx->istmsg(a), Rmsg.unpack(a[:n-1]).t0);
	}

	a := styx->packdir(d);
	print("dir %d %d %d", styx->packdirsize(d), styx->unpackdir(a).t0, styx->unpackdir(a[:20]).t0);
	a[41] = byte 200;
	print(" %d\n", styx->unpackdir(a).t0);
	for(l := list of {"9P2000", "9P2000.u", "9P2001", "9P1999", "other", ""}; l != nil; l = tl l){
		(msize, version) := styx->compatible(ref Tmsg.Version(0, 500, hd l), 8192, Styx->VERSION);
		print("%q: %d %s\n", hd l, msize, version);
	}

	malformed := list of {
		"", "0700", "03000000", "FFFFFFFF", "00010000", "07000000 63 0100", "09000000 78 0100 0200",
		"0D000000 64 0100 00200000 0900", "17000000 76 0100 02000000 0000000000000000 FFFFFFFF",
		"11000000 6E 0100 02000000 03000000 FFFF",
	};
	for(; malformed != nil; malformed = tl malformed){
		p := array[2] of ref Sys->FD;
		sys->pipe(p);
		if(len (a = base16->dec(hd malformed)) > 0)
			styx->write(p[0], a, len a);
		p[0] = nil;
		print("%s\n", Tmsg.read(p[1], 100).text());
	}
}
