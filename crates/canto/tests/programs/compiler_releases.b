# A pipe end closes as soon as the last temporary or block variable that holds it is dead.
implement Releases;

include "sys.m";
	sys: Sys;
include "draw.m";

Releases: module
{
	init: fn(nil: ref Draw->Context, nil: list of string);
};

Box: adt {
	n: int;
	fd: ref Sys->FD;
};

Crowd: adt {
	a, b, c, d, e: string;
	fd: ref Sys->FD;
};

near: ref Sys->FD;

far(): ref Sys->FD
{
	p := array[2] of ref Sys->FD;
	sys->pipe(p);
	near = p[0];
	return p[1];
}

box(): ref Box
{
	return ref Box(1, far());
}

both(): (int, ref Sys->FD)
{
	return (1, far());
}

# Writing to a pipe whose other end is closed raises an exception.
check(what: string)
{
	state := "open";
	{
		if(sys->fprint(near, "x") < 0)
			state = "closed";
	} exception {
	* => state = "closed";
	}
	sys->print("%s: %s\n", what, state);
}

take(fd: ref Sys->FD)
{
	check("argument, held");
	fd = nil;
	check("argument, dropped");
}

init(nil: ref Draw->Context, nil: list of string)
{
	sys = load Sys Sys->PATH;
	if(far() != nil)
		check("condition, true");
	if(far() == nil)
		exit;
	check("condition, false");
	if(box().n == 2 || real box().n < 0.0)
		exit;
	check("field in a condition");
	for(i := 0; i < box().n; i++)
		check("loop test");
	check("after the loop");
	case box().n {
	1 => check("case subject");
	}
	(n, nil) := both();
	check("discarded member");
	take(far());

	for(;;){
		fd := far();
		if(n){
			other := fd;
			check("in the block");
			break;
		}
	}
	check("break");
	for(i = 0; i < 2; i++){
		unset: ref Sys->FD;
		if(i == 0){
			unset = far();
			continue;
		}
		check("continue, then " + string (unset == nil));
	}
	{
		crowd: Crowd;
		crowd.fd = far();
	}
	check("large adt");
	{
		fd := far();
		n = box().n / (n - 1);
	} exception {
	* => check("handler");
	}

	c := chan[1] of ref Sys->FD;
	full := chan of ref Sys->FD;
	alt {
	full <-= far() => exit;
	* => check("unsent");
	}
	c <-= far();
	alt {
	<-c => check("received and unused");
	<-full => exit;
	}
}
