# $Keyring: certificates, key files, messages, and authentication over a pipe.

implement Test;

include "sys.m";
	sys: Sys;
	print, sprint: import sys;
include "draw.m";
include "keyring.m";
	kr: Keyring;
	Authinfo, IPint, SK: import kr;

Test: module { init: fn(nil: ref Draw->Context, nil: list of string); };

alpha, p: ref IPint;

init(nil: ref Draw->Context, nil: list of string)
{
	sys = load Sys Sys->PATH;
	kr = load Keyring Keyring->PATH;
	texts();
	messages();

	(alpha, p) = kr->dhparams(96);
	signer := kr->genSK("rsa", "signer", 512);
	print("write %d\n", kr->writeauthinfo("ada.key", certify("ada", signer, 0)));
	ada := kr->readauthinfo("ada.key");
	print("read %s %s %s %d\n", ada.mypk.owner, ada.cert.signer, ada.spk.sa.name, ada.p.eq(p));
	sys->write(sys->create("ada.key", Sys->OWRITE, 8r600), array of byte "0003\nrsa", 8);
	print("damaged %d %r\n", kr->readauthinfo("ada.key") == nil);
	meet(ada, certify("bob", signer, 0));
	meet(ada, certify("bob", signer, 1));
	meet(ada, certify("eve", kr->genSK("rsa", "signer", 512), 0));
	meet(ada, nil);
}

texts()
{
	sk := kr->strtosk("rsa\nthe owner\nCtU=\nEQ==\nAJ0=\nLw==\nOw==\nEw==\nKQ==\nNg==\n");
	pk := kr->strtopk(kr->pktostr(kr->sktopk(sk)));
	cert := kr->strtocert(kr->certtostr(kr->signm(sk, IPint.inttoip(948), "none")));
	print("%s%s%s", kr->sktostr(sk), kr->pktostr(pk), kr->certtostr(cert));
	print("%s\n%s\n%s\n", kr->sktoattr(sk), kr->pktoattr(pk), kr->certtoattr(cert));
	print("verifym %d %d\n", kr->verifym(pk, cert, IPint.inttoip(948)), kr->verifym(pk, cert, IPint.inttoip(949)));
	print("not keys %d %d\n", kr->strtopk("ecdsa\nada\n") == nil, kr->strtocert("") == nil);

	sk = kr->genSKfromPK(kr->sktopk(kr->genSK("rsa", "model", 256)), "ada");
	cert = kr->sign(sk, 99, digest("text"), "sha1");
	print("%s %s %d", cert.signer, cert.ha, cert.exp);
	print(" %d %d", kr->verify(kr->sktopk(sk), cert, digest("text")), kr->verify(kr->sktopk(sk), cert, digest("test")));
	cert.exp++;
	print(" %d\n", kr->verify(kr->sktopk(sk), cert, digest("text")));
	{
		kr->sktopk(ref SK(sk.sa, "forger"));
	}exception e{
	"*" =>	print("%s\n", e);
	}
}

messages()
{
	ends := array[2] of ref Sys->FD;
	sys->pipe(ends);
	data := array of byte "héllo";
	print("sent %d %d", kr->sendmsg(ends[0], data, 3), kr->senderrmsg(ends[0], "go away"));
	print(" %d %d %d\n", kr->putstring(ends[0], "wörld"), kr->putbytearray(ends[0], data, 4), kr->puterror(ends[0], "no"));
	ends[0] = nil;
	print("%s\n", string kr->getmsg(ends[1]));
	print("%d %r\n", kr->getmsg(ends[1]) == nil);
	print("%q\n", kr->getstring(ends[1]).t0);
	print("%q\n", string kr->getbytearray(ends[1]).t0);
	print("%q\n", kr->getstring(ends[1]).t1);
	print("%q\n", kr->getbytearray(ends[1]).t1);
}

digest(text: string): ref Keyring->DigestState
{
	return kr->sha1(array of byte text, len array of byte text, nil, nil);
}

certify(owner: string, signer: ref SK, expiry: int): ref Authinfo
{
	sk := kr->genSKfromPK(kr->sktopk(signer), owner);
	cert := kr->sign(signer, expiry, digest(kr->pktostr(kr->sktopk(sk))), "sha1");
	return ref Authinfo(sk, kr->sktopk(sk), cert, kr->sktopk(signer), alpha, p);
}

meet(first, second: ref Authinfo)
{
	ends := array[2] of ref Sys->FD;
	sys->pipe(ends);
	results := chan of (string, array of byte);
	spawn prove(ends[1], second, results);
	(seen, secret) := kr->auth(ends[0], first, 0);
	(seenback, same) := <-results;
	agreed := secret != nil && same != nil && IPint.bytestoip(secret).eq(IPint.bytestoip(same));
	print("%s / %s / %d\n", seen, seenback, agreed);
}

prove(fd: ref Sys->FD, info: ref Authinfo, results: chan of (string, array of byte))
{
	results <-= kr->auth(fd, info, 0);
}
