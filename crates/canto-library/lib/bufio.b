# An Iobuf holds input or output, never both, and lastop says which.
# Input not yet taken is buffer[index:size]; output not yet written is
# buffer[0:size]. Either way the caller's position is bufpos + index.

implement Bufio;

include "sys.m";
include "bufio.m";
include "shared/needsys.b";

Block: con Sys->ATOMICIO;

# How many bytes already taken survive a refill, for the sake of ungetc.
History: con Sys->UTFmax;

# Room for a block, the history and a character that was cut short.
Bufsize: con Block + History + Sys->UTFmax;

Accessmask: con 3;
Runeself: con 16r80;	# characters below this are one byte

# Iobuf has no field for these. Threads share the list, so it has a lock.
fillers: list of (ref Iobuf, BufioFill);
fillerlock: chan of int;

open(name: string, mode: int): ref Iobuf
{
	needsys();
	if((fd := sys->open(name, mode)) == nil)
		return nil;
	return attach(fd, mode, big 0);
}

create(name: string, mode, perm: int): ref Iobuf
{
	needsys();
	if((fd := sys->create(name, mode, perm)) == nil)
		return nil;
	return attach(fd, mode, big 0);
}

fopen(fd: ref Sys->FD, mode: int): ref Iobuf
{
	needsys();
	pos := sys->seek(fd, big 0, SEEKRELA);
	if(pos < big 0)		# a pipe
		pos = big 0;
	return attach(fd, mode, pos);
}

attach(fd: ref Sys->FD, mode: int, pos: big): ref Iobuf
{
	return ref Iobuf(fd, array[Bufsize] of byte, 0, 0, 0, pos, pos, OREAD, mode);
}

sopen(input: string): ref Iobuf
{
	return aopen(array of byte input);
}

aopen(input: array of byte): ref Iobuf
{
	return ref Iobuf(nil, input, 0, len input, 0, big 0, big 0, OREAD, OREAD);
}

Iobuf.close(b: self ref Iobuf)
{
	if(b.dirty)
		drain(b);
	if(fillers != nil)
		b.setfill(nil);
	b.fd = nil;
	b.buffer = nil;
	b.index = b.size = 0;
}

# Reading

Iobuf.getb(b: self ref Iobuf): int
{
	if(b.index >= b.size && (status := refill(b)) < 0)
		return status;
	return int b.buffer[b.index++];
}

Iobuf.getc(b: self ref Iobuf): int
{
	if(b.index >= b.size && (status := refill(b)) < 0)
		return status;
	c := int b.buffer[b.index];
	if(c >= Runeself)
		return getwide(b);
	b.index++;
	return c;
}

getwide(b: ref Iobuf): int
{
	needsys();
	while(b.size - b.index < Sys->UTFmax && sys->utfbytes(b.buffer[b.index:], b.size - b.index) == 0)
		if(refill(b) < 0){
			b.index++;
			return Sys->UTFerror;
		}
	(c, n, nil) := sys->byte2char(b.buffer[:b.size], b.index);
	b.index += n;
	return c;
}

Iobuf.ungetb(b: self ref Iobuf): int
{
	if(b.lastop != OREAD || b.index == 0)
		return ERROR;
	b.index--;
	return 1;
}

Iobuf.ungetc(b: self ref Iobuf): int
{
	end := b.index;
	if(b.ungetb() < 0)
		return ERROR;
	if(int b.buffer[b.index] < Runeself)
		return 1;

	# Go back further only if a valid character ends here: getc takes bad bytes singly.
	needsys();
	start := b.index;
	while(start > 0 && end - start < Sys->UTFmax && (int b.buffer[start] & 16rC0) == 16r80)
		start--;
	(nil, n, valid) := sys->byte2char(b.buffer[:end], start);
	if(valid && start + n == end)
		b.index = start;
	return 1;
}

Iobuf.gets(b: self ref Iobuf, sep: int): string
{
	if(sep < 0 || sep >= Runeself)
		return getuntil(b, nil, sep);

	# No byte of a longer character can be sep, so search the bytes and convert them together.
	line: string;
	while(b.index < b.size || refill(b) > 0){
		buf := b.buffer;
		start := b.index;
		end := b.size;
		stop := byte sep;
		for(i := start; i < end; i++)
			if(buf[i] == stop){
				b.index = i + 1;
				if(line == nil)
					return string buf[start:i+1];
				return line + string buf[start:i+1];
			}

		# The last character may be cut short. Leave it, and any bad bytes, to getc.
		if(int buf[end-1] >= Runeself){
			needsys();
			end = start + sys->utfbytes(buf[start:], end - start);
		}
		line += string buf[start:end];
		b.index = end;
		if(end < b.size){
			c := b.getc();
			line[len line] = c;
			if(c == sep)
				break;
		}
	}
	return line;
}

Iobuf.gett(b: self ref Iobuf, sep: string): string
{
	return getuntil(b, sep, EOF);
}

# Reads through the first character that is in seps, or is last.
getuntil(b: ref Iobuf, seps: string, last: int): string
{
	text: string;
	while((c := b.getc()) >= 0){
		text[len text] = c;
		if(c == last)
			break;
		for(i := 0; i < len seps; i++)
			if(c == seps[i])
				return text;
	}
	return text;
}

Iobuf.read(b: self ref Iobuf, a: array of byte, n: int): int
{
	n = min(n, len a);
	for(got := 0; got < n;){
		if(b.index >= b.size && (status := refill(b)) < 0){
			if(status == ERROR && got == 0)
				return ERROR;
			break;
		}
		part := min(n - got, b.size - b.index);
		a[got:] = b.buffer[b.index:b.index+part];
		b.index += part;
		got += part;
	}
	return got;
}

# Adds input after any that is unread. Returns how much, or EOF or ERROR.
refill(b: ref Iobuf): int
{
	if(b.fd == nil)
		return refillmemory(b);
	if((b.mode & Accessmask) == OWRITE || b.dirty && drain(b) < 0)
		return ERROR;
	needsys();
	b.lastop = OREAD;
	discard(b, b.index - min(b.index, History));
	n := sys->read(b.fd, b.buffer[b.size:], min(Block, len b.buffer - b.size));
	if(n > 0){
		b.size += n;
		b.filpos += big n;
		return n;
	}
	discard(b, b.index);	# so that an ungetc now does nothing
	if(n < 0)
		return ERROR;
	return EOF;
}

refillmemory(b: ref Iobuf): int
{
	filler := fillerof(b);
	if(filler == nil){
		# The array is the caller's, so nothing in it may move.
		if(b.index == b.size)
			discard(b, b.index);
		return EOF;
	}
	discard(b, b.index);
	unread := b.size;
	if(len b.buffer - unread < Sys->UTFmax){
		roomier := array[len b.buffer + Sys->UTFmax] of byte;
		roomier[0:] = b.buffer[:unread];
		b.buffer = roomier;
	}
	if(filler->fill(b) == ERROR)
		return ERROR;
	if(b.size <= unread)
		return EOF;
	return b.size - unread;
}

# Drops the first n bytes of the buffer.
discard(b: ref Iobuf, n: int)
{
	if(n < b.size)
		b.buffer[0:] = b.buffer[n:b.size];
	b.bufpos += big n;
	b.index -= n;
	b.size -= n;
}

Iobuf.setfill(b: self ref Iobuf, f: BufioFill)
{
	if(fillerlock == nil)
		fillerlock = chan[1] of int;
	lock := fillerlock;
	lock <-= 1;
	kept: list of (ref Iobuf, BufioFill);
	for(l := fillers; l != nil; l = tl l)
		if((hd l).t0 != b)
			kept = hd l :: kept;
	if(f != nil)
		kept = (b, f) :: kept;
	fillers = kept;
	<-lock;
}

fillerof(b: ref Iobuf): BufioFill
{
	for(l := fillers; l != nil; l = tl l)
		if((hd l).t0 == b)
			return (hd l).t1;
	return nil;
}

# Writing

Iobuf.putb(b: self ref Iobuf, c: byte): int
{
	if((!b.dirty || b.size >= Block) && makeroom(b) < 0)
		return ERROR;
	b.buffer[b.size] = c;
	b.index = ++b.size;
	return 0;
}

Iobuf.putc(b: self ref Iobuf, c: int): int
{
	if((!b.dirty || b.size >= Block) && makeroom(b) < 0)
		return ERROR;
	if(c >= 0 && c < Runeself)
		b.buffer[b.size++] = byte c;
	else{
		needsys();
		b.size += sys->char2byte(c, b.buffer, b.size);
	}
	b.index = b.size;
	return 0;
}

Iobuf.puts(b: self ref Iobuf, s: string): int
{
	a := array of byte s;
	if(b.write(a, len a) < 0)
		return ERROR;
	return len s;
}

Iobuf.write(b: self ref Iobuf, a: array of byte, n: int): int
{
	n = min(n, len a);
	for(done := 0; done < n;){
		if((!b.dirty || b.size >= Block) && makeroom(b) < 0)
			return ERROR;
		part := min(n - done, Block - b.size);
		b.buffer[b.size:] = a[done:done+part];
		b.index = b.size += part;
		done += part;
	}
	return done;
}

# Leaves the buffer empty and ready for output.
makeroom(b: ref Iobuf): int
{
	if(b.fd == nil || (b.mode & Accessmask) == OREAD){
		needsys();
		sys->werrstr("buffer not open for writing");
		return ERROR;
	}
	if(b.flush() < 0)
		return ERROR;
	b.lastop = OWRITE;
	b.dirty = 1;
	return 0;
}

# Writes the buffer to the file. If that fails the output is kept, so that flush reports it too.
drain(b: ref Iobuf): int
{
	needsys();
	while(b.size > 0){
		n := sys->write(b.fd, b.buffer, b.size);
		if(n <= 0)
			return ERROR;
		b.filpos += big n;
		discard(b, n);
	}
	b.dirty = 0;
	return 0;
}

Iobuf.flush(b: self ref Iobuf): int
{
	if(b.fd == nil)
		return ERROR;
	if(b.dirty)
		return drain(b);

	# Give back what was read ahead. A pipe cannot take it, and then it is lost.
	needsys();
	if(b.index < b.size && sys->seek(b.fd, b.offset(), SEEKSTART) >= big 0)
		b.filpos = b.offset();
	b.bufpos = b.filpos;
	b.index = b.size = 0;
	return 0;
}

# Moving

Iobuf.offset(b: self ref Iobuf): big
{
	return b.bufpos + big b.index;
}

Iobuf.seek(b: self ref Iobuf, n: big, where: int): big
{
	if(b.dirty && drain(b) < 0)
		return big ERROR;
	if(where == SEEKRELA)
		(n, where) = (b.offset() + n, SEEKSTART);
	if(where == SEEKSTART && n >= b.bufpos && n < b.bufpos + big b.size){
		b.index = int (n - b.bufpos);
		return n;
	}
	if(b.fd == nil)
		return seekmemory(b, n, where);

	needsys();
	pos := sys->seek(b.fd, n, where);
	if(pos < big 0)
		return big ERROR;
	b.bufpos = b.filpos = pos;
	b.index = b.size = 0;
	return pos;
}

seekmemory(b: ref Iobuf, n: big, where: int): big
{
	size := len b.buffer;
	if(where == SEEKEND)
		n += big size;
	if(n < big 0 || n > big size || fillerof(b) != nil)
		return big ERROR;
	b.bufpos = big 0;
	b.index = int n;
	b.size = size;
	return n;
}

min(a, b: int): int
{
	if(a < b)
		return a;
	return b;
}
