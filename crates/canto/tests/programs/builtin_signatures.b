# $Crypt and $Keyring: keys whose numbers are in view, on the examples of the RSA paper and the Handbook of Applied Cryptography.

implement Test;

include "sys.m";
	sys: Sys;
	print, sprint: import sys;
include "draw.m";
include "ipints.m";
	ipints: IPints;
	IPint: import ipints;
include "crypt.m";
	crypt: Crypt;
	PK, SK, PKsig: import crypt;
include "keyring.m";
	kr: Keyring;
	RSAsk, RSApk, DSAsk, DSApk, EGsk, EGpk: import kr;

Test: module { init: fn(nil: ref Draw->Context, nil: list of string); };

init(nil: ref Draw->Context, nil: list of string)
{
	sys = load Sys Sys->PATH;
	ipints = load IPints IPints->PATH;
	crypt = load Crypt Crypt->PATH;
	kr = load Keyring Keyring->PATH;

	rsa := crypt->rsafill(n(2773), n(17), n(157), n(47), n(59));
	secret := crypt->rsaencrypt(rsa.pk, n(920));
	print("rsa %d %d\n", secret.iptoint(), crypt->rsadecrypt(rsa, secret).iptoint());
	print("no key %d\n", crypt->rsafill(n(2773), n(17), n(158), n(47), n(59)) == nil);
	check("elgamal", ref PK.Elgamal(n(2357), n(2), n(1185)), ref PKsig.Elgamal(n(1490), n(1777)), n(1463));
	check("dsa", ref PK.DSA(n(124540019), n(17389), n(10083255), n(119946265)), ref PKsig.DSA(n(34), n(13049)), n(5246));

	message := n(123456789);
	for(names := "rsa" :: "elgamal" :: "dsa" :: nil; names != nil; names = tl names){
		key := crypt->genSKfromPK(crypt->sktopk(crypt->genSK(hd names, 96)));
		check("new " + hd names, crypt->sktopk(key), crypt->sign(key, message), message);
	}
	print("unknown %d\n", crypt->genSK("ecdsa", 96) == nil);
	print("sizes %d %d\n", crypt->rsagen(256, 6, 0).pk.n.bits(), crypt->eggen(64, 0).pk.p.bits());

	r := RSAsk.gen(256, 6, 0);
	r = RSAsk.fill(r.pk.n, r.pk.ek, r.dk, r.p, r.q);
	print("RSAsk %d %d\n", message.eq(r.decrypt(r.pk.encrypt(message))), r.pk.verify(r.sign(message), message));
	e := EGsk.gen(64, 0);
	print("EGsk %d %d\n", e.pk.verify(e.sign(message), message), e.pk.verify(nil, message));
	d := DSAsk.gen(nil);
	sibling := DSAsk.gen(d.pk);
	print("DSAsk %d %d", d.pk.verify(d.sign(message), message), d.pk.verify(sibling.sign(message), message));
	print(" %d\n", n(0).add(sibling.pk.p).eq(d.pk.p));
	print("dsagen %d\n", crypt->dsagen(ref PK.DSA(d.pk.p, d.pk.q, d.pk.alpha, d.pk.key)).pk.q.eq(d.pk.q));
}

n(i: int): ref IPint
{
	return IPint.inttoip(i);
}

check(title: string, key: ref PK, signature: ref PKsig, message: ref IPint)
{
	print("%s %d %d\n", title, crypt->verify(key, signature, message), crypt->verify(key, signature, message.add(n(1))));
}
