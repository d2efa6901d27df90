# The input is taken a chunk at a time. Each chunk is parsed into literals and
# matches, which may reach back into the window before it, and is written as
# one block of whichever kind is shortest.

implement Filter;

include "shared/flate.b";
include "deflate/matcher.b";
include "deflate/huffman.b";
include "deflate/block.b";

Defaultlevel: con 6;

filter(caller: chan of ref Rq, param: string)
{
	(level, verbose) := (Defaultlevel, 0);
	for(i := 0; i < len param; i++)
		case param[i] {
		'0' to '9' =>	level = param[i] - '0';
		'v' or 'd' =>	verbose = 1;
		}
	check := Checksum.new(param);
	m := Matcher.new(level);
	w := Bitwriter.new();

	header(w, check);
	for(last := 0; !last;){
		chunk := readchunk(caller, m.space());
		last = len chunk < Chunk;
		check.add(chunk);
		summary := writeblock(w, chunk, m.parse(len chunk), last);
		if(last)
			trailer(w, check);
		if(verbose)
			caller <-= ref Rq.Info(summary);
		giveoutput(caller, w.take());
	}
	caller <-= ref Rq.Finished(nil);
}

# Fills buf unless the input ends, and returns the part that was filled.
readchunk(caller: chan of ref Rq, buf: array of byte): array of byte
{
	for(size := 0; size < len buf && (n := askinput(caller, buf[size:])) > 0;)
		size += n;
	return buf[:size];
}

header(w: ref Bitwriter, check: ref Checksum)
{
	Unix: con 3;
	case check.wrapper {
	Gzip =>
		w.put(Gzipmagic, 16);
		w.put(Deflated, 16);	# and no flags
		putword(w, 0);		# no time
		w.put(Unix<<8, 16);	# no claim about the level
	Zlib =>
		w.put(16r70 | Deflated, 8);	# the largest window
		w.put(16r9C, 8);		# makes the two bytes a multiple of 31
	}
}

trailer(w: ref Bitwriter, check: ref Checksum)
{
	w.align();
	case check.wrapper {
	Gzip =>
		putword(w, check.sum);
		putword(w, check.size);
	Zlib =>
		for(shift := 24; shift >= 0; shift -= 8)
			w.put(check.sum>>shift & 16rFF, 8);
	}
}

putword(w: ref Bitwriter, word: int)
{
	w.put(word & 16rFFFF, 16);
	w.put(word>>16 & 16rFFFF, 16);
}
