implement Crc;

include "crc.m";
include "shared/crc.b";

init(poly: int, reg: int): ref CRCstate
{
	if(poly == 0)
		poly = Crc32;
	return ref CRCstate(0, crctable(poly), reg);
}

crc(state: ref CRCstate, buf: array of byte, nb: int): int
{
	state.crc = crcupdate(state.crctab, state.crc ^ state.reg, buf[:nb]) ^ state.reg;
	return state.crc;
}

reset(state: ref CRCstate)
{
	state.crc = 0;
}
