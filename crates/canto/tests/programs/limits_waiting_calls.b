# What threads hold on the host while they wait is bounded, however many of them there are.
# flags: --heap 16M

implement Test;

include "sys.m";
	sys: Sys;
include "draw.m";
include "keyring.m";

Test: module { init: fn(nil: ref Draw->Context, nil: list of string); };

long: string;
ends := array[2] of ref Sys->FD;

init(nil: ref Draw->Context, nil: list of string)
{
	sys = load Sys Sys->PATH;
	while(len long < 60000)
		long[len long] = 'a';
	sys->pipe(ends);
	spawn stall(sys->file2chan("/chan", "endless.dis"));
	sizes := array[] of {1000, 45, 600};
	for(kind := 0; kind < 3; kind++){
		refusals := chan[2000] of string;
		pids := chan of int;
		spawn crowd(kind, sizes[kind], refusals, pids);
		group := <-pids;
		sys->print("%s\n", <-refusals);
		sys->fprint(sys->open(sys->sprint("/prog/%d/ctl", group), Sys->OWRITE), "killgrp");
	}
}

# Serves the first 7 MB of a file, and never the rest.
stall(file: ref Sys->FileIO)
{
	data := array[1 << 17] of byte;
	for(;;){
		(offset, nil, nil, reply) := <-file.read;
		if(reply != nil && offset < 7000000)
			reply <-= (data, nil);
	}
}

crowd(kind, size: int, refusals: chan of string, pids: chan of int)
{
	pid := sys->pctl(Sys->NEWPGRP, nil);
	kr := load Keyring Keyring->PATH;
	while(size-- > 0)
		spawn wait(kind, kr, refusals);
	pids <-= pid;
	<-pids;
}

wait(kind: int, kr: Keyring, refusals: chan of string)
{
	{
		case kind {
		0 =>	sys->mount(ends[0], nil, long, Sys->MREPL, long);
		1 =>	load Test "/chan/endless.dis";
		2 =>	kr->getmsg(ends[0]);
		}
	}exception{
	"out of memory: heap" =>	;
	}
	refusals <-= sys->sprint("%r");
}
