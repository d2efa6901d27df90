# Native code frees small objects itself. Whatever they held last must go with them, and no more.
# flags: --audit
implement Test;

include "sys.m";
	sys: Sys;
include "draw.m";

Test: module {
	init: fn(nil: ref Draw->Context, nil: list of string);
};

Box: adt {
	name: string;
	left, right: cyclic ref Box;
	fd: ref Sys->FD;
};

ROUNDS: con 30000;

# A descriptor's number is used again only once it has been closed.
lowest(): int
{
	return sys->open("/dev/null", Sys->OREAD).fd;
}

# A chain of boxes with a file at its end. The shape decides what else each holds, and who shares it.
chain(depth, shape: int, shared: ref Box, fd: ref Sys->FD): ref Box
{
	box := ref Box(nil, nil, nil, fd);
	while(depth-- > 0)
		case shape {
		0 =>	box = ref Box(nil, box, nil, nil);
		1 =>	box = ref Box(nil, box, box, nil);
		2 =>	box = ref Box(shared.name, shared, box, shared.fd);
		3 =>	box = ref Box(string depth, shared, box, nil);
		}
	return box;
}

init(nil: ref Draw->Context, nil: list of string)
{
	sys = load Sys Sys->PATH;
	shared := ref Box("shared", nil, nil, sys->open("/dev/null", Sys->OREAD));
	free := lowest();
	(early, late) := (0, 0);
	for(i := 0; i < ROUNDS; i++) {
		box := chain(i%5, i/5%4, shared, sys->open("/dev/null", Sys->OREAD));
		early += lowest() == free;
		box = nil;
		late += lowest() != free;
	}
	sys->print("%d closed early, %d late; %s is open: %d\n", early, late, shared.name, sys->fstat(shared.fd).t0 == 0);
}
