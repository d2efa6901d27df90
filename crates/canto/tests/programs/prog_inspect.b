# Reads a waiting thread's arguments through /prog, as Inferno's stack command does, and kills it.
implement ProgInspect;

include "sys.m";
	sys: Sys;
include "draw.m";

ProgInspect: module
{
	init: fn(nil: ref Draw->Context, argv: list of string);
};

# Where a frame's arguments begin.
ARGUMENTS: con 32;

directory: string;

init(nil: ref Draw->Context, nil: list of string)
{
	sys = load Sys Sys->PATH;
	started := chan of int;
	spawn sleeper(-7, "héllo", 2.5, array[] of {byte 1, byte 2}, 40 :: nil, started);
	directory = "/prog/" + string <-started;
	sys->sleep(0);

	frame := hex(contents(open("stack", Sys->OREAD))) + ARGUMENTS;
	heap := open("heap", Sys->ORDWR);
	sys->print("%s%s\n%s", query(heap, frame, "W1"), query(heap, frame + 4, "C1"), query(heap, frame + 8, "R1"));
	sys->print("%s", query(heap, second(query(heap, frame + 16, "A1")), "B2"));
	sys->print("%s", query(heap, second(query(heap, frame + 20, "L1")), "W1"));
	sys->print("%s\n", query(heap, frame, "Z1"));

	(control, wait) := (open("ctl", Sys->OWRITE), open("wait", Sys->OREAD));
	sys->fprint(control, "private");
	sys->print("%d %r\n", open("heap", Sys->ORDWR) == nil);
	sys->fprint(control, "kill");
	sys->print("%s\n", contents(wait));
}

sleeper(number: int, text: string, ratio: real, bytes: array of byte, cells: list of int, started: chan of int)
{
	started <-= sys->pctl(0, nil);
	sys->sleep(1 << 30);
	sys->print("%d %s %g %d %d\n", number, text, ratio, len bytes, hd cells);
}

open(name: string, mode: int): ref Sys->FD
{
	return sys->open(directory + "/" + name, mode);
}

contents(file: ref Sys->FD): string
{
	buffer := array[200] of byte;
	return string buffer[:sys->pread(file, buffer, len buffer, big 0)];
}

query(heap: ref Sys->FD, address: int, format: string): string
{
	if(sys->fprint(heap, "0x%ux.%s", address, format) < 0)
		return sys->sprint("%r");
	return contents(heap);
}

# The address after the point.
second(answer: string): int
{
	return hex(hd tl sys->tokenize(answer, ".").t1);
}

hex(text: string): int
{
	number := 0;
	for(i := 0; text[i] > ' '; i++)
		number = number * 16 + (text[i] & 15) + (text[i] >> 6) * 9;
	return number;
}
