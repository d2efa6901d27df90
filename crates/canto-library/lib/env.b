implement Env;

include "sys.m";
include "env.m";
include "shared/needsys.b";
include "shared/readfile.b";

Dir: con "/env/";

getenv(var: string): string
{
	needsys();
	if(var == nil)
		return nil;
	return readfile(Dir + var);
}

setenv(var: string, val: string): int
{
	needsys();
	if(var == nil){
		sys->werrstr("bad variable name");
		return -1;
	}
	if(val == nil){
		sys->remove(Dir + var);	# it need not have been set
		return 0;
	}
	data := array of byte val;
	fd := sys->create(Dir + var, Sys->OWRITE, 8r600);
	if(fd == nil || sys->write(fd, data, len data) != len data)
		return -1;
	return 0;
}

getall(): list of (string, string)
{
	needsys();
	fd := sys->open(Dir, Sys->OREAD);
	if(fd == nil)
		return nil;
	all: list of (string, string);
	for(;;){
		(n, files) := sys->dirread(fd);
		if(n <= 0)
			return all;
		for(i := 0; i < n; i++)
			all = (files[i].name, getenv(files[i].name)) :: all;
	}
}

clone(): int
{
	needsys();
	return sys->pctl(Sys->FORKENV, nil);
}

new(): int
{
	needsys();
	return sys->pctl(Sys->NEWENV, nil);
}
