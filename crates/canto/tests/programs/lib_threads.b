# Lock, Timers, Wait and Exception.
# stderr: from the child

implement Test;

include "sys.m";
	sys: Sys;
	print, sprint: import sys;
include "draw.m";
include "lock.m";
	lock: Lock;
	Semaphore: import lock;
include "timers.m";
	timers: Timers;
	Timer: import timers;
include "wait.m";
include "exception.m";

Test: module { init: fn(nil: ref Draw->Context, nil: list of string); };

counter := 0;

init(nil: ref Draw->Context, nil: list of string)
{
	sys = load Sys Sys->PATH;
	locking();
	timing();
	waiting();
	excepting();
}

locking()
{
	lock = load Lock Lock->PATH;
	lock->init();
	s := Semaphore.new();
	done := chan of int;
	for(i := 0; i < 4; i++)
		spawn count(s, done);
	for(i = 0; i < 4; i++)
		<-done;
	print("counted %d\n", counter);
}

count(s: ref Semaphore, done: chan of int)
{
	for(i := 0; i < 25; i++){
		s.obtain();
		n := counter;
		sys->sleep(0);
		counter = n + 1;
		s.release();
	}
	done <-= 1;
}

timing()
{
	timers = load Timers Timers->PATH;
	print("keeper %d\n", timers->init(5) > 0);
	began := sys->millisec();
	never := Timer.start(1000*Timers->Sec);
	stopped := Timer.start(1);
	late := Timer.start(60);
	early := Timer.start(20);
	stopped.stop();
	<-late.timeout;
	print("not too soon %d\n", sys->millisec() - began >= 55);
	<-early.timeout;
	alt {
	<-never.timeout =>	print("fired too soon\n");
	<-stopped.timeout =>	print("fired though stopped\n");
	<-early.timeout =>	print("fired twice\n");
	* =>			print("no others\n");
	}
	timers->shutdown();
}

waiting()
{
	wait := load Wait Wait->PATH;
	wait->init();
	(pid, name, status) := wait->parse("12 \"M\":a: \"b\"");
	print("%d %s %q\n", pid, name, status);

	fd := sys->open("/prog/" + string sys->pctl(0, nil) + "/wait", Sys->OREAD);
	pids := chan of int;
	spawn child(pids, nil);
	expected := <-pids;
	while(((pid, name, status) = wait->read(fd)).t0 != expected)
		;
	print("%s %q\n", name, status);

	p := array[2] of ref Sys->FD;
	sys->pipe(p);
	(nil, records) := wait->monitor(p[1]);
	sys->fprint(p[0], "7 \"Child\":fail:badly");
	p[0] = nil;
	do{
		(pid, name, status) = <-records;
		print("%d %q %q\n", pid, name, status);
	}while(pid > 0);
}

child(pids: chan of int, failure: string)
{
	pids <-= sys->pctl(0, nil);
	if(failure != nil)
		raise failure;
}

excepting()
{
	exc := load Exception Exception->PATH;
	print("none yet %q\n", exc->getexc(-1).t2);
	{
		raise "two words";
	}exception{
	* =>
		(nil, name, text) := exc->getexc(-1);
		print("%s %q\n", name, text);
	}
	sys->pctl(Sys->NEWPGRP, nil);
	print("modes %d %d\n", exc->setexcmode(7), exc->setexcmode(Exception->NOTIFYLEADER));
	{
		pids := chan of int;
		spawn child(pids, "from the child");
		<-pids;
		<-pids;
	}exception e {
	"*" =>
		print("leader caught %q\n", e);
	}
}
