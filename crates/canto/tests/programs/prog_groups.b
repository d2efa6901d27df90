# Process groups: killgrp, and exceptions that propagate or go to the leader.
implement ProgGroups;

include "sys.m";
	sys: Sys;
include "draw.m";

ProgGroups: module
{
	init: fn(nil: ref Draw->Context, argv: list of string);
};

control(pid: int, request: string): string
{
	ctl := sys->open(sys->sprint("/prog/%d/ctl", pid), Sys->OWRITE);
	if(ctl == nil)
		return "gone";
	if(sys->fprint(ctl, "%s", request) < 0)
		return sys->sprint("%r");
	return "ok";
}

contents(pid: int, file: string): string
{
	buf := array[256] of byte;
	n := sys->read(sys->open(sys->sprint("/prog/%d/%s", pid, file), Sys->OREAD), buf, len buf);
	if(n < 0)
		return nil;
	return string buf[:n];
}

member(pids: chan of int, news: chan of string)
{
	{
		pids <-= sys->pctl(0, nil);
		sys->sleep(1000*1000);
	} exception e {
	"*" =>
		news <-= "member caught " + e;
	}
}

failing()
{
	raise "fail:trouble";
}

leader(policy: string, pids: chan of int, news: chan of string)
{
	pid := sys->pctl(Sys->NEWPGRP, nil);
	if(policy != nil)
		control(pid, "exceptions " + policy);
	own := chan of int;
	spawn member(own, news);
	pids <-= <-own;
	pids <-= pid;
	{
		spawn failing();
		<-own;
	} exception e {
	"*" =>
		news <-= "leader caught " + e;
	}
}

suicide(pids: chan of int, news: chan of string)
{
	pid := sys->pctl(Sys->NEWPGRP, nil);
	news <-= "own group: " + control(pid, "killgrp");
	pids <-= pid;
	control(pid, "kill");
	news <-= "outlived its own kill";
}

gone(pid: int)
{
	while(contents(pid, "pgrp") != nil)
		sys->sleep(1);
}

init(nil: ref Draw->Context, nil: list of string)
{
	sys = load Sys Sys->PATH;
	pids := chan of int;
	news := chan[4] of string;

	spawn leader(nil, pids, news);
	(follower, head) := (<-pids, 0);
	head = <-pids;
	sys->print("same group: %d\n", int contents(follower, "pgrp") == head);
	sys->print("not a leader: %s\n", control(follower, "exceptions propagate"));
	sys->print("%s\n", control(head, "exceptions sideways"));
	sys->print("%s\n", control(head, "kill now"));
	sys->print("%s\n", control(head, "dance 'a jig'"));
	sys->print("killgrp: %s\n", control(follower, "killgrp\n"));
	gone(follower);
	sys->print("leader: %s\n", control(head, "kill"));

	spawn leader("notifyleader", pids, news);
	follower = <-pids;
	<-pids;
	sys->print("%s\n", <-news);
	gone(follower);

	spawn leader("propagate", pids, news);
	<-pids;
	<-pids;
	first := <-news;
	second := <-news;
	if(first > second)
		(first, second) = (second, first);
	sys->print("%s\n%s\n", first, second);

	spawn suicide(pids, news);
	sys->print("%s\n", <-news);
	gone(<-pids);
	alt {
	s := <-news =>
		sys->print("%s\n", s);
	* =>
		sys->print("no more news\n");
	}

	{
		raise "mishap here";
	} exception {
	"*" =>
		(nil, words) := sys->tokenize(contents(sys->pctl(0, nil), "exception"), " ");
		sys->print("last exception: %s %s\n", hd tl words, hd tl tl words);
	}
}
