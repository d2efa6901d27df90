# Styxservers and Nametree: a scripted client, and then a real mount.

implement Test;

include "sys.m";
	sys: Sys;
	print, sprint: import sys;
include "draw.m";
include "styx.m";
	styx: Styx;
	Tmsg, Rmsg: import styx;
include "styxservers.m";
	styxservers: Styxservers;
	Styxserver, Navigator, Fid: import styxservers;
	nametree: Nametree;
	Tree: import nametree;

Test: module { init: fn(nil: ref Draw->Context, nil: list of string); };

Qroot, Qdir, Qtext, Qsecret, Qlocked, Qnew: con iota;

tree: ref Tree;
questions: chan of ref Styxservers->Navop;
client: ref Sys->FD;

init(nil: ref Draw->Context, nil: list of string)
{
	sys = load Sys Sys->PATH;
	styx = load Styx Styx->PATH;
	styx->init();
	styxservers = load Styxservers Styxservers->PATH;
	styxservers->init(styx);
	nametree = load Nametree Nametree->PATH;
	nametree->init();
	(tree, questions) = nametree->start();
	add(Qroot, ".", Sys->DMDIR|8r555, Qroot);
	add(Qroot, "dir", Sys->DMDIR|8r750, Qdir);
	add(Qdir, "text", 8r644, Qtext);
	add(Qroot, "secret", 8r000, Qsecret);
	add(Qroot, "locked", Sys->DMDIR|8r444, Qlocked);
	editing();
	scripted();
	mounted();
	tree.quit();
}

add(parent: int, name: string, perm, path: int): string
{
	d := sys->zerodir;
	(d.name, d.uid, d.gid, d.mode) = (name, "ada", "staff", perm);
	d.qid = (big path, 0, (perm >> 24) & 16rFF);
	return tree.create(big parent, d);
}

editing()
{
	nav := Navigator.new(questions);
	print("%s; %s; %s\n", add(99, "x", 0, 50), add(Qroot, "dir", 0, 50), add(Qroot, "x", 0, Qtext));
	add(Qdir, "sub", Sys->DMDIR|8r777, 50);
	add(50, "leaf", 8r666, 51);
	d := sys->nulldir;
	d.name = "text";
	print("%s\n", tree.wstat(big 50, d));
	(d.name, d.length) = ("renamed", big 7);
	tree.wstat(big 50, d);
	print("%s %s\n", tree.getpath(big 51), styx->dir2text(*nav.walk(big Qdir, "renamed").t0));
	tree.remove(big 50);
	print("%s; %s; %q\n", nav.stat(big 51).t1, tree.remove(big 50), tree.getpath(big 51));
}

connect(done: chan of int): ref Sys->FD
{
	p := array[2] of ref Sys->FD;
	sys->pipe(p);
	(requests, srv) := Styxserver.new(p[1], Navigator.new(questions), big Qroot);
	spawn serve(requests, srv, done);
	return p[0];
}

serve(requests: chan of ref Tmsg, srv: ref Styxserver, done: chan of int)
{
	while((gm := <-requests) != nil)
		pick m := gm {
		Read =>
			(f, nil) := srv.canread(m);
			if(f != nil && f.path == big Qtext)
				srv.reply(styxservers->readstr(m, "hello, " + f.uname));
			else
				srv.read(m);
		Write =>
			(f, err) := srv.canwrite(m);
			if(f == nil)
				srv.error(m, err);
			else
				srv.reply(ref Rmsg.Write(m.tag, len m.data));
		Create =>
			(f, mode, d, err) := srv.cancreate(m);
			if(f == nil){
				srv.error(m, err);
				continue;
			}
			d.qid = (big Qnew, 0, 0);
			tree.create(f.path, *d);
			f.open(mode, d.qid);
			srv.reply(ref Rmsg.Create(m.tag, d.qid, srv.iounit()));
		Remove =>
			(f, parent, err) := srv.canremove(m);
			if(f != nil)
				err = "could remove from " + string parent;
			print("\t%s\n", err);
			srv.remove(m);
		* =>
			srv.default(gm);
		}
	done <-= len srv.allfids();
}

scripted()
{
	done := chan of int;
	client = connect(done);
	script := list of {
		ref Tmsg.Version(Styx->NOTAG, 4120, "9P2000"), ref Tmsg.Auth(1, 9, "ada", ""),
		ref Tmsg.Attach(1, 0, Styx->NOFID, "ada", ""), ref Tmsg.Attach(1, 0, Styx->NOFID, "ada", ""),
		walk(9, 1, ""), walk(0, 1, "missing"), walk(0, 1, "dir/missing"), walk(0, 1, "locked/x"), ref Tmsg.Stat(1, 1),
		walk(0, 1, "dir/../dir/text"), walk(0, 1, ""), walk(1, 2, "x"), ref Tmsg.Stat(1, 1),
		ref Tmsg.Read(1, 1, big 0, 10), ref Tmsg.Open(1, 1, 7), ref Tmsg.Open(1, 1, Sys->OREAD), ref Tmsg.Open(1, 1, Sys->OREAD),
		walk(1, 2, ""), ref Tmsg.Read(1, 1, big 7, 100), ref Tmsg.Read(1, 1, big 99, 100), ref Tmsg.Read(1, 1, big -1, 1),
		ref Tmsg.Read(1, 1, big 0, -1), ref Tmsg.Read(1, 1, big 0, 100000),
		ref Tmsg.Write(1, 1, big 0, nil), ref Tmsg.Wstat(1, 1, sys->nulldir), ref Tmsg.Flush(1, 2),
		ref Tmsg.Remove(1, 1), ref Tmsg.Clunk(1, 1),
		walk(0, 2, "secret"), ref Tmsg.Open(1, 2, Sys->OREAD), ref Tmsg.Create(1, 2, "x", 8r666, 0), ref Tmsg.Remove(1, 2),
		walk(0, 3, ""), ref Tmsg.Create(1, 3, "x", 8r666, 0), ref Tmsg.Open(1, 3, Sys->OWRITE), ref Tmsg.Open(1, 3, Sys->OREAD),
		ref Tmsg.Read(1, 3, big 0, 130), ref Tmsg.Read(1, 3, big 5, 130), ref Tmsg.Read(1, 3, big 126, 130),
		ref Tmsg.Read(1, 3, big 186, 130), ref Tmsg.Read(1, 3, big 0, 1000), ref Tmsg.Remove(1, 3),
		walk(0, 4, "dir"), ref Tmsg.Create(1, 4, "..", 8r666, 0), ref Tmsg.Create(1, 4, "a/b", 8r666, 0),
		ref Tmsg.Create(1, 4, "text", 8r666, 0), ref Tmsg.Create(1, 4, "new", 8r777, Sys->OWRITE|Sys->OTRUNC),
		ref Tmsg.Write(1, 4, big 0, array of byte "abc"), ref Tmsg.Read(1, 4, big 0, 1), ref Tmsg.Stat(1, 4),
	};
	for(; script != nil; script = tl script){
		reply := call(hd script);
		print("%s -> %s\n", (hd script).text(), reply.text());
	}
	for(fid := 100; fid < 1100; fid++)
		call(walk(0, 32*fid, ""));
	for(fid = 100; fid < 600; fid++)
		call(ref Tmsg.Clunk(1, 32*fid));
	client = nil;
	print("%d fids at the end\n", <-done);
}

walk(fid, newfid: int, path: string): ref Tmsg
{
	(n, elements) := sys->tokenize(path, "/");
	names := array[n] of string;
	for(i := 0; i < n; i++)
		(names[i], elements) = (hd elements, tl elements);
	return ref Tmsg.Walk(1, fid, newfid, names);
}

call(t: ref Tmsg): ref Rmsg
{
	a := t.pack();
	sys->write(client, a, len a);
	return Rmsg.read(client, 0);
}

mounted()
{
	add(Qroot, "many", Sys->DMDIR|8r555, 99);
	for(i := 0; i < 1000; i++)
		add(99, string i, 8r444, 100 + i);
	done := chan of int;
	sys->create("mnt", Sys->OREAD, Sys->DMDIR|8r777);
	sys->mount(connect(done), nil, "mnt", Sys->MREPL, nil);
	print("%d files\n", count(sys->open("mnt/many", Sys->OREAD)));
	sys->unmount(nil, "mnt");
	print("%d fids at the end\n", <-done);
}

count(fd: ref Sys->FD): int
{
	for(total := 0; (n := sys->dirread(fd).t0) > 0;)
		total += n;
	return total;
}
