# Encoding: bytes as text, in the bases of RFC 4648. Load the one you want:
#
#	base64 := load Encoding Encoding->BASE64PATH;

Encoding: module
{
	BASE16PATH:	con "/dis/lib/encoding/base16.dis";
	BASE32PATH:	con "/dis/lib/encoding/base32.dis";
	BASE64PATH:	con "/dis/lib/encoding/base64.dis";

	# Base 32 in the digits 2-9 and the small letters other than l and o, unpadded.
	BASE32APATH:	con "/dis/lib/encoding/base32a.dis";

	enc:	fn(a: array of byte): string;

	# Skips characters that are not digits of the base. Only base 64 minds case.
	dec:	fn(s: string): array of byte;
};
