# Dial: a call over the loopback interface.

implement Test;

include "sys.m";
	sys: Sys;
	print, sprint: import sys;
include "draw.m";
include "dial.m";

Test: module { init: fn(nil: ref Draw->Context, nil: list of string); };

init(nil: ref Draw->Context, nil: list of string)
{
	sys = load Sys Sys->PATH;
	dial := load Dial Dial->PATH;
	for(l := list of {"host", "udp!host", "udp!host!7"}; l != nil; l = tl l)
		print("%s %s\n", dial->netmkaddr(hd l, nil, nil), dial->netmkaddr(hd l, "tcp", "80"));

	service := dial->announce("tcp!127.0.0.1!0");
	address := dial->netinfo(service).laddr;
	caller := dial->dial(address, nil);
	call := dial->listen(service);
	fd := dial->accept(call);
	(near, far) := (dial->netinfo(caller), dial->netinfo(call));
	print("%s %s %d %d\n", near.root, near.rsys, near.raddr == address, near.lserv == far.rserv);
	sys->fprint(caller.dfd, "hello");
	buf := array[5] of byte;
	print("%s\n", string buf[:sys->readn(fd, buf, len buf)]);

	caller = dial->dial(address, nil);
	dial->reject(dial->listen(service), "busy");
	print("rejected %d\n", sys->read(caller.dfd, buf, len buf) <= 0);
	print("no such network %d\n", dial->dial("nonesuch!127.0.0.1!1", nil) == nil);
}
