# flags: --heap 64M
# /dev/memory follows the heap and the devices, in the columns that Inferno's programs cut it at.
implement ConsMemory;

include "sys.m";
	sys: Sys;
include "draw.m";

ConsMemory: module
{
	init: fn(nil: ref Draw->Context, argv: list of string);
};

COLUMN: con 12;
IN_USE, LIMIT, HIGH_WATER: con iota;
LEFT: con 6;
NAME: con 7;
MIB: con 1 << 20;

init(nil: ref Draw->Context, nil: list of string)
{
	sys = load Sys Sys->PATH;
	for(pools := lines(); pools != nil; pools = tl pools)
		show(hd pools);

	block := array[8 * MIB] of byte;
	sys->write(sys->create("/env/large", Sys->OWRITE, 8r666), block, MIB);
	show(hd lines());
	show(hd tl lines());

	block = nil;
	sys->remove("/env/large");
	show(hd lines());
	show(hd tl lines());
}

lines(): list of string
{
	buffer := array[400] of byte;
	count := sys->read(sys->open("/dev/memory", Sys->OREAD), buffer, len buffer);
	return sys->tokenize(string buffer[:count], "\n").t1;
}

show(pool: string)
{
	sys->print("%s: %d of %d MiB, has been fuller: %d, adds up: %d\n", pool[NAME * COLUMN:],
		field(pool, IN_USE) / MIB, field(pool, LIMIT) / MIB,
		field(pool, HIGH_WATER) - field(pool, IN_USE) > 2 * MIB / 3,
		field(pool, IN_USE) + field(pool, LEFT) == field(pool, LIMIT));
}

field(pool: string, column: int): int
{
	return int pool[column * COLUMN:(column + 1) * COLUMN];
}
