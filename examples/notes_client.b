# The client of notes_server.b. Once the server is mounted, notes are ordinary files.
#
#	canto run examples/notes_client.b 'tcp!127.0.0.1!5640' milk 'two pints'	# writes a note
#	canto run examples/notes_client.b 'tcp!127.0.0.1!5640' milk			# removes it
#	canto run examples/notes_client.b 'tcp!127.0.0.1!5640'			# shows them all
implement NotesClient;

include "sys.m";
	sys: Sys;
include "draw.m";

NotesClient: module
{
	init: fn(nil: ref Draw->Context, argv: list of string);
};

# Any directory will do: the mount is seen by this program alone.
Notes: con "/chan/";

init(nil: ref Draw->Context, argv: list of string)
{
	sys = load Sys Sys->PATH;
	if(len argv < 2 || len argv > 4)
		fail("usage: notes_client address [name [text]]");
	(address, args) := (hd tl argv, tl tl argv);

	sys->pctl(Sys->FORKNS, nil);
	(ok, connection) := sys->dial(address, nil);
	if(ok < 0 || sys->mount(connection.dfd, nil, Notes, Sys->MREPL|Sys->MCREATE, nil) < 0)
		fail(sys->sprint("cannot mount %s: %r", address));

	case len args {
	0 =>
		show();
	1 =>
		if(sys->remove(Notes + hd args) < 0)
			fail(sys->sprint("cannot remove %s: %r", hd args));
	2 =>
		note := sys->create(Notes + hd args, Sys->OWRITE, 8r666);
		if(note == nil || sys->fprint(note, "%s\n", hd tl args) < 0)
			fail(sys->sprint("cannot write %s: %r", hd args));
	}
}

show()
{
	directory := sys->open(Notes, Sys->OREAD);
	for(;;){
		(count, entries) := sys->dirread(directory);
		if(count <= 0)
			return;
		for(i := 0; i < count; i++){
			sys->print("%s: ", entries[i].name);
			sys->stream(sys->open(Notes + entries[i].name, Sys->OREAD), sys->fildes(1), Sys->ATOMICIO);
		}
	}
}

fail(complaint: string)
{
	sys->fprint(sys->fildes(2), "notes_client: %s\n", complaint);
	raise "fail:" + complaint;
}
