# Copies a file through Bufio, a line or a character at a time, and prints a checksum.
#
#	lines.b BUFIO.dis gets|getc FILE

implement Command;

include "sys.m";
include "draw.m";
include "sh.m";
include "bufio.m";
	bufio: Bufio;
	Iobuf: import bufio;

Passes: con 4;

init(nil: ref Draw->Context, args: list of string)
{
	sys := load Sys Sys->PATH;
	bufio = load Bufio hd tl args;
	(unit, file) := (hd tl tl args, hd tl tl tl args);
	sum := 0;
	for(pass := 0; pass < Passes; pass++){
		in := bufio->open(file, Bufio->OREAD);
		out := bufio->open("/dev/null", Bufio->OWRITE);
		if(unit == "gets")
			while((line := in.gets('\n')) != nil){
				sum = 31*sum + len line;
				out.puts(line);
			}
		else
			while((c := in.getc()) >= 0){
				sum = 31*sum + c;
				out.putc(c);
			}
		out.close();
	}
	sys->print("%d\n", sum);
}
