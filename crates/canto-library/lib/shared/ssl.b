# The body of SSL, which is also part of Auth. The includer has needsys.

Ssldevice: con "#D";

connect(fd: ref Sys->FD): (string, ref Sys->Connection)
{
	needsys();
	c := ref Sys->Connection(nil, sys->open(Ssldevice + "/clone", Sys->ORDWR), nil);
	number := array[32] of byte;
	if(c.cfd == nil || (n := sys->read(c.cfd, number, len number)) <= 0)
		return (sys->sprint("cannot make an ssl connection: %r"), nil);
	c.dir = Ssldevice + "/" + string int string number[:n];
	c.dfd = sys->open(c.dir + "/data", Sys->ORDWR);
	if(c.dfd == nil || sys->fprint(c.cfd, "fd %d", fd.fd) < 0)
		return (sys->sprint("cannot start %s: %r", c.dir), nil);
	return (nil, c);
}

secret(c: ref Sys->Connection, secretin, secretout: array of byte): string
{
	needsys();
	if((err := setsecret(c.dir + "/secretin", secretin)) != nil)
		return err;
	return setsecret(c.dir + "/secretout", secretout);
}

setsecret(file: string, bytes: array of byte): string
{
	if(bytes == nil)
		return nil;
	fd := sys->open(file, Sys->OWRITE);
	if(fd == nil || sys->write(fd, bytes, len bytes) != len bytes)
		return sys->sprint("cannot write %s: %r", file);
	return nil;
}
