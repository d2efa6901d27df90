# Flags, widths and precisions in combination; the results are Inferno's.
implement PrintFlags;

include "sys.m";
include "draw.m";
include "math.m";

PrintFlags: module
{
	init: fn(nil: ref Draw->Context, argv: list of string);
};

init(nil: ref Draw->Context, nil: list of string)
{
	sys := load Sys Sys->PATH;
	r := array[] of {0.0, -0.0, 1.0, 0.1, 123456.0, 1234567.0, 0.0001, 0.00001234, 99999.95, 9.9999999, 1e10, -2.5e-7, 1e21, 100.0, 0.5, 1e5, 123456789.125, Math->Infinity, Math->NaN};
	finite := len r - 2;
	n := array[] of {0, 7, -8, 100, 1000, -123456, 1234567, 1<<31};
	i: int;
	for(i = 0; i < len r; i++)
		sys->print("[%g]", r[i]);
	sys->print("\n");
	for(i = 0; i < len r; i++)
		sys->print("[%1g]", r[i]);
	sys->print("\n");
	for(i = 0; i < len r; i++)
		sys->print("[%.0g]", r[i]);
	sys->print("\n");
	for(i = 0; i < len r; i++)
		sys->print("[%.1g]", r[i]);
	sys->print("\n");
	for(i = 0; i < finite; i++)
		sys->print("[%#.3g]", r[i]);
	sys->print("\n");
	for(i = 0; i < len r; i++)
		sys->print("[%12.10G]", r[i]);
	sys->print("\n");
	for(i = 0; i < len r; i++)
		sys->print("[%+g]", r[i]);
	sys->print("\n");
	for(i = 0; i < len r; i++)
		sys->print("[%+.4g]", r[i]);
	sys->print("\n");
	for(i = 0; i < len r; i++)
		sys->print("[%+.2f]", r[i]);
	sys->print("\n");
	for(i = 0; i < finite; i++)
		sys->print("[%#.0e]", r[i]);
	sys->print("\n");
	for(i = 0; i < len r; i++)
		sys->print("[%-12.3e]", r[i]);
	sys->print("\n");
	for(i = 0; i < len r; i++)
		sys->print("[%.25f]", r[i]);
	sys->print("\n");
	for(i = 0; i < len r; i++)
		sys->print("[%.17g]", r[i]);
	sys->print("\n");
	for(i = 0; i < finite; i++)
		sys->print("[%#.0g]", r[i]);
	sys->print("\n");
	for(i = 0; i < len r; i++)
		sys->print("[%E]", r[i]);
	sys->print("\n");
	for(i = 0; i < len r; i++)
		sys->print("[%*g]", 0, r[i]);
	sys->print("\n");
	for(i = 0; i < len n; i++)
		sys->print("[%d]", n[i]);
	sys->print("\n");
	for(i = 0; i < len n; i++)
		sys->print("[%,d]", n[i]);
	sys->print("\n");
	for(i = 0; i < len n; i++)
		sys->print("[%,012d]", n[i]);
	sys->print("\n");
	for(i = 0; i < len n; i++)
		sys->print("[%.7,d]", n[i]);
	sys->print("\n");
	for(i = 0; i < len n; i++)
		sys->print("[%#o]", n[i]);
	sys->print("\n");
	for(i = 0; i < len n; i++)
		sys->print("[%#.5o]", n[i]);
	sys->print("\n");
	for(i = 0; i < len n; i++)
		sys->print("[%#06o]", n[i]);
	sys->print("\n");
	for(i = 0; i < len n; i++)
		sys->print("[%#010x]", n[i]);
	sys->print("\n");
	for(i = 0; i < len n; i++)
		sys->print("[%-#8X]", n[i]);
	sys->print("\n");
	for(i = 0; i < len n; i++)
		sys->print("[%+6d]", n[i]);
	sys->print("\n");
	for(i = 0; i < len n; i++)
		sys->print("[%+ud]", n[i]);
	sys->print("\n");
	for(i = 0; i < len n; i++)
		sys->print("[%-05d]", n[i]);
	sys->print("\n");
	for(i = 0; i < len n; i++)
		sys->print("[%08.3d]", n[i]);
	sys->print("\n");
	for(i = 0; i < len n; i++)
		sys->print("[%,ux]", n[i]);
	sys->print("\n");
	sys->print("[%8q] [%4q] [%.1q] [%.0c] [%c] [%5%] [%.*s]\n", "é é", "éé", "ab", 'a', 16rD800, -2, "abc");
	sys->print("%d %d\n", len sys->sprint("a%cb", 0), len sys->aprint("a%cb", 0));
}
