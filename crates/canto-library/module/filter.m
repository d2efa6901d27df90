# Filter: stream compression, with deflate and inflate.
#
# A filter is a thread that asks for input and offers output:
#
#	requests := filter->start("h");
#	for(;;)
#		pick r := <-requests {
#		Fill =>		r.reply <-= sys->read(in, r.buf, len r.buf);
#		Result =>	r.reply <-= sys->write(out, r.buf, len r.buf);
#		Finished =>	return;
#		Error =>	raise "fail:" + r.e;
#		}

Filter: module
{
	# In start's param, h chooses the gzip format and z the zlib format; the default is bare deflate.
	# Deflate also takes a level from 0 (store) to 9 (smallest), and v or d for an Info about each block.
	# Inflate reports a gzip header with the Info messages "file NAME" and "mtime SECONDS".
	DEFLATEPATH:	con "/dis/lib/deflate.dis";
	INFLATEPATH:	con "/dis/lib/inflate.dis";

	# Only an Inferno tree has this one.
	SLIPPATH:	con "/dis/lib/slip.dis";

	Rq: adt {
		pick {
		Start =>	# always comes first
			pid:	int;
		Fill or		# put input in buf and reply how much: 0 at its end, -1 to stop the filter
		Result =>	# take the output in buf and reply: -1 stops the filter
			buf:	array of byte;
			reply:	chan of int;
		Info =>
			msg:	string;
		Finished =>	# comes last, with any input that was not used
			buf:	array of byte;
		Error =>	# comes last
			e:	string;
		}
	};

	# Call this first.
	init:	fn();
	start:	fn(param: string): chan of ref Rq;
};
