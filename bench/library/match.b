# Matches an expression against each line of a file, and prints a checksum of the matches.
#
#	match.b REGEX.dis PATTERN FILE

implement Command;

include "sys.m";
include "draw.m";
include "sh.m";
include "bufio.m";
	bufio: Bufio;
	Iobuf: import bufio;
include "regex.m";

init(nil: ref Draw->Context, args: list of string)
{
	sys := load Sys Sys->PATH;
	bufio = load Bufio Bufio->PATH;
	regex := load Regex hd tl args;
	(re, nil) := regex->compile(hd tl tl args, 1);
	in := bufio->open(hd tl tl tl args, Bufio->OREAD);
	sum := 0;
	while((line := in.gets('\n')) != nil){
		match := regex->execute(re, line[:len line - 1]);
		for(i := 0; i < len match; i++)
			sum = 31*(31*sum + match[i].t0) + match[i].t1;
	}
	sys->print("%d\n", sum);
}
