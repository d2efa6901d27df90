# A source of dice rolls. Two modules implement it, and a user picks one at run time.
Dice: module
{
	DEVICE:	con "dice_device.dis";
	SIMULATED:	con "dice_simulated.dis";

	# Starts a thread that sends rolls of 1 to 6. Returns nil, or why it cannot.
	start:	fn(rolls: chan of int): string;
};
