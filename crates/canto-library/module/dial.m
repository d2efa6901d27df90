# Dial: making and taking network calls.
#
# An address is network!host!service, such as tcp!example.com!80. To announce
# on every interface, give * as the host. A function that fails returns nil or
# -1, and sets the error string.

Dial: module
{
	PATH: con "/dis/lib/dial.dis";

	Connection: adt {
		dfd:	ref Sys->FD;	# the data; only dial opens it
		cfd:	ref Sys->FD;	# the control file
		dir:	string;		# the conversation's directory, such as /net/tcp/3
	};

	Conninfo: adt {
		dir:	string;
		root:	string;	# where the networks are, such as /net
		spec:	string;	# the device that serves them
		lsys:	string;	# this end's host
		lserv:	string;	# and port
		rsys:	string;	# the other end's
		rserv:	string;
		laddr:	string;	# each end as an address
		raddr:	string;
	};

	# Calls addr, from the port local unless that is nil.
	dial:	fn(addr, local: string): ref Connection;

	# A server announces once, listens for each call, and then accepts it, to get its data, or rejects it.
	announce:	fn(addr: string): ref Connection;
	listen:	fn(c: ref Connection): ref Connection;
	accept:	fn(c: ref Connection): ref Sys->FD;
	reject:	fn(c: ref Connection, why: string): int;

	# Completes addr with a default network and service, where it has none.
	netmkaddr:	fn(addr, net, svc: string): string;

	# Who is at each end.
	netinfo:	fn(c: ref Connection): ref Conninfo;
};
