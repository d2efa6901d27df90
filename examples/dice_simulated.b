# Dice that need no device, and fall the same way on every run.
implement Dice;

include "dice.m";

start(rolls: chan of int): string
{
	spawn generator(rolls);
	return nil;
}

generator(rolls: chan of int)
{
	state := 1;
	for(;;){
		state = (state*75 + 74) % 65537;
		rolls <-= state % 6 + 1;
	}
}
