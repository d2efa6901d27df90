# Bufio: buffered reading and writing of bytes, characters and lines.
#
#	in := bufio->fopen(sys->fildes(0), Bufio->OREAD);
#	while((line := in.gets('\n')) != nil)
#		sys->print("%s", line);
#
# Nothing flushes a buffer for you when the program ends: call flush or close.
# One Iobuf must not be used by two threads at once.

Bufio: module
{
	PATH: con "/dis/lib/bufio.dis";

	SEEKSTART:	con Sys->SEEKSTART;
	SEEKRELA:	con Sys->SEEKRELA;
	SEEKEND:	con Sys->SEEKEND;

	OREAD:	con Sys->OREAD;
	OWRITE:	con Sys->OWRITE;
	ORDWR:	con Sys->ORDWR;

	# What the functions that return a number give at the end of input, and on failure.
	EOF:	con -1;
	ERROR:	con -2;

	Iobuf: adt {
		# The next byte; the next character.
		getb:	fn(b: self ref Iobuf): int;
		getc:	fn(b: self ref Iobuf): int;

		# Step back over what getb or getc just returned. After EOF they do nothing.
		ungetb:	fn(b: self ref Iobuf): int;
		ungetc:	fn(b: self ref Iobuf): int;

		# The text up to and including sep (for gett, any of its characters),
		# or else the rest of the input; nil when none is left.
		gets:	fn(b: self ref Iobuf, sep: int): string;
		gett:	fn(b: self ref Iobuf, sep: string): string;

		# Reads n bytes, or fewer at the end of input, and returns how many.
		read:	fn(b: self ref Iobuf, a: array of byte, n: int): int;

		# putb and putc return 0; puts, the number of characters; write, n.
		putb:	fn(b: self ref Iobuf, c: byte): int;
		putc:	fn(b: self ref Iobuf, c: int): int;
		puts:	fn(b: self ref Iobuf, s: string): int;
		write:	fn(b: self ref Iobuf, a: array of byte, n: int): int;

		# The position of the next byte to be read or written, and a way to change it.
		offset:	fn(b: self ref Iobuf): big;
		seek:	fn(b: self ref Iobuf, n: big, where: int): big;

		# Writes out what is buffered, or forgets what has been read ahead.
		flush:	fn(b: self ref Iobuf): int;

		# Flushes, and lets go of the file.
		close:	fn(b: self ref Iobuf);

		# Has f supply more whenever a buffer made by sopen or aopen runs out.
		setfill:	fn(b: self ref Iobuf, f: BufioFill);

		fd:	ref Sys->FD;	# nil if the data is in memory
		buffer:	array of byte;
		index:	int;	# where in buffer the next byte is read or written
		size:	int;	# how much of buffer is in use
		dirty:	int;	# whether it holds output that the file has not seen
		bufpos:	big;	# the file offset of buffer[0]
		filpos:	big;	# the offset of fd itself
		lastop:	int;	# OREAD while the buffer holds input, OWRITE while it takes output
		mode:	int;	# as opened
	};

	# As in Sys; nil on failure.
	open:	fn(name: string, mode: int): ref Iobuf;
	create:	fn(name: string, mode, perm: int): ref Iobuf;

	# Buffers a file that is already open.
	fopen:	fn(fd: ref Sys->FD, mode: int): ref Iobuf;

	# Read from a string or an array.
	sopen:	fn(input: string): ref Iobuf;
	aopen:	fn(input: array of byte): ref Iobuf;
};

# A source of input for Iobuf.setfill.
BufioFill: module
{
	# Puts bytes at b.buffer[b.size:], adds their number to b.size and returns it; or returns EOF.
	fill:	fn(b: ref Bufio->Iobuf): int;
};

# Reads, through an Iobuf, what one client writes to a file made by file2chan.
# Load an instance for each client.
ChanFill: module
{
	PATH: con "/dis/lib/chanfill.dis";

	# data, fid and wc are the client's first write, which init answers.
	init:	fn(data: array of byte, fid: int, wc: Sys->Rwrite, r: ref Sys->FileIO, b: Bufio): ref Bufio->Iobuf;
	fill:	fn(b: ref Bufio->Iobuf): int;
};
