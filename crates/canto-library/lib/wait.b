implement Wait;

include "sys.m";
	sys: Sys;
include "wait.m";

init()
{
	sys = load Sys Sys->PATH;
}

read(fd: ref Sys->FD): (int, string, string)
{
	buf := array[Sys->ATOMICIO] of byte;
	n := sys->read(fd, buf, len buf);
	if(n < 0)
		return (-1, nil, sys->sprint("%r"));
	return parse(string buf[:n]);
}

monitor(fd: ref Sys->FD): (int, chan of (int, string, string))
{
	pid := chan of int;
	records := chan of (int, string, string);
	spawn relay(fd, pid, records);
	return (<-pid, records);
}

relay(fd: ref Sys->FD, pid: chan of int, records: chan of (int, string, string))
{
	pid <-= sys->pctl(0, nil);
	while((record := read(fd)).t0 > 0)
		records <-= record;
	records <-= record;
}

parse(status: string): (int, string, string)
{
	open := quoteafter(status, 0);
	close := quoteafter(status, open + 1);
	if(close + 2 > len status)
		return (int status, nil, nil);
	return (int status, status[open+1:close], status[close+2:]);
}

quoteafter(s: string, i: int): int
{
	while(i < len s && s[i] != '"')
		i++;
	return i;
}
