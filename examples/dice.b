# A device reader and its simulated twin behind one interface: canto run dice.b [device]
implement Roll;

include "sys.m";
	sys: Sys;
include "draw.m";
include "dice.m";

Roll: module
{
	init: fn(nil: ref Draw->Context, argv: list of string);
};

init(nil: ref Draw->Context, argv: list of string)
{
	sys = load Sys Sys->PATH;
	path := Dice->SIMULATED;
	if(len argv > 1 && hd tl argv == "device")
		path = Dice->DEVICE;

	dice := load Dice path;
	if(dice == nil)
		fail(sys->sprint("cannot load %s: %r", path));
	rolls := chan of int;
	if((problem := dice->start(rolls)) != nil)
		fail(problem);

	for(i := 0; i < 5; i++)
		sys->print("rolled %d\n", <-rolls);
}

fail(problem: string)
{
	sys->fprint(sys->fildes(2), "dice: %s\n", problem);
	raise "fail:dice";
}
