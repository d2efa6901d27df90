# Compresses standard input to standard output in gzip's format; with -d, the reverse.
#
#	canto run zip.b -9 <file >file.gz

implement Zip;

include "sys.m";
include "draw.m";
include "arg.m";
include "filter.m";

Zip: module
{
	init: fn(nil: ref Draw->Context, args: list of string);
};

init(nil: ref Draw->Context, args: list of string)
{
	sys := load Sys Sys->PATH;
	arg := load Arg Arg->PATH;
	arg->init(args);
	arg->setusage("zip [-d] [-0 ... -9]");
	(path, options) := (Filter->DEFLATEPATH, "h");
	while((c := arg->opt()) != 0)
		case c {
		'd' =>		path = Filter->INFLATEPATH;
		'0' to '9' =>	options[len options] = c;
		* =>		arg->usage();
		}

	filter := load Filter path;
	filter->init();
	requests := filter->start(options);
	(in, out) := (sys->fildes(0), sys->fildes(1));
	for(problem := ""; problem == nil;)
		pick r := <-requests {
		Fill =>
			if((n := sys->read(in, r.buf, len r.buf)) < 0)
				problem = sys->sprint("cannot read: %r");
			r.reply <-= n;
		Result =>
			if((n := sys->write(out, r.buf, len r.buf)) < 0)
				problem = sys->sprint("cannot write: %r");
			r.reply <-= n;
		Error =>
			problem = r.e;
		Finished =>
			return;
		}
	sys->fprint(sys->fildes(2), "zip: %s\n", problem);
	raise "fail:error";
}
