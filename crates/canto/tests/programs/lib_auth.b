# Auth: two parties with one signer agree, over a pipe, on how to protect it.

implement Test;

include "sys.m";
	sys: Sys;
	print, sprint: import sys;
include "draw.m";
include "keyring.m";
	kr: Keyring;
	Authinfo, IPint: import kr;
include "security.m";

Test: module { init: fn(nil: ref Draw->Context, nil: list of string); };

# The prime of the first Oakley group (RFC 2409), which saves searching for one.
Prime: con "FFFFFFFFFFFFFFFFC90FDAA22168C234C4C6628B80DC1CD129024E088A67CC74020BBEA63B139B22514A08798E3404DD"
	+ "EF9519B3CD3A431B302B0A6DF25F14374FE1356D6D51C245E485B576625E7EC6F44C42E9A63A3620FFFFFFFFFFFFFFFF";

clientauth, serverauth: Auth;

init(nil: ref Draw->Context, nil: list of string)
{
	sys = load Sys Sys->PATH;
	kr = load Keyring Keyring->PATH;
	clientauth = load Auth Auth->PATH;
	serverauth = load Auth Auth->PATH;
	print("init %q %q\n", clientauth->init(), serverauth->init());
	signer := kr->genSK("rsa", "signer", 512);
	(ada, bob) := (certify("ada", signer), certify("bob", signer));

	talk(nil, nil, ada, bob);
	talk("none", "none" :: "md5" :: nil, ada, bob);
	talk("clear", "clear" :: nil, ada, bob);
	talk("sha1/rc4_256", "sha1" :: "rc4_256" :: nil, ada, bob);
	talk("md5 rc4", "md5" :: "rc4" :: nil, ada, bob);
	talk("md5/rc4", "md5" :: nil, ada, bob);
	talk("none", "md5" :: nil, ada, bob);
	talk("md5", nil, ada, bob);
	talk("none", nil, certify("eve", kr->genSK("rsa", "another", 512)), bob);

	kr->writeauthinfo("ada.key", ada);
	print("%s %s\n", clientauth->keyfile("x=y key=./ada.key"), clientauth->key("key=./ada.key").mypk.owner);
	print("no key %d\n", clientauth->auth(nil, "key=./missing", nil, nil).t0 == nil);
}

certify(name: string, signer: ref Keyring->SK): ref Authinfo
{
	sk := kr->genSK("rsa", name, 512);
	pk := kr->sktopk(sk);
	text := array of byte kr->pktostr(pk);
	cert := kr->sign(signer, 0, kr->sha1(text, len text, nil, nil), "sha1");
	return ref Authinfo(sk, pk, cert, kr->sktopk(signer), IPint.inttoip(2), IPint.strtoip(Prime, 16));
}

talk(alg: string, algs: list of string, client, server: ref Authinfo)
{
	p := array[2] of ref Sys->FD;
	sys->pipe(p);
	heard := chan of string;
	spawn serve(algs, server, p[1], heard);
	(fd, peer) := clientauth->client(alg, client, p[0]);
	if(fd == nil)
		peer = "nobody";
	else
		sys->fprint(fd, "hello");
	print("%q: client met %s; %s\n", alg, peer, <-heard);
}

serve(algs: list of string, ai: ref Authinfo, raw: ref Sys->FD, heard: chan of string)
{
	(fd, peer) := serverauth->server(algs, ai, raw, 0);
	buf := array[100] of byte;
	if(fd == nil)
		heard <-= "server refused";
	else
		heard <-= "server heard " + string buf[:sys->read(fd, buf, len buf)] + " from " + peer;
}
