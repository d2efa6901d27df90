# Bufio: files, memory, pipes and fillers, with characters that straddle the buffer's end.

implement Test;

include "sys.m";
	sys: Sys;
	print, sprint: import sys;
include "draw.m";
include "bufio.m";
	bufio: Bufio;
	Iobuf: import bufio;

Test: module { init: fn(nil: ref Draw->Context, nil: list of string); };

init(nil: ref Draw->Context, nil: list of string)
{
	sys = load Sys Sys->PATH;
	bufio = load Bufio Bufio->PATH;
	files();
	memory();
	straddling();
	pipes();
	filled();
}

files()
{
	print("missing %d\n", bufio->open("missing", Bufio->OREAD) == nil);
	b := bufio->create("f", Bufio->ORDWR, 8r666);
	print("puts %d\n", b.puts("héllo\n"));
	print("putc %d\n", b.putc('€'));
	print("putb %d\n", b.putb(byte ','));
	print("write %d\n", b.write(array of byte "abcdef", 3));
	print("offset %bd, on file %bd\n", b.offset(), sys->stat("f").t1.length);
	b.seek(big 0, Bufio->SEEKSTART);
	print("gets %q\n", b.gets('\n'));
	print("getc %c\n", b.getc());
	b.ungetc();
	print("gett %q\n", b.gett(";,"));
	b.puts("A");
	print("after a write %c\n", b.getb());
	b.seek(big -3, Bufio->SEEKEND);
	print("rest %q\n", b.gets('\n'));
	print("end %d\n", b.getc());
	b.ungetc();
	print("still %d %d\n", b.getb(), b.gets('\n') == nil);
	b.puts("!");
	b.close();

	b = bufio->open("f", Bufio->OREAD);
	print("not writable %d %d\n", b.puts("x"), b.putc('x'));
	b.getb();
	b.flush();
	print("after flush %q\n", b.gets(0));
	print("bad seek %bd\n", b.seek(big -100, Bufio->SEEKRELA));
	b = bufio->open("f", Bufio->OWRITE);
	print("not readable %d %d\n", b.getc(), b.read(array[1] of byte, 1));

	fd := sys->open("f", Sys->OREAD);
	sys->seek(fd, big 3, Sys->SEEKSTART);
	print("fopen starts at %bd\n", bufio->fopen(fd, Bufio->OREAD).offset());
}

memory()
{
	b := bufio->sopen("aπbπ");
	print("wide separator %q\n", b.gets('π'));
	b.gets(0);
	b.getc();
	b.seek(big -2, Bufio->SEEKEND);
	print("seek after the end %c\n", b.getc());
	print("empty %d %d\n", bufio->sopen(nil).getc(), bufio->aopen(nil).gets('\n') == nil);

	b = bufio->aopen(array[] of {byte 16rFF, byte 16rC3, byte 'a', byte 16r80, byte 16rE2, byte 16r82});
	while((c := b.getc()) >= 0){
		b.ungetc();
		print("%x=%x ", c, b.getc());
	}
	print("\n");
}

straddling()
{
	line := "";
	for(i := 0; i < 7001; i++)
		line += "a€😀";
	b := bufio->create("wide", Bufio->ORDWR, 8r666);
	b.puts("x" + line + "\n");
	for(i = 0; i < len line; i++)
		b.putc(line[i]);
	b.seek(big 1, Bufio->SEEKSTART);
	print("long line %d\n", b.gets('\n') == line + "\n");
	for(i = 0; (c := b.getc()) == line[i % len line]; i++){
		b.ungetc();
		if(b.getc() != c)
			break;
	}
	print("characters %d of %d\n", i, len line);
	b.seek(big 0, Bufio->SEEKSTART);
	print("one read %d\n", b.read(array[200000] of byte, 200000));
}

pipes()
{
	p := array[2] of ref Sys->FD;
	sys->pipe(p);
	sys->write(p[0], array[] of {byte 'a', byte 16rE2}, 2);
	sys->write(p[0], array[] of {byte 16r82}, 1);
	sys->write(p[0], array[] of {byte 16rAC, byte '\n'}, 2);
	b := bufio->fopen(p[1], Bufio->ORDWR);
	print("in pieces %s", b.gets('\n'));
	b.puts("answer\n");
	print("flush %d\n", b.flush());
	print("%s", bufio->fopen(p[0], Bufio->OREAD).gets('\n'));
}

filled()
{
	sys->bind("#s", "/chan", Sys->MBEFORE);
	file := sys->file2chan("/chan", "lines");
	spawn writer(sys->open("/chan/lines", Sys->OWRITE));
	(nil, data, fid, wc) := <-file.write;
	chanfill := load ChanFill ChanFill->PATH;
	b := chanfill->init(data, fid, wc, file, bufio);
	while((line := b.gets('\n')) != nil)
		print("filled %d\n", len line);
}

writer(fd: ref Sys->FD)
{
	sys->fprint(fd, "one\ntw");
	sys->fprint(fd, "o\n");
	long := array[20000] of {* => byte 'x'};
	sys->write(fd, long, len long);
}
