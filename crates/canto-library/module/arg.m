# Arg: command-line options in the style of -ab -f file.
#
#	arg->init(args);
#	arg->setusage("fetch [-v] [-o file] name...");
#	while((c := arg->opt()) != 0)
#		case c {
#		'v' =>	verbose = 1;
#		'o' =>	output = arg->earg();
#		* =>	arg->usage();
#		}
#	args = arg->argv();

Arg: module
{
	PATH: con "/dis/lib/arg.dis";

	# Starts on a list whose head is the program's name.
	init:	fn(argv: list of string);
	progname:	fn(): string;

	# The next option letter, or 0. Options end after --, or before - or a word without a leading -.
	opt:	fn(): int;

	# The option's value: the rest of its word, or else the next word.
	# If there is none, arg gives nil, and earg calls usage.
	arg:	fn(): string;
	earg:	fn(): string;

	# The words that are left.
	argv:	fn(): list of string;

	# usage prints "usage: " and this text on standard error, and raises "fail:usage".
	setusage:	fn(usage: string);
	usage:	fn();
};
