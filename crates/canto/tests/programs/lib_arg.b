# Arg: options, their values, and where they end.
# status: 1
# stderr: prog: argument expected
# stderr: usage: prog [-ab] [-f file]

implement Test;

include "sys.m";
	sys: Sys;
	print, sprint: import sys;
include "draw.m";
include "arg.m";
	arg: Arg;

Test: module { init: fn(nil: ref Draw->Context, nil: list of string); };

init(nil: ref Draw->Context, nil: list of string)
{
	sys = load Sys Sys->PATH;
	arg = load Arg Arg->PATH;
	for(l := list of {"", "p", "p -ab -fx y", "p -af x -b", "p -a - -b", "p -- -a", "p x -a", "p -f", "p -f -- -é"}; l != nil; l = tl l){
		arg->init(sys->tokenize(hd l, " ").t1);
		print("%q: %q", hd l, arg->progname());
		while((c := arg->opt()) != 0)
			if(c == 'f')
				print(" f=%q", arg->arg());
			else
				print(" %c", c);
		print(" [%s]\n", show(arg->argv()));
	}

	arg->init("prog" :: "-f" :: "" :: "-f" :: nil);
	arg->opt();
	print("an empty value is a value: %q\n", arg->earg());
	arg->opt();
	{
		arg->earg();
	}exception e {
	"fail:*" =>
		print("%s\n", e);
	}
	arg->setusage("prog [-ab] [-f file]");
	arg->usage();
}

show(l: list of string): string
{
	s := "";
	for(; l != nil; l = tl l)
		s += "<" + hd l + ">";
	return s;
}
