# Keyring->auth leaves both ends with a shared secret. The client then sends one
# message that names its algorithms, and both put the ssl device on the
# connection, with that secret for each direction.

implement Auth;

include "sys.m";
include "keyring.m";
	keyring: Keyring;
	Authinfo: import Keyring;
include "security.m";
include "shared/needsys.b";
include "shared/readfile.b";
include "shared/ssl.b";

Unprotected: con "none";

# Many programs never call this, so the other functions do.
init(): string
{
	needsys();
	if(keyring == nil && (keyring = load Keyring Keyring->PATH) == nil)
		return sys->sprint("cannot load %s: %r", Keyring->PATH);
	return nil;
}

client(alg: string, ai: ref Authinfo, fd: ref Sys->FD): (ref Sys->FD, string)
{
	(peer, shared) := authenticate(fd, ai, 0);
	if(shared == nil)
		return (nil, peer);
	if(alg == nil)
		alg = Unprotected;
	choice := array of byte alg;
	if(keyring->sendmsg(fd, choice, len choice) < 0)
		return (nil, sys->sprint("cannot send the choice of algorithm: %r"));
	return protect(fd, alg, shared, peer);
}

server(algs: list of string, ai: ref Authinfo, fd: ref Sys->FD, setid: int): (ref Sys->FD, string)
{
	(peer, shared) := authenticate(fd, ai, setid);
	if(shared == nil)
		return (nil, peer);
	choice := keyring->getmsg(fd);
	if(choice == nil)
		return (nil, sys->sprint("cannot read the choice of algorithm: %r"));
	alg := string choice;
	if(!allowed(alg, algs))
		return (nil, "unsupported client algorithm: " + alg);
	return protect(fd, alg, shared, peer);
}

# The other party's name and the secret; or the reason for failure and nil.
authenticate(fd: ref Sys->FD, ai: ref Authinfo, setid: int): (string, array of byte)
{
	if((err := init()) != nil)
		return (err, nil);
	return keyring->auth(fd, ai, setid);
}

# alg may name a digest and a cipher, and then each must be listed.
allowed(alg: string, algs: list of string): int
{
	if(algs == nil || listed(alg, algs))
		return 1;
	(n, parts) := sys->tokenize(alg, " /");
	for(; parts != nil; parts = tl parts)
		if(!listed(hd parts, algs))
			return 0;
	return n > 0;
}

listed(name: string, names: list of string): int
{
	while(names != nil && hd names != name)
		names = tl names;
	return names != nil;
}

protect(fd: ref Sys->FD, alg: string, shared: array of byte, peer: string): (ref Sys->FD, string)
{
	if(alg == Unprotected)
		return (fd, peer);
	(err, c) := connect(fd);
	if(err != nil || (err = secret(c, shared, shared)) != nil)
		return (nil, err);
	if(sys->fprint(c.cfd, "alg %s", alg) < 0)
		return (nil, sys->sprint("cannot use algorithm %s: %r", alg));
	return (c.dfd, peer);
}

auth(ai: ref Authinfo, keyspec: string, alg: string, dfd: ref Sys->FD): (ref Sys->FD, ref Authinfo, string)
{
	if(ai == nil && (ai = key(keyspec)) == nil)
		return (nil, nil, sys->sprint("can't obtain key: %r"));
	(fd, result) := client(alg, ai, dfd);
	return (fd, ai, result);
}

key(keyspec: string): ref Authinfo
{
	if(init() != nil)
		return nil;
	return keyring->readauthinfo(keyfile(keyspec));
}

keyfile(keyspec: string): string
{
	needsys();
	name := "default";
	for(l := sys->tokenize(keyspec, " \t\n").t1; l != nil; l = tl l)
		if(begins(hd l, "key=")){
			name = (hd l)[len "key=":];
			break;
		}
	if(begins(name, "/") || begins(name, "./") || begins(name, "../"))
		return name;
	return "/usr/" + readfile("/dev/user") + "/keyring/" + name;
}

begins(s, prefix: string): int
{
	return len s >= len prefix && s[:len prefix] == prefix;
}
