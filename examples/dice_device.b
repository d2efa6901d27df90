# Dice that read the random-number device.
implement Dice;

include "sys.m";
	sys: Sys;
include "dice.m";

start(rolls: chan of int): string
{
	sys = load Sys Sys->PATH;
	device := sys->open("/dev/random", Sys->OREAD);
	if(device == nil)
		return sys->sprint("cannot open /dev/random: %r");
	spawn reader(device, rolls);
	return nil;
}

reader(device: ref Sys->FD, rolls: chan of int)
{
	noise := array[1] of byte;
	while(sys->read(device, noise, 1) == 1){
		# The four values left over from 42 sixes would load the dice.
		if(int noise[0] < 42*6)
			rolls <-= int noise[0] % 6 + 1;
	}
}
