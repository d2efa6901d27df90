# Threads make system calls at random, and are killed in the middle of them. No sequence may crash
# the host, hang it or miscount a reference. The arguments are the first seed and how many to try.
# flags: --root . --no-net --audit
# args: 1 40
implement SysAtRandom;

include "sys.m";
	sys: Sys;
include "draw.m";

SysAtRandom: module
{
	init: fn(nil: ref Draw->Context, argv: list of string);
};

WORKERS: con 6;
TURNS: con 600;

starts := array[] of {
	"a", "b", "a", "/a/b", ".", "/", "/env", "/chan", "/fd", "#|", "#s", "#sx", "#e", "#d", "#D", "#U", "#B", "/dev/null",
};
names := array[] of {
	"a", "b", "a", "b", "..", ".", "data", "data1", "0", "1", "2", "3ctl", "clone", "ctl", "secretin", "module",
};
progfiles := array[] of {
	"ctl", "ctl", "wait", "ns", "fd", "stack", "status", "heap", "exception", "pgrp", ".",
};
messages := array[] of {
	"", "x", "kill", "killgrp", "exceptions propagate", "exceptions notifyleader", "fd 0", "fd 1", "alg sha1",
	"alg rc4_40 md5", "0x40010.C3", "0xfffffffe.L9", "0x40100.c99", "8.A99", "\u0013\0\0\0d\0\0\0 \0\0\u0006\09P2000",
};
numbers := array[] of {0, 0, 0, 1, 1, 2, 2, 3, 4, 5, 6, 16, 64, 8192, -1, 16r7fffffff};

state: int;
pids: array of int;
files: array of ref Sys->FD;
buffer: array of byte;

init(nil: ref Draw->Context, argv: list of string)
{
	sys = load Sys Sys->PATH;
	(first, count) := (int hd tl argv, int hd tl tl argv);
	buffer = array[70000] of byte;
	sys->create("sandpit", Sys->OREAD, Sys->DMDIR|8r777);
	for(seed := first; seed < first + count; seed++){
		state = seed;
		(pids, files) = (array[WORKERS] of {* => 0}, array[8] of ref Sys->FD);
		finished := chan of int;
		spawn round(finished);
		<-finished;
	}
	sys->print("survived\n");
}

round(finished: chan of int)
{
	sys->pctl(Sys->NEWFD|Sys->FORKNS|Sys->NEWENV, nil);
	sys->chdir("sandpit");
	for(turn := 0; turn < TURNS; turn++){
		if(turn % 8 == 0){
			worker := random(WORKERS);
			kill(pids[worker]);
			spawn work(worker);
		}
		sys->sleep(0);
	}
	for(worker := 0; worker < WORKERS; worker++)
		kill(pids[worker]);
	finished <-= 1;
}

kill(pid: int)
{
	sys->fprint(sys->open("#p/" + string pid + "/ctl", Sys->OWRITE), "killgrp");
}

work(worker: int)
{
	pids[worker] = sys->pctl(Sys->NEWPGRP, nil);
	for(calls := 0; calls < 300; calls++){
		{
			call();
		} exception {
		"write on closed pipe" or "killed" =>
			;
		}
		if(random(4) == 0)
			sys->sleep(0);
	}
}

call()
{
	slot := random(len files);
	(file, other) := (files[slot], files[random(len files)]);
	case random(28) {
	0 to 3 =>	keep(slot, sys->open(path(), number()));
	4 =>	keep(slot, sys->create(path(), number(), 8r777));
	5 =>	keep(slot, sys->create(path(), Sys->OREAD, Sys->DMDIR|8r777));
	6 =>	sys->pipe(files[slot:]);
	7 =>	sys->read(file, buffer, number());
	8 =>	sys->pread(file, buffer, number(), big number());
	9 =>	sys->pwrite(file, buffer, number(), big random(100));
	10 or 11 =>	sys->fprint(file, "%s", messages[random(len messages)]);
	12 =>	sys->seek(file, big random(9), number());
	13 =>	sys->dirread(file);
	14 =>	sys->remove(path());
	15 =>	sys->bind(path(), path(), number());
	16 =>	sys->unmount(nil, path());
	17 =>	sys->unmount(path(), path());
	18 =>	sys->mount(file, nil, path(), number(), nil);
	19 =>	sys->export(file, path(), random(2));
	20 =>	loop_back();
	21 =>	sys->chdir(path());
	22 =>	sys->dup(random(8), random(8) - 1);
	23 =>	sys->pctl(1 << random(8) & ~(Sys->NEWPGRP|Sys->NODEVS), random(8) :: nil);
	24 =>	rename(file);
	25 =>	files[slot] = nil;
	26 =>
		if((served := sys->file2chan(starts[7 + 3 * random(2)], names[random(4)])) != nil)
			serve(served);
	27 =>
		sys->fversion(file, number(), nil);
		keep(slot, sys->fauth(other, nil));
	}
}

keep(slot: int, file: ref Sys->FD)
{
	if(file != nil)
		files[slot] = file;
}

# Mounts a part of the name space on another.
loop_back()
{
	ends := array[2] of ref Sys->FD;
	if(sys->pipe(ends) == 0 && sys->export(ends[0], path(), Sys->EXPASYNC) == 0)
		sys->mount(ends[1], nil, path(), Sys->MCREATE|random(3), nil);
}

rename(file: ref Sys->FD)
{
	changes := sys->nulldir;
	changes.name = names[random(len names)];
	changes.length = big (random(3) - 1);
	sys->fwstat(file, changes);
	sys->wstat(path(), sys->fstat(file).t1);
}

serve(file: ref Sys->FileIO)
{
	for(count := random(5); count > 0; count--)
		alt {
		(nil, nil, nil, reply) := <-file.read =>
			if(reply != nil && random(4) > 0)
				reply <-= (buffer[:random(100)], messages[random(2)]);
		(nil, nil, nil, reply) := <-file.write =>
			if(reply != nil && random(4) > 0)
				reply <-= (number(), messages[random(2)]);
		}
}

path(): string
{
	if(random(8) == 0)
		return sys->sprint("#p/%d/%s", pids[random(WORKERS)], progfiles[random(len progfiles)]);
	text := starts[random(len starts)];
	while(random(2) == 0)
		text += "/" + names[random(len names)];
	return text;
}

number(): int
{
	return numbers[random(len numbers)];
}

random(bound: int): int
{
	state = state * 1103515245 + 12345;
	return (state >> 16 & 16r7fff) % bound;
}
