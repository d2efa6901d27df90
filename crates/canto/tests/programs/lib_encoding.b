# Encoding and Crc: the vectors of RFC 4648, and the check values of four CRCs.

implement Test;

include "sys.m";
	sys: Sys;
	print, sprint: import sys;
include "draw.m";
include "encoding.m";
include "crc.m";

Test: module { init: fn(nil: ref Draw->Context, nil: list of string); };

init(nil: ref Draw->Context, nil: list of string)
{
	sys = load Sys Sys->PATH;
	paths := list of {Encoding->BASE16PATH, Encoding->BASE32PATH, Encoding->BASE32APATH, Encoding->BASE64PATH};
	for(; paths != nil; paths = tl paths){
		e := load Encoding hd paths;
		for(n := 0; n <= 6; n++)
			print("%q ", e->enc(array of byte "foobar"[:n]));
		all := array[256] of byte;
		for(n = 0; n < len all; n++)
			all[n] = byte (255 - n);
		for(n = 0; n <= len all && e->enc(e->dec(e->enc(all[:n]))) == e->enc(all[:n]) && len e->dec(e->enc(all[:n])) == n; n++)
			;
		print("%d\n", n);
	}
	decode(Encoding->BASE16PATH, "66 6f\n6F");
	decode(Encoding->BASE32PATH, "mzxw 6===");
	decode(Encoding->BASE32APATH, "ETRqy");
	decode(Encoding->BASE64PATH, "Zm\r\n9év");
	decode(Encoding->BASE64PATH, "Zg==b28");

	crc := load Crc Crc->PATH;
	digits := array of byte "123456789";
	for(l := list of {(0, ~0), (int 16r82F63B78, ~0), (16rA001, 0), (16r8408, 16rFFFF)}; l != nil; l = tl l){
		state := crc->init((hd l).t0, (hd l).t1);
		whole := crc->crc(state, digits, len digits);
		crc->reset(state);
		crc->crc(state, digits, 4);
		print("%ux %d\n", whole, crc->crc(state, digits[4:], 5) == whole);
	}
}

decode(path, text: string)
{
	e := load Encoding path;
	print("%s\n", string e->dec(text));
}
