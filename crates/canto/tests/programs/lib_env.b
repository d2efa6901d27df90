# Env, Workdir and Random: the modules that are views of a device.

implement Test;

include "sys.m";
	sys: Sys;
	print, sprint: import sys;
include "draw.m";
include "env.m";
include "workdir.m";
include "keyring.m";
include "security.m";

Test: module { init: fn(nil: ref Draw->Context, nil: list of string); };

init(nil: ref Draw->Context, nil: list of string)
{
	sys = load Sys Sys->PATH;
	env := load Env Env->PATH;
	print("new %d, %d left\n", env->new() >= 0, len env->getall());
	print("set %d %d\n", env->setenv("a", "a long value"), env->setenv("", "x"));
	env->setenv("a", "é");
	print("%q %q\n", env->getenv("a"), env->getenv("unset"));
	long := string array[10000] of {* => byte 'x'};
	env->setenv("long", long);
	print("long %d\n", env->getenv("long") == long);
	env->setenv("long", nil);
	done := chan of int;
	spawn child(env, done);
	<-done;
	for(l := env->getall(); l != nil; l = tl l)
		print("%s=%s\n", (hd l).t0, (hd l).t1);

	workdir := load Workdir Workdir->PATH;
	before := workdir->init();
	sys->create("sub", Sys->OREAD, Sys->DMDIR|8r777);
	sys->chdir("sub");
	print("workdir %d\n", workdir->init() == before + "/sub");

	random := load Random Random->PATH;
	for(which := Random->ReallyRandom; which <= Random->NotQuiteRandom; which++){
		(first, second) := (random->randomint(which), random->randomint(which));
		print("random %d %d %d\n", len random->randombuf(which, 9), len random->randombuf(which, 0), first != second);
	}
}

child(env: Env, done: chan of int)
{
	env->clone();
	env->setenv("a", env->getenv("a") + " changed");
	print("child %s\n", env->getenv("a"));
	done <-= 1;
}
