# flags: --audit
# stderr: uncaught exception in Subject, thread 5: bottom
# Stops, steps and inspects threads through dbgctl. Instructions are found by disassembling them.
implement ProgDebug;

include "sys.m";
	sys: Sys;
include "draw.m";

ProgDebug: module
{
	init: fn(nil: ref Draw->Context, argv: list of string);
};

Subject: module
{
	run: fn(orders, answers: chan of int);
};

SUM, SPAWN, CATCH, BREAK, LOAD, END: con 1 + iota;

Thread: adt
{
	pid: int;
	debug: ref Sys->FD;
	orders, answers: chan of int;

	open: fn(t: self ref Thread, name: string, mode: int): ref Sys->FD;
	ask: fn(t: self ref Thread, request: string);
	events: fn(t: self ref Thread, count: int);
	state: fn(t: self ref Thread): string;
	calls: fn(t: self ref Thread): list of string;
	instruction: fn(t: self ref Thread, pc: int): string;
	show: fn(t: self ref Thread);
	mark: fn(t: self ref Thread, verb, opcode: string);
};

init(nil: ref Draw->Context, nil: list of string)
{
	sys = load Sys Sys->PATH;
	stepping();
	breaking();
	stopping();
	refusals();
}

stepping()
{
	sys->print("-- stepping\n");
	t := start(CATCH);
	t.mark("set", "raise");
	t.ask("cont");
	t.show();
	t.mark("del", "raise");
	t.ask("toret");
	sys->print("\t%d deep\n", len t.calls());

	t.orders <-= SUM;
	t.mark("set", "ret");
	t.ask("cont");
	t.show();
	t.mark("del", "ret");
	t.ask("step1");
	sys->print("\t%d deep\n", len t.calls());
	t.ask("toret");
	sys->print("\t%d deep\n", len t.calls());
	t.mark("set", "send");
	t.ask("cont");
	t.show();
	t.ask("step 1");
	sys->print("\tsum %d\n", <-t.answers);
	t.mark("del", "send");

	t.orders <-= SPAWN;
	t.mark("set", "spawn");
	t.ask("cont");
	t.ask("step 1");
	t.events(1);
	child := attach(t.pid + 1);
	sys->print("\tchild: %s\n", child.state());
	child.ask("start");
	sys->print("\tchild says %d\n", <-t.answers);

	t.orders <-= LOAD;
	spawn finish(t);
	t.ask("cont");
	t.events(4);
	t.ask("step 1");
}

# Lets the thread block first, so that it has to report that.
finish(t: ref Thread)
{
	<-t.answers;
	await(t, "recv");
	t.orders <-= END;
}

breaking()
{
	sys->print("-- breaking\n");
	t := start(BREAK);
	ended := t.open("wait", Sys->OREAD);
	t.ask("cont");
	t.events(1);
	t.show();
	t.ask("step 1");
	t.debug = nil;
	sys->print("%s\n", read(ended));

	t = start(SUM);
	ended = t.open("wait", Sys->OREAD);
	t.ask("maim");
	t.ask("step 1");
	sys->fprint(t.open("ctl", Sys->OWRITE), "kill");
	sys->print("%s\n", read(ended));

	t = start(SUM);
	sys->fprint(t.open("ctl", Sys->OWRITE), "kill");
	t.events(1);
}

stopping()
{
	sys->print("-- stopping\n");
	count := ref Counter(0, 0);
	spawn spin(count);
	while(count.rounds == 0)
		sys->sleep(0);
	t := attach(count.pid);
	sys->fprint(t.debug, "stop");
	await(t, "debug");
	rounds := count.rounds;
	sys->sleep(5);
	sys->print("stands still: %d\n", count.rounds == rounds);
	sys->fprint(t.debug, "unstop");
	while(count.rounds == rounds)
		sys->sleep(0);

	# A stop cuts a cont short, and so does the death of the thread that asked for it.
	t.ask("step 1");
	done := chan of int;
	spawn carry_on(t, done);
	<-done;
	await(t, "ready");
	attach(t.pid).ask("step 1");
	t.ask("start");
	sys->fprint(t.debug, "stop");
	<-done;
	sys->fprint(t.debug, "unstop");
	sys->print("%s\n", t.state());
	spawn carry_on(t, done);
	asker := attach(<-done);
	await(t, "ready");
	sys->fprint(asker.open("ctl", Sys->OWRITE), "kill");
	while(sys->fprint(t.debug, "step 1") < 0)
		;
	sys->fprint(t.open("ctl", Sys->OWRITE), "kill");
	t.events(1);
}

Counter: adt
{
	pid, rounds: int;
};

spin(count: ref Counter)
{
	count.pid = sys->pctl(0, nil);
	for(;;)
		count.rounds++;
}

carry_on(t: ref Thread, done: chan of int)
{
	done <-= sys->pctl(0, nil);
	sys->fprint(t.debug, "cont");
	sys->print("cont: %r\n");
	done <-= 0;
}

refusals()
{
	sys->print("-- refusals\n");
	t := attach(sys->pctl(0, nil));
	requests := array[] of {"step 1", "", "jump", "cont 1", "step x", "bpt set a", "bpt set a b", "bpt move a 1"};
	for(i := 0; i < len requests; i++)
		if(sys->write(t.debug, array of byte (requests[i] + "\n"), len requests[i] + 1) < 0)
			sys->print("%r\n");
	heap := t.open("heap", Sys->ORDWR);
	for(queries := list of {"999999+1.I1", "0+999.I1", "0+0.I1", "0.I1"}; queries != nil; queries = tl queries)
		if(sys->fprint(heap, "%s", hd queries) < 0 || sys->pread(heap, array[9] of byte, 9, big 0) < 0)
			sys->print("%s: %r\n", hd queries);
	sys->print("%d %r\n", t.open("dbgctl", Sys->OREAD) == nil);
	sys->fprint(t.open("ctl", Sys->OWRITE), "private");
	sys->print("%d %r\n", t.open("dbgctl", Sys->ORDWR) == nil);
}

# A new thread in the subject, which has been given this order and has halted before obeying it.
start(order: int): ref Thread
{
	(orders, answers, started) := (chan[1] of int, chan[1] of int, chan of int);
	spawn run(load Subject "prog_debug_subject.dis", orders, answers, started);
	t := attach(<-started);
	(t.orders, t.answers) = (orders, answers);
	await(t, "recv");
	sys->fprint(t.debug, "stop");
	orders <-= order;
	sys->fprint(t.debug, "step 0");
	sys->fprint(t.debug, "unstop");
	return t;
}

run(subject: Subject, orders, answers, started: chan of int)
{
	started <-= sys->pctl(0, nil);
	subject->run(orders, answers);
}

attach(pid: int): ref Thread
{
	t := ref Thread(pid, nil, nil, nil);
	t.debug = t.open("dbgctl", Sys->ORDWR);
	return t;
}

await(t: ref Thread, state: string)
{
	while(t.state() != state)
		sys->sleep(0);
}

Thread.open(t: self ref Thread, name: string, mode: int): ref Sys->FD
{
	return sys->open(sys->sprint("/prog/%d/%s", t.pid, name), mode);
}

Thread.ask(t: self ref Thread, request: string)
{
	answer := "done";
	if(sys->fprint(t.debug, "%s", request) < 0)
		answer = sys->sprint("%r");
	sys->print("%s: %s\n", request, answer);
}

Thread.show(t: self ref Thread)
{
	pc := hex(word(hd t.calls(), 1));
	sys->print("\t%s, %d deep, at %s\n", t.state(), len t.calls(), word(t.instruction(pc), 0));
}

Thread.events(t: self ref Thread, count: int)
{
	while(count-- > 0)
		sys->print("\tevent: %s\n", read(t.debug));
}

Thread.state(t: self ref Thread): string
{
	return word(read(t.open("status", Sys->OREAD)), 4);
}

Thread.calls(t: self ref Thread): list of string
{
	return sys->tokenize(read(t.open("stack", Sys->OREAD)), "\n").t1;
}

Thread.instruction(t: self ref Thread, pc: int): string
{
	heap := t.open("heap", Sys->ORDWR);
	sys->fprint(heap, "%d+0x%s.I1", pc, word(hd t.calls(), 3));
	return read(heap);
}

# Sets or deletes a breakpoint at each instruction with this opcode.
Thread.mark(t: self ref Thread, verb, opcode: string)
{
	for(pc := 0; (text := t.instruction(pc)) != nil; pc++)
		if(word(text, 0) == opcode)
			sys->fprint(t.debug, "bpt %s %s %d", verb, word(hd t.calls(), 5), pc);
}

read(file: ref Sys->FD): string
{
	buffer := array[1000] of byte;
	if((count := sys->pread(file, buffer, len buffer, big 0)) < 0)
		return sys->sprint("%r");
	return string buffer[:count];
}

word(text: string, index: int): string
{
	for(words := sys->tokenize(text, " \t\n").t1; index > 0; index--)
		words = tl words;
	return hd words;
}

hex(text: string): int
{
	number := 0;
	for(i := 0; i < len text; i++)
		number = number * 16 + (text[i] & 15) + (text[i] >> 6) * 9;
	return number;
}
