# Every ready arm of an alt gets its turn, in a short table, a long one and an array.
# flags: --audit
implement Test;

include "sys.m";
	sys: Sys;
include "draw.m";

Test: module {
	init: fn(nil: ref Draw->Context, nil: list of string);
};

ROUNDS: con 2000;

c: array of chan of string;

short(): int
{
	alt {
	c[0] <-= "" =>	return 0;
	<-c[1] =>	return 1;
	<-c[2] =>	return 2;
	<-c[13] =>	return 13;
	}
}

long(): int
{
	alt {
	c[0] <-= "" =>	return 0;
	<-c[1] or <-c[2] or <-c[3] or <-c[4] or <-c[5] or <-c[6] =>	return 1;
	<-c[7] or <-c[8] or <-c[9] or <-c[10] or <-c[11] or <-c[12] =>	return 7;
	<-c[13] =>	return 13;
	}
}

any(): int
{
	(i, nil) := <-c;
	return i;
}

# Each round has a message in the odd channels alone.
chosen(choose: ref fn(): int): string
{
	seen := array[14] of {* => 0};
	for(round := 0; round < ROUNDS; round++) {
		c = array[14] of {* => chan[1] of string};
		for(i := 1; i < len c; i += 2)
			c[i] <-= string i;
		seen[choose()] = 1;
	}
	text := "";
	for(j := 0; j < len seen; j++)
		if(seen[j])
			text += " " + string j;
	return text;
}

twice(choose: ref fn(): int): string
{
	c[13] = c[0];
	{
		return string choose();
	} exception e {
	"*" =>
		return e;
	}
}

init(nil: ref Draw->Context, nil: list of string)
{
	sys = load Sys Sys->PATH;
	sys->print("short:%s\nlong:%s\n", chosen(short), chosen(long));
	sys->print("array:%s\n", chosen(any));
	sys->print("%s\n%s\n", twice(short), twice(long));
}
