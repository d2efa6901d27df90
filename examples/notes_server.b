# A file server: a directory of notes that lives in memory and is shared over the network.
#
#	canto run examples/notes_server.b 'tcp!127.0.0.1!5640'
#
# Styxservers does the bookkeeping of 9P and Nametree keeps the directory, which leaves the
# contents of the files to us. Anybody who can reach the address can use the notes.
implement NotesServer;

include "sys.m";
	sys: Sys;
include "draw.m";
include "styx.m";
	Tmsg, Rmsg: import Styx;
include "styxservers.m";
	styxservers: Styxservers;
	Fid, Navigator, Styxserver: import styxservers;
	nametree: Nametree;
	Tree: import nametree;
include "tables.m";
	tables: Tables;
	Table: import tables;

NotesServer: module
{
	init: fn(nil: ref Draw->Context, argv: list of string);
};

Note: adt
{
	entry:	Sys->Dir;
	text:	array of byte;
};

Root: con big 0;
LongestNote: con 64*1024;

tree: ref Tree;
notes: ref Table[ref Note];	# by qid path
lastpath := Root;

init(nil: ref Draw->Context, argv: list of string)
{
	sys = load Sys Sys->PATH;
	if(len argv != 2)
		fail("usage: notes_server address");
	(ok, announcement) := sys->announce(hd tl argv);
	if(ok < 0)
		fail(sys->sprint("cannot announce %s: %r", hd tl argv));

	# The server has one client, this name space, from which it is exported to all callers.
	pipe := array[2] of ref Sys->FD;
	sys->pipe(pipe);
	spawn serve(pipe[0]);
	if(sys->mount(pipe[1], nil, "/chan", Sys->MREPL|Sys->MCREATE, nil) < 0)
		fail(sys->sprint("cannot mount: %r"));

	sys->print("serving notes on ");
	sys->stream(sys->open(announcement.dir + "/local", Sys->OREAD), sys->fildes(1), Sys->ATOMICIO);
	for(;;){
		(called, call) := sys->listen(announcement);
		if(called < 0)
			fail(sys->sprint("cannot listen: %r"));
		sys->export(sys->open(call.dir + "/data", Sys->ORDWR), "/chan", Sys->EXPASYNC);
	}
}

serve(connection: ref Sys->FD)
{
	styx := load Styx Styx->PATH;
	styx->init();
	styxservers = load Styxservers Styxservers->PATH;
	styxservers->init(styx);
	nametree = load Nametree Nametree->PATH;
	nametree->init();
	tables = load Tables Tables->PATH;
	notes = Table[ref Note].new(31, nil);

	navigation: chan of ref Styxservers->Navop;
	(tree, navigation) = nametree->start();
	root := Sys->zerodir;
	(root.name, root.qid, root.mode) = (".", Sys->Qid(Root, 0, Sys->QTDIR), Sys->DMDIR|8r777);
	tree.create(Root, root);

	(requests, server) := Styxserver.new(connection, Navigator.new(navigation), Root);
	while((request := <-requests) != nil){
		refusal: string;
		pick r := request {
		Readerror =>
			return;
		Create =>
			refusal = create(server, r);
		Open =>
			fid := server.open(r);
			if(fid != nil && (r.mode & Sys->OTRUNC) && (note := notes.find(int fid.path)) != nil)
				settext(note, nil);
		Read =>
			(fid, nil) := server.canread(r);
			if(fid != nil && (note := notes.find(int fid.path)) != nil)
				server.reply(styxservers->readbytes(r, note.text));
			else
				server.read(r);	# the directory, or an error
		Write =>
			refusal = write(server, r);
		Remove =>
			refusal = remove(server, r);
		* =>
			server.default(request);
		}
		if(refusal != nil)
			server.error(request, refusal);
	}
}

# Each of these replies, or else returns the reason why not.

create(server: ref Styxserver, r: ref Tmsg.Create): string
{
	(fid, mode, entry, refusal) := server.cancreate(r);
	if(fid == nil)
		return refusal;
	if(r.perm & Sys->DMDIR)
		return "a note cannot be a directory";
	entry.qid = Sys->Qid(++lastpath, 0, Sys->QTFILE);
	if((refusal = tree.create(Root, *entry)) != nil)
		return refusal;
	notes.add(int lastpath, ref Note(*entry, nil));
	fid.open(mode, entry.qid);
	server.reply(ref Rmsg.Create(r.tag, entry.qid, server.iounit()));
	return nil;
}

write(server: ref Styxserver, r: ref Tmsg.Write): string
{
	(fid, refusal) := server.canwrite(r);
	if(fid == nil)
		return refusal;
	if((note := notes.find(int fid.path)) == nil)
		return Styxservers->Enotfound;
	if(r.offset > big (LongestNote - len r.data))
		return "note too long";
	text := note.text;
	if((end := int r.offset + len r.data) > len text){
		text = array[end] of {* => byte 0};
		text[0:] = note.text;
	}
	text[int r.offset:] = r.data;
	settext(note, text);
	server.reply(ref Rmsg.Write(r.tag, len r.data));
	return nil;
}

remove(server: ref Styxserver, r: ref Tmsg.Remove): string
{
	# A remove gives up its fid even if it fails.
	if((fid := server.getfid(r.fid)) == nil)
		return Styxservers->Ebadfid;
	server.delfid(fid);
	if(!notes.del(int fid.path))
		return Styxservers->Eperm;
	tree.remove(fid.path);
	server.reply(ref Rmsg.Remove(r.tag));
	return nil;
}

settext(note: ref Note, text: array of byte)
{
	note.text = text;
	note.entry.length = big len text;
	tree.wstat(note.entry.qid.path, note.entry);
}

fail(complaint: string)
{
	sys->fprint(sys->fildes(2), "notes_server: %s\n", complaint);
	raise "fail:" + complaint;
}
