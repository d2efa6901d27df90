# $Keyring: the ciphers, on the vectors of SP 800-38A, FIPS 81, RFC 6229, and the authors of IDEA and Blowfish.

implement Test;

include "sys.m";
	sys: Sys;
	print, sprint: import sys;
include "draw.m";
include "keyring.m";
	kr: Keyring;
	Encrypt, Decrypt: import kr;

Test: module { init: fn(nil: ref Draw->Context, nil: list of string); };

init(nil: ref Draw->Context, nil: list of string)
{
	sys = load Sys Sys->PATH;
	kr = load Keyring Keyring->PATH;

	iv := bytes("000102030405060708090a0b0c0d0e0f");
	keys := "2b7e151628aed2a6abf7158809cf4f3c" :: "8e73b0f7da0e6452c810f32b809079e562f8ead2522c6b7b" ::
		"603deb1015ca71be2b73aef0857d77811f352c073b6108d72d9810a30914dff4" :: nil;
	for(; keys != nil; keys = tl keys){
		text := bytes("6bc1bee22e409f96e93d7e117393172aae2d8a571e03ac9c9eb76fac45af8e51");
		aes := kr->aessetup(bytes(hd keys), iv);
		kr->aescbc(aes, text, 16, Encrypt);
		kr->aescbc(aes, text[16:], 16, Encrypt);
		print("aes %s", hex(text));
		kr->aescbc(kr->aessetup(bytes(hd keys), iv), text, len text, Decrypt);
		print(" %s\n", hex(text[28:]));
	}

	key := bytes("0123456789abcdef");
	text := array of byte "Now is the time for all ";
	kr->desecb(kr->dessetup(key, nil), text, len text, Encrypt);
	print("desecb %s\n", hex(text));
	kr->desecb(kr->dessetup(key, nil), text, len text, Decrypt);
	kr->descbc(kr->dessetup(key, bytes("1234567890abcdef")), text, len text, Encrypt);
	print("descbc %s\n", hex(text));
	kr->descbc(kr->dessetup(key, bytes("1234567890abcdef")), text, len text, Decrypt);
	print("%s.\n", string text);

	idea := kr->ideasetup(bytes("00010002000300040005000600070008"), nil);
	text = bytes("0000000100020003");
	kr->ideaecb(idea, text, len text, Encrypt);
	print("idea %s", hex(text));
	kr->ideacbc(idea, text, len text, Decrypt);
	print(" %s\n", hex(text));

	# The published block is 4ef99745 6198dd78; Inferno has each half backwards.
	text = array[8] of {* => byte 0};
	kr->blowfishcbc(kr->blowfishsetup(text, nil), text, len text, Encrypt);
	print("blowfish %s\n", hex(text));

	rc4 := kr->rc4setup(bytes("0102030405"));
	print("rc4 %s", stream(rc4));
	kr->rc4skip(rc4, 4096 - 16 + 1000000);
	kr->rc4back(rc4, 1000000);
	print(" %s\n", stream(rc4));

	# The chain carries on from one slice of a long array to the next.
	text = array[600000] of {* => byte 1};
	kr->aescbc(kr->aessetup(iv, nil), text, len text, Encrypt);
	print("long %s\n", hex(text[len text - 16:]));

	for(i := 0; i < 6; i++){
		case i {
		0 =>	kr->aessetup(key, nil);
		1 =>	kr->aessetup(iv, key);
		2 =>	kr->descbc(kr->dessetup(key, nil), text, 7, Encrypt);
		3 =>	kr->rc4(rc4, key, 9);
		4 =>	kr->rc4(ref Keyring->RC4state(0), key, 8);
		5 =>	kr->rc4(nil, key, 8);
		}
		print("accepted\n");
	}exception e{
	"*" =>	print("%s\n", e);
	}
}

stream(state: ref Keyring->RC4state): string
{
	zeros := array[16] of {* => byte 0};
	kr->rc4(state, zeros, len zeros);
	return hex(zeros);
}

bytes(digits: string): array of byte
{
	a := array[len digits / 2] of {* => byte 0};
	for(i := 0; i < len digits; i++)
		a[i/2] = a[i/2] << 4 | byte ((digits[i] & 15) + 9 * (digits[i] > '9'));
	return a;
}

hex(a: array of byte): string
{
	s := "";
	for(i := 0; i < len a; i++)
		s += sprint("%02x", int a[i]);
	return s;
}
