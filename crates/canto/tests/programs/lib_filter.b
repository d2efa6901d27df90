# Deflate and inflate: round trips, the filter protocol, and damaged streams.

implement Test;

include "sys.m";
	sys: Sys;
	print, sprint: import sys;
include "draw.m";
include "filter.m";
	deflate, inflate: Filter;
include "encoding.m";
	base16: Encoding;
include "rand.m";
	rand: Rand;

Test: module { init: fn(nil: ref Draw->Context, nil: list of string); };

Outcome: adt {
	output, unused:	array of byte;
	messages:	string;
};

init(nil: ref Draw->Context, nil: list of string)
{
	sys = load Sys Sys->PATH;
	deflate = load Filter Filter->DEFLATEPATH;
	inflate = load Filter Filter->INFLATEPATH;
	deflate->init();
	inflate->init();
	base16 = load Encoding Encoding->BASE16PATH;
	rand = load Rand Rand->PATH;

	# Written by zlib and gzip, and then some that are damaged.
	streams := list of {
		("z", "789CCB48CDC9C957C8402701680308B1 58"),
		("h", "1F8B0808640000000003 612E74787400 CB48CDC9C957C8402701 E3513D8D17000000 5859"),
		("", "010200FDFF6869 5A"),
		("h", "1F8B0800000000000003 CB48CDC9C957C8402701 E3513D8E17000000"),
		("z", "789CCB48CDC9C957C8402701680308B2"),
		("h", "585858"), ("z", "585858"), ("", "07"), ("", "CB48CD"), ("", "0102000000"), ("", "030200"),
	};
	for(; streams != nil; streams = tl streams){
		o := run(inflate, (hd streams).t0, base16->dec((hd streams).t1), 1000);
		print("%q, unused %q:%s\n", string o.output, string o.unused, o.messages);
	}
	print("%s\n", base16->enc(run(deflate, "z", array[20] of {* => byte 'a'}, 1000).output));

	for(params := list of {"", "h1", "z9", "0"}; params != nil; params = tl params){
		roundtrip(hd params, sample(0, 1), 1);
		roundtrip(hd params, sample(300, 3), 1);
		roundtrip(hd params, sample(32768, 1), 5000);
		roundtrip(hd params, sample(33000, 256), 777);
		roundtrip(hd params, sample(110000, 12), 100000);
	}

	# Whatever the damage, inflate must end with Finished or Error.
	packed := run(deflate, "z", sample(2000, 12), 1000).output;
	caught := 0;
	for(i := 0; i < 100; i++){
		(at, bit) := (rand->rand(len packed - 5), byte (1 << rand->rand(8)));
		packed[at] ^= bit;
		caught += run(inflate, "z", packed, 1000).messages != nil;
		packed[at] ^= bit;
	}
	print("damage noticed %d\n", caught > 95);
}

# Bytes below limit, the low ones commonest, with repeats from near and far.
sample(size, limit: int): array of byte
{
	a := array[size] of byte;
	for(i := 0; i < size;)
		if(limit < 256 && i > 0 && rand->rand(20) == 0){
			distance := 1 + rand->rand(i) % 40000;
			for(n := rand->rand(300); n > 0 && i < size; (n, i) = (n - 1, i + 1))
				a[i] = a[i - distance];
		}else if(limit < 256)
			a[i++] = byte rand->rand(1 + rand->rand(limit));
		else
			a[i++] = byte rand->rand(limit);
	return a;
}

roundtrip(param: string, data: array of byte, piece: int)
{
	packed := run(deflate, param, data, piece).output;
	o := run(inflate, param, packed, piece);
	print("%q %d bytes: same %d, smaller %d%s\n", param, len data, base16->enc(o.output) == base16->enc(data), len packed < len data, o.messages);
}

# Gives the filter at most piece bytes at a time.
run(filter: Filter, param: string, input: array of byte, piece: int): Outcome
{
	o := Outcome(nil, nil, nil);
	requests := filter->start(param);
	for(;;)
		pick r := <-requests {
		Fill =>
			n := min(min(piece, len r.buf), len input);
			r.buf[0:] = input[:n];
			input = input[n:];
			r.reply <-= n;
		Result =>
			longer := array[len o.output + len r.buf] of byte;
			longer[0:] = o.output;
			longer[len o.output:] = r.buf;
			o.output = longer;
			r.reply <-= 0;
		Info =>
			o.messages += " [" + r.msg + "]";
		Error =>
			o.messages += " " + r.e;
			return o;
		Finished =>
			o.unused = r.buf;
			return o;
		}
}

min(a, b: int): int
{
	if(a < b)
		return a;
	return b;
}
