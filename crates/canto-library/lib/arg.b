implement Arg;

include "sys.m";
include "arg.m";

name: string;
usagetext: string;
words: list of string;	# those not yet started
letters: string;	# the rest of the current word of options

init(argv: list of string)
{
	(name, words, letters) = (nil, nil, nil);
	if(argv != nil)
		(name, words) = (hd argv, tl argv);
}

progname(): string
{
	return name;
}

opt(): int
{
	if(letters == nil){
		if(words == nil || len hd words < 2 || (hd words)[0] != '-')
			return 0;
		word := nextword();
		if(word == "--")
			return 0;
		letters = word[1:];
	}
	c := letters[0];
	letters = letters[1:];
	return c;
}

arg(): string
{
	if(letters == nil)
		return nextword();
	value := letters;
	letters = nil;
	return value;
}

earg(): string
{
	if(letters == nil && words == nil){
		if(usagetext == nil)
			complain(name + ": argument expected");
		usage();
	}
	return arg();
}

argv(): list of string
{
	return words;
}

setusage(usage: string)
{
	usagetext = usage;
}

usage()
{
	if(usagetext != nil)
		complain("usage: " + usagetext);
	raise "fail:usage";
}

nextword(): string
{
	if(words == nil)
		return nil;
	word := hd words;
	words = tl words;
	return word;
}

complain(message: string)
{
	sys := load Sys Sys->PATH;
	sys->fprint(sys->fildes(2), "%s\n", message);
}
