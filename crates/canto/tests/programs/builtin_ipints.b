# $IPints: arithmetic, conversions and primes.

implement Test;

include "sys.m";
	sys: Sys;
	print, sprint: import sys;
include "draw.m";
include "ipints.m";
	ipints: IPints;
	IPint: import ipints;

Test: module { init: fn(nil: ref Draw->Context, nil: list of string); };

init(nil: ref Draw->Context, nil: list of string)
{
	sys = load Sys Sys->PATH;
	ipints = load IPints IPints->PATH;
	a := IPint.strtoip("123456789012345678901234567890", 10);
	b := IPint.strtoip("-FEDCBA9876543210", 16);
	(quotient, remainder) := a.div(b);
	show("arithmetic", a.add(b) :: a.sub(b) :: a.mul(b) :: quotient :: remainder :: b.mod(a) :: b.neg() :: nil);
	show("bits", a.shl(70) :: a.shr(70) :: a.and(b.neg()) :: a.ori(b.neg()) :: a.xor(b.neg()) :: n(5).not() :: nil);
	mersenne := n(1).shl(127).sub(n(1));
	show("powers", n(3).expmod(n(100), nil) :: a.expmod(a, mersenne) :: a.invert(mersenne) :: nil);
	print("%d %d %d", a.cmp(b) > 0, b.cmp(a) < 0, a.eq(a.copy()));
	print(" %d %d %d %d\n", a.bits(), n(0).bits(), n(-7).iptoint(), a.iptoint());
	print("%s %s %s %s\n", b.iptostr(16), a.iptob64(), n(255).iptob64(), n(255).iptob64z());
	show("round trips", IPint.b64toip(a.iptob64()) :: IPint.bytestoip(a.iptobytes()) :: IPint.bebytestoip(a.iptobebytes()) :: nil);
	print("%d %d\n", IPint.strtoip("12x", 10) == nil, IPint.strtoip("", 10) == nil);

	print("prime %d %d\n", ipints->probably_prime(mersenne, 20), ipints->probably_prime(mersenne.mul(n(65537)), 20));
	p := ipints->genprime(160, 0);
	print("genprime %d %d\n", p.bits(), ipints->probably_prime(p, 20));
	print("genstrongprime %d\n", ipints->probably_prime(ipints->genstrongprime(128, 0), 20));
	(safe, generator) := ipints->gensafeprime(64, 0);
	half := safe.shr(1);
	print("gensafeprime %d %d\n", ipints->probably_prime(half, 20), generator.expmod(half, safe).eq(safe.sub(n(1))));
	(q, modulus, seed) := ipints->DSAprimes();
	print("DSAprimes %d %d %d %d\n", q.bits(), modulus.bits(), len seed, modulus.mod(q).iptoint());
	print("random %d\n", IPint.random(100).bits() <= 100);
}

n(i: int): ref IPint
{
	return IPint.inttoip(i);
}

show(title: string, numbers: list of ref IPint)
{
	print("%s\n", title);
	for(; numbers != nil; numbers = tl numbers)
		print("\t%s\n", (hd numbers).iptostr(10));
}
