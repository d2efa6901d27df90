# Runs `subject.dis 3` under Inferno's Debug module, obeying its own arguments in turn.
implement Debugger;

include "sys.m";
	sys: Sys;
include "draw.m";
include "debug.m";
	debug: Debug;
	Exp, Module, Prog, Sym: import debug;

Debugger: module
{
	init: fn(nil: ref Draw->Context, argv: list of string);
};

SUBJECT: con "subject.dis";

init(nil: ref Draw->Context, argv: list of string)
{
	sys = load Sys Sys->PATH;
	debug = load Debug Debug->PATH;
	debug->init();
	(thread, error) := debug->startprog(SUBJECT, ".", nil, SUBJECT :: "3" :: nil);
	if(thread == nil)
		raise "fail:" + error;
	other: ref Prog;
	for(argv = tl argv; argv != nil; argv = tl argv){
		answer := "";
		case hd argv {
		"exp" =>	answer = thread.step(Debug->StepExp);
		"stmt" =>	answer = thread.step(Debug->StepStmt);
		"over" =>	answer = thread.step(Debug->StepOver);
		"out" =>	answer = thread.step(Debug->StepOut);
		"cont" =>	answer = thread.cont();
		"grab" =>	answer = thread.grab();
		"start" =>	answer = thread.start();
		"stop" =>	answer = thread.stop();
		"unstop" =>	answer = thread.unstop();
		"kill" =>	answer = thread.kill();
		"set" =>	answer = thread.setbpt(SUBJECT, start_of("mix"));
		"del" =>	answer = thread.delbpt(SUBJECT, start_of("mix"));
		"state" =>	answer = thread.status().t2;
		"where" =>	answer = where(thread);
		"swap" =>	(thread, other) = (other, thread);
		"event" =>
			answer = thread.event();
			if(len answer > 4 && answer[:4] == "new ")
				(other, answer) = debug->prog(int answer[4:]);
		}
		sys->print("%s: %s\n", hd argv, answer);
	}
}

start_of(name: string): int
{
	functions := debug->sym("subject.sbl").t0.fns;
	for(i := 0; functions[i].name != name; i++)
		;
	return functions[i].offset;
}

# Each call, with those of its arguments that are numbers or strings.
where(thread: ref Prog): string
{
	(calls, text) := thread.stack();
	for(i := 0; i < len calls; i++){
		calls[i].m.stdsym();
		calls[i].findsym();
		text += sys->sprint("\n\t%s %s", calls[i].name, calls[i].srcstr());
		groups := calls[i].expand();
		for(j := 0; j < len groups; j++)
			if(groups[j].name == "args")
				text += values(groups[j].expand());
	}
	return text;
}

values(variables: array of ref Exp): string
{
	text := "";
	for(i := 0; i < len variables; i++)
		if(variables[i].kind() == Debug->Tint || variables[i].kind() == Debug->Tstring)
			text += " " + variables[i].name + "=" + variables[i].val().t0;
	return text;
}
