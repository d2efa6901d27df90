# Sys makes the calls; this adds what can be done with the files in a conversation's directory.

implement Dial;

include "sys.m";
include "dial.m";
include "shared/needsys.b";
include "shared/readfile.b";

dial(addr, local: string): ref Connection
{
	needsys();
	return connection(sys->dial(addr, local));
}

announce(addr: string): ref Connection
{
	needsys();
	return connection(sys->announce(addr));
}

listen(c: ref Connection): ref Connection
{
	needsys();
	return connection(sys->listen((c.dfd, c.cfd, c.dir)));
}

connection(result: (int, Sys->Connection)): ref Connection
{
	(ok, c) := result;
	if(ok < 0)
		return nil;
	return ref Connection(c.dfd, c.cfd, c.dir);
}

accept(c: ref Connection): ref Sys->FD
{
	needsys();
	sys->fprint(c.cfd, "accept %s", splitpath(c.dir).t1);	# most networks need no telling, and refuse this
	return sys->open(c.dir + "/data", Sys->ORDWR);
}

reject(c: ref Connection, why: string): int
{
	needsys();
	if(sys->fprint(c.cfd, "reject %s %s", splitpath(c.dir).t1, why) < 0 && sys->fprint(c.cfd, "hangup") < 0)
		return -1;
	return 0;
}

netmkaddr(addr, net, svc: string): string
{
	needsys();
	if(net == nil)
		net = "net";
	(nparts, nil) := sys->tokenize(addr, "!");
	if(nparts <= 1)
		addr = net + "!" + addr;
	if(nparts <= 2 && svc != nil)
		addr += "!" + svc;
	return addr;
}

netinfo(c: ref Connection): ref Conninfo
{
	needsys();
	dir := c.dir;
	if(dir == nil && c.dfd != nil)
		dir = splitpath(sys->fd2path(c.dfd)).t0;
	(ok, d) := sys->stat(dir);
	if(ok < 0)
		return nil;
	(root, network) := splitpath(splitpath(dir).t0);
	(lsys, lserv, laddr) := endpoint(network, dir + "/local");
	(rsys, rserv, raddr) := endpoint(network, dir + "/remote");
	return ref Conninfo(dir, root, sys->sprint("#%c%d", d.dtype, d.dev), lsys, lserv, rsys, rserv, laddr, raddr);
}

# The host, port and full address in a file that holds host!port.
endpoint(network, file: string): (string, string, string)
{
	(n, parts) := sys->tokenize(readfile(file), "!\n");
	if(n < 2)
		return (nil, nil, nil);
	(host, port) := (hd parts, hd tl parts);
	return (host, port, network + "!" + host + "!" + port);
}

# What comes before the last slash, and what comes after.
splitpath(path: string): (string, string)
{
	for(i := len path - 1; i >= 0; i--)
		if(path[i] == '/')
			return (path[:i], path[i+1:]);
	return (nil, path);
}
