# flags: --audit --heap 16M
# Takes each kind of profile of another module, which has already had time to be compiled.
implement ProfDevice;

include "sys.m";
	sys: Sys;
include "draw.m";

ProfDevice: module
{
	init: fn(nil: ref Draw->Context, argv: list of string);
};

Subject: module
{
	repeat: fn(rounds: int): int;
	hoard: fn(count, size: int);
	tangle: fn(count: int);
};

FIRST: con "/prof/00000001/";

subject: Subject;

init(nil: ref Draw->Context, nil: list of string)
{
	sys = load Sys Sys->PATH;
	subject = load Subject "prof_device_subject.dis";
	subject->repeat(1000000);
	sys->bind("#P", "/prof", Sys->MREPL);
	coverage();
	memory();
	time();
	refusals();
}

coverage()
{
	(go, done) := (chan of int, chan of int);
	spawn outsider(go, done);
	tell("module Other");
	tell("module Subject");
	tell("startcp " + string sys->pctl(0, nil));
	spawn child(done);
	<-done;
	go <-= 1;
	<-done;
	subject->repeat(400);
	tell("stop");
	subject->repeat(400);

	sys->print("%s| %s| %s %s\n", names("/prof"), names(FIRST), read(FIRST + "name"), read(FIRST + "path"));
	# The loop's test may be executed once more than its body.
	(calls, rare, common) := (0, 0, 0);
	for(pairs := histogram(); pairs != nil; pairs = tl pairs)
		case (hd pairs).t1 {
		2 =>	calls = 1;
		110 =>	rare = 1;
		440 or 442 =>	common = 1;
		* =>	sys->print("unexpected count %d\n", (hd pairs).t1);
		}
	sys->print("counted: %d %d %d\n", calls, rare, common);

	stale := sys->open(FIRST + "histogram", Sys->OREAD);
	sys->print("%d %r\n", sys->read(stale, array[1] of byte, 1));
	tell("end");
	sys->print("%s| %d %r\n", names("/prof"), sys->read(stale, array[40] of byte, 40));
}

child(done: chan of int)
{
	done <-= subject->repeat(40);
}

outsider(go, done: chan of int)
{
	<-go;
	done <-= subject->repeat(7);
}

memory()
{
	tell("module Subject");
	tell("startmp");
	subject->hoard(100, 1000);
	show_memory("small blocks", 100000, 100000);
	subject->hoard(2, 120000);
	show_memory("large blocks", 240000, 240000);
	subject->hoard(50, 1000);
	show_memory("fewer", 50000, 240000);
	subject->hoard(0, 0);
	show_memory("none", 0, 240000);
	subject->tangle(40000);
	sys->print("cycles are collected: %d\n", (hd histogram()).t1 < 16 << 20);
	tell("end");
}

# A block is up to a third larger than was asked for.
show_memory(title: string, in_use, peak: int)
{
	(module_bytes, instruction_bytes) := (array[2] of {* => 0}, 0);
	for(pairs := histogram(); pairs != nil; pairs = tl pairs){
		(bucket, bytes) := hd pairs;
		if(bucket < 2)
			module_bytes[bucket] = bytes;
		else if(bucket % 2 == 0)
			instruction_bytes += bytes;
	}
	sys->print("%s: %d %d %d\n", title, near(module_bytes[0], in_use), near(module_bytes[1], peak),
		instruction_bytes == module_bytes[0]);
}

near(bytes, asked: int): int
{
	return bytes >= asked && bytes <= asked + asked / 3;
}

time()
{
	tell("module prof_device_subject.b");
	tell("interval 1");
	tell("start");
	while(len histogram() < 3)
		subject->repeat(100000);
	tell("stop");
	sys->print("sampled: %s| %s\n", names("/prof"), read(FIRST + "name"));
	tell("end");
}

refusals()
{
	requests := list of {"", "begin", "start now", "interval 0", "interval x", "startcp 9999", "startmp13"};
	for(; requests != nil; requests = tl requests)
		tell(hd requests);
	sys->print("%d %r\n", sys->open("/prof/ctl", Sys->OREAD) == nil);
	sys->pctl(Sys->NODEVS, nil);
	sys->print("%d %r\n", sys->bind("#P", "/prof", Sys->MREPL));
}

tell(request: string)
{
	if(sys->fprint(sys->open("/prof/ctl", Sys->OWRITE), "%s\n", request) < 0)
		sys->print("%s: %r\n", request);
}

# In ascending order.
histogram(): list of (int, int)
{
	return pairs_from(sys->open(FIRST + "histogram", Sys->OREAD));
}

pairs_from(file: ref Sys->FD): list of (int, int)
{
	buffer := array[40] of byte;
	if((count := sys->read(file, buffer, len buffer)) <= 0)
		return nil;
	words := sys->tokenize(string buffer[:count], " ").t1;
	return (int hd words, int hd tl words) :: pairs_from(file);
}

read(path: string): string
{
	buffer := array[100] of byte;
	return string buffer[:sys->read(sys->open(path, Sys->OREAD), buffer, len buffer)];
}

names(path: string): string
{
	(count, entries) := sys->dirread(sys->open(path, Sys->OREAD));
	text := "";
	for(i := 0; i < count; i++)
		text += entries[i].name + " ";
	return text;
}
