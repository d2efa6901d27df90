# A write is answered as soon as it arrives. What does not fit in the buffer waits in pending.

implement ChanFill;

include "sys.m";
include "bufio.m";

file: ref Sys->FileIO;	# nil once the writer has closed it
writer: int;
pending: array of byte;

init(data: array of byte, fid: int, wc: Sys->Rwrite, r: ref Sys->FileIO, bufio: Bufio): ref Bufio->Iobuf
{
	Iobuf: import bufio;

	(file, writer, pending) = (r, fid, data);
	wc <-= (len data, nil);
	b := bufio->aopen(array[Sys->ATOMICIO] of byte);
	b.size = 0;
	b.setfill(load BufioFill SELF);
	return b;
}

fill(b: ref Bufio->Iobuf): int
{
	while(len pending == 0){
		if(file == nil)
			return Bufio->EOF;
		receive();
	}
	n := len b.buffer - b.size;
	if(n > len pending)
		n = len pending;
	b.buffer[b.size:] = pending[:n];
	pending = pending[n:];
	b.size += n;
	b.filpos += big n;
	return n;
}

receive()
{
	(nil, data, fid, wc) := <-file.write;
	if(fid != writer){
		if(wc != nil)
			wc <-= (0, "file busy");
	}else if(wc == nil)
		file = nil;
	else{
		pending = data;
		wc <-= (len data, nil);
	}
}
