# One thread owns a tree and takes both kinds of request, so nothing needs a lock.
# Files are found through two hash tables: by path, and by directory and name.

implement Nametree;

include "sys.m";
	Dir: import Sys;
include "styx.m";
include "styxservers.m";
	Navop, Eexists, Enotfound: import Styxservers;
include "tables.m";
	tables: Tables;
	Strhash: import tables;

File: adt {
	d:	ref Dir;
	parent:	cyclic ref File;	# nil for a root
	child:	cyclic ref File;	# the newest, which is listed first
	prev, next:	cyclic ref File;

	# The child at which a listing last began, so that the next need not count from the start.
	bookmark:	cyclic ref File;
	bookmarkindex:	int;
};

Forest: adt {
	bypath:	ref Strhash[ref File];
	byname:	ref Strhash[ref File];
};

init()
{
	tables = load Tables Tables->PATH;
	if(tables == nil)
		raise "nametree: cannot load " + Tables->PATH;
}

start(): (ref Tree, chan of ref Navop)
{
	tree := ref Tree(chan of ref Treeop, chan of string);
	questions := chan of ref Navop;
	spawn serve(tree.c, questions);
	return (tree, questions);
}

Tree.create(t: self ref Tree, parent: big, d: Dir): string
{
	return ask(t, ref Treeop.Create(t.reply, parent, d));
}

Tree.wstat(t: self ref Tree, path: big, d: Dir): string
{
	return ask(t, ref Treeop.Wstat(t.reply, path, d));
}

Tree.remove(t: self ref Tree, path: big): string
{
	return ask(t, ref Treeop.Remove(t.reply, path));
}

Tree.getpath(t: self ref Tree, path: big): string
{
	return ask(t, ref Treeop.Getpath(t.reply, path));
}

Tree.quit(t: self ref Tree)
{
	t.c <-= nil;
}

ask(t: ref Tree, op: ref Treeop): string
{
	t.c <-= op;
	return <-t.reply;
}

serve(changes: chan of ref Treeop, questions: chan of ref Navop)
{
	# A tree that held on to its creator's files or mounts would keep its own server alive.
	sys := load Sys Sys->PATH;
	sys->pctl(Sys->NEWFD|Sys->NEWNS, 2 :: nil);

	forest := ref Forest(Strhash[ref File].new(0, nil), Strhash[ref File].new(0, nil));
	for(;;)
		alt {
		op := <-changes =>
			if(op == nil)
				return;
			op.reply <-= change(forest, op);
		op := <-questions =>
			if(op == nil)
				return;
			op.reply <-= answer(forest, op);
		}
}

change(forest: ref Forest, gop: ref Treeop): string
{
	f := forest.bypath.find(string gop.q);
	pick op := gop {
	Create =>
		if(f == nil && op.q != op.d.qid.path)
			return Enotfound;
		return create(forest, f, op.d);
	Wstat =>
		if(f == nil)
			return Enotfound;
		return wstat(forest, f, op.d);
	Remove =>
		if(f == nil)
			return Enotfound;
		remove(forest, f);
	Getpath =>
		if(f != nil)
			return pathname(f);
	}
	return nil;
}

answer(forest: ref Forest, gop: ref Navop): (ref Dir, string)
{
	if((f := forest.bypath.find(string gop.path)) == nil)
		return (nil, Enotfound);
	pick op := gop {
	Walk =>
		if(op.name != "..")
			f = forest.byname.find(namekey(f, op.name));
		else if(f.parent != nil)
			f = f.parent;
		if(f == nil)
			return (nil, Enotfound);
	Readdir =>
		f = nthchild(f, op.offset);
		for(n := 0; n < op.count && f != nil; (n, f) = (n + 1, f.next))
			op.reply <-= (ref *f.d, nil);
		return (nil, nil);
	}
	return (ref *f.d, nil);
}

namekey(dir: ref File, name: string): string
{
	return string dir.d.qid.path + "/" + name;
}

nthchild(dir: ref File, n: int): ref File
{
	(f, i) := (dir.child, 0);
	if(dir.bookmark != nil && dir.bookmarkindex <= n)
		(f, i) = (dir.bookmark, dir.bookmarkindex);
	for(; i < n && f != nil; i++)
		f = f.next;
	(dir.bookmark, dir.bookmarkindex) = (f, i);
	return f;
}

pathname(f: ref File): string
{
	if(f.parent == nil)
		return f.d.name;
	return pathname(f.parent) + "/" + f.d.name;
}

create(forest: ref Forest, parent: ref File, d: Dir): string
{
	if(forest.bypath.find(string d.qid.path) != nil)
		return Eexists;
	f := ref File(ref d, parent, nil, nil, nil, nil, 0);
	if(parent != nil){
		if(forest.byname.find(namekey(parent, d.name)) != nil)
			return Eexists;
		forest.byname.add(namekey(parent, d.name), f);
		f.next = parent.child;
		if(f.next != nil)
			f.next.prev = f;
		parent.child = f;
		parent.bookmark = nil;
	}
	forest.bypath.add(string d.qid.path, f);
	return nil;
}

remove(forest: ref Forest, f: ref File)
{
	while(f.child != nil)
		remove(forest, f.child);
	forest.bypath.del(string f.d.qid.path);
	if(f.parent == nil)
		return;
	forest.byname.del(namekey(f.parent, f.d.name));
	if(f.prev != nil)
		f.prev.next = f.next;
	else
		f.parent.child = f.next;
	if(f.next != nil)
		f.next.prev = f.prev;
	f.parent.bookmark = nil;
}

wstat(forest: ref Forest, f: ref File, new: Dir): string
{
	d := f.d;
	if(new.name != nil && new.name != d.name){
		if(f.parent != nil){
			if(forest.byname.find(namekey(f.parent, new.name)) != nil)
				return Eexists;
			forest.byname.del(namekey(f.parent, d.name));
			forest.byname.add(namekey(f.parent, new.name), f);
		}
		d.name = new.name;
	}
	d.uid = newstring(d.uid, new.uid);
	d.gid = newstring(d.gid, new.gid);
	d.muid = newstring(d.muid, new.muid);
	d.qid.vers = newint(d.qid.vers, new.qid.vers);
	d.qid.qtype = newint(d.qid.qtype, new.qid.qtype);
	d.mode = newint(d.mode, new.mode);
	d.atime = newint(d.atime, new.atime);
	d.mtime = newint(d.mtime, new.mtime);
	d.dtype = newint(d.dtype, new.dtype);
	d.dev = newint(d.dev, new.dev);
	if(new.length != ~big 0)
		d.length = new.length;
	return nil;
}

newstring(old, new: string): string
{
	if(new == nil)
		return old;
	return new;
}

newint(old, new: int): int
{
	if(new == ~0)
		return old;
	return new;
}
