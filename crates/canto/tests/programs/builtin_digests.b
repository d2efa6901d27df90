# $Crypt and $Keyring: the digests of RFC 1320, RFC 1321, FIPS 180-2 and RFC 2202.

implement Test;

include "sys.m";
	sys: Sys;
	print, sprint: import sys;
include "draw.m";
include "ipints.m";
include "crypt.m";
	crypt: Crypt;
	DigestState: import crypt;
include "keyring.m";

Test: module { init: fn(nil: ref Draw->Context, nil: list of string); };

init(nil: ref Draw->Context, nil: list of string)
{
	sys = load Sys Sys->PATH;
	crypt = load Crypt Crypt->PATH;
	abc := array of byte "abc";
	million := array[1000000] of {* => byte 'a'};
	for(sizes := 15 :: 16 :: 20 :: 28 :: 32 :: 48 :: 64 :: nil; sizes != nil; sizes = tl sizes){
		sum := array[(hd sizes + 1) & ~1] of byte;
		digest(hd sizes, abc, sum, nil);
		print("%s\n", hex(sum));
		digest(hd sizes, nil, sum, digest(hd sizes, million[7:], nil, digest(hd sizes, million[0:7], nil, nil)));
		print("%s\n", hex(sum));
	}

	(key, data) := (array of byte "Jefe", array of byte "what do ya want for nothing?");
	sum := array[Crypt->SHA1dlen] of byte;
	crypt->hmac_sha1(data[5:], len data - 5, key, sum, crypt->hmac_sha1(data, 5, key, nil, nil));
	print("hmac_sha1 %s\n", hex(sum));
	kr := load Keyring Keyring->PATH;
	kr->hmac_md5(data, len data, key, sum, nil);
	print("hmac_md5 %s\n", hex(sum[0:Keyring->MD5dlen]));

	state := crypt->sha1(abc, 1, nil, nil);
	twin := state.copy();
	crypt->sha1(data, len data, nil, state);
	crypt->sha1(abc[1:], 100, sum, twin);
	print("copy %s\n", hex(sum));

	for(i := 0; i < 4; i++){
		case i {
		0 =>	crypt->sha256(abc, 3, sum, nil);
		1 =>	crypt->sha1(nil, 3, sum, nil);
		2 =>	crypt->sha1(abc, 3, sum, ref DigestState(0));
		3 =>	crypt->hmac_md5(abc, 3, nil, sum, nil);
		}
		print("accepted\n");
	}exception e{
	"*" =>	print("%s\n", e);
	}
}

# The digest is chosen by its size. MD4's is given as one less, to tell it from MD5.
digest(size: int, data, sum: array of byte, state: ref DigestState): ref DigestState
{
	case size {
	15 =>	return crypt->md4(data, len data, sum, state);
	16 =>	return crypt->md5(data, len data, sum, state);
	20 =>	return crypt->sha1(data, len data, sum, state);
	28 =>	return crypt->sha224(data, len data, sum, state);
	32 =>	return crypt->sha256(data, len data, sum, state);
	48 =>	return crypt->sha384(data, len data, sum, state);
	* =>	return crypt->sha512(data, len data, sum, state);
	}
}

hex(a: array of byte): string
{
	s := "";
	for(i := 0; i < len a; i++)
		s += sprint("%02x", int a[i]);
	return s;
}
