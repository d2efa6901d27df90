# The bytes may become keys, so a failure raises an exception and never passes for data.

implement Random;

include "sys.m";
include "keyring.m";
include "security.m";
include "shared/needsys.b";

randombuf(which, n: int): array of byte
{
	needsys();
	source := "/dev/random";
	if(which == NotQuiteRandom)
		source = "/dev/notquiterandom";
	buf := array[n] of byte;
	fd := sys->open(source, Sys->OREAD);
	if(fd == nil || sys->readn(fd, buf, n) != n)
		raise sys->sprint("cannot read %s: %r", source);
	return buf;
}

randomint(which: int): int
{
	b := randombuf(which, 4);
	return int b[0]<<24 | int b[1]<<16 | int b[2]<<8 | int b[3];
}
