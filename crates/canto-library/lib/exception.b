# Both functions work through a thread's files in /prog.

implement Exception;

include "sys.m";
include "exception.m";
include "shared/needsys.b";
include "shared/readfile.b";

getexc(pid: int): (int, string, string)
{
	needsys();
	if(pid == -1)
		pid = sys->pctl(0, nil);

	# The file holds: pc module text
	(pc, rest) := firstword(readfile(progfile(pid, "exception")));
	(modname, text) := firstword(rest);
	return (int pc, modname, text);
}

setexcmode(mode: int): int
{
	needsys();
	request: string;
	case mode {
	NOTIFYLEADER =>
		request = "notifyleader";
	PROPAGATE =>
		request = "propagate";
	* =>
		sys->werrstr("unknown exception mode");
		return -1;
	}
	ctl := sys->open(progfile(sys->pctl(0, nil), "ctl"), Sys->OWRITE);
	if(ctl == nil || sys->fprint(ctl, "exceptions %s", request) < 0)
		return -1;
	return 0;
}

progfile(pid: int, name: string): string
{
	return "/prog/" + string pid + "/" + name;
}

firstword(s: string): (string, string)
{
	for(i := 0; i < len s; i++)
		if(s[i] == ' ')
			return (s[:i], s[i+1:]);
	return (s, nil);
}
