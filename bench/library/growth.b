# Gives one part of the library an awkward input of size n, and prints the size of the result.
#
#	growth.b PART N

implement Command;

include "sys.m";
	sys: Sys;
include "draw.m";
include "sh.m";
include "bufio.m";
	bufio: Bufio;
	Iobuf: import bufio;
include "csv.m";
include "encoding.m";
include "filepat.m";
include "filter.m";
include "hash.m";
include "json.m";
include "names.m";
include "regex.m";
include "sets.m";
include "sort.m";
include "string.m";
include "styx.m";
include "styxservers.m";
include "tables.m";
include "timers.m";

init(nil: ref Draw->Context, args: list of string)
{
	sys = load Sys Sys->PATH;
	bufio = load Bufio Bufio->PATH;
	(part, n) := (hd tl args, int hd tl tl args);
	size: int;
	case part {
	"bufio" =>	size = longlines(n);
	"csv" =>	size = fields(n);
	"encoding" =>	size = base64(n);
	"filepat" =>	size = (load Filepat Filepat->PATH)->match("*a*a*a*a*a*a*b", repeat("a", 10*n));
	"filter" =>	size = len convert(Filter->INFLATEPATH, convert(Filter->DEFLATEPATH, repeat("aab", 10*n)));
	"hash" =>	size = hashtable(n);
	"json" =>	size = document(n);
	"names" =>	size = len (load Names Names->PATH)->cleanname(repeat("a/./b/../", n));
	"nametree" =>	size = directory(n/10);
	"regex" =>	size = ambiguous(n);
	"sets" =>	size = members(n);
	"sort" =>	size = sorted(n);
	"string" =>	size = searches(n);
	"tables" =>	size = tables(n);
	"timers" =>	size = timers(n/10);
	* =>		raise "no such part: " + part;
	}
	sys->print("%d\n", size);
}

repeat(s: string, n: int): string
{
	text: string;
	while(n-- > 0)
		text += s;
	return text;
}

longlines(n: int): int
{
	file := sys->create("line", Sys->ORDWR|Sys->ORCLOSE, 8r600);
	b := bufio->fopen(file, Bufio->ORDWR);
	b.puts(repeat(repeat("naïve text", n) + "\n", 2));
	b.seek(big 0, Bufio->SEEKSTART);
	return len b.gets('\n') + len b.gett("\r\n");
}

fields(n: int): int
{
	csv := load CSV CSV->PATH;
	csv->init(bufio);
	return len csv->getline(bufio->sopen(repeat("a,", n) + csv->quote(repeat("\"", n))));
}

base64(n: int): int
{
	encoding := load Encoding Encoding->BASE64PATH;
	return len encoding->dec(encoding->enc(array of byte repeat("0123456789", n)));
}

# Each character of the input and the result stands for a byte.
convert(path, input: string): string
{
	filter := load Filter path;
	filter->init();
	requests := filter->start("z");
	(output, taken) := ("", 0);
	for(;;)
		pick r := <-requests {
		Fill =>
			for(i := 0; i < len r.buf && taken < len input; i++)
				r.buf[i] = byte input[taken++];
			r.reply <-= i;
		Result =>
			for(i := 0; i < len r.buf; i++)
				output[len output] = int r.buf[i];
			r.reply <-= 0;
		Error =>
			raise r.e;
		Finished =>
			return output;
		}
}

hashtable(n: int): int
{
	hash := load Hash Hash->PATH;
	HashTable: import hash;
	table := hash->new(1);
	for(i := 0; i < n; i++)
		table.insert(string i, (i, 0.0, nil));
	for(i = 0; i < n; i += 2)
		table.delete(string i);
	return len table.all();
}

document(n: int): int
{
	json := load JSON JSON->PATH;
	JValue: import json;
	json->init(bufio);
	text := "{" + repeat(`"k": [1, "é"], `, n) + `"long": "` + repeat(`\n`, n) + `"}`;
	value := json->readjson(bufio->sopen(text)).t0;
	return len value.text() * value.eq(value.copy());
}

directory(n: int): int
{
	styxservers := load Styxservers Styxservers->PATH;
	Navigator: import styxservers;
	nametree := load Nametree Nametree->PATH;
	Tree: import nametree;
	nametree->init();
	(tree, questions) := nametree->start();
	d := sys->zerodir;
	for(i := 0; i <= n; i++){
		(d.name, d.qid.path) = (string i, big i);
		tree.create(big 0, d);
	}
	navigator := Navigator.new(questions);
	for(i = 0; navigator.readdir(big 0, i, 1) != nil; i++)
		navigator.walk(big 0, string i);
	tree.remove(big 0);
	tree.quit();
	return i;
}

ambiguous(n: int): int
{
	regex := load Regex Regex->PATH;
	re := regex->compile("(a|aa)*(a*)*b", 1).t0;
	text := repeat("a", n);
	return len regex->execute(re, text) + len regex->execute(re, text + "b");
}

members(n: int): int
{
	sets := load Sets Sets->PATH;
	Set: import sets;
	numbers: list of int;
	for(i := 0; i < n; i++)
		numbers = 7*i :: numbers;
	return sets->str2set(sets->set().addlist(numbers).invert().str()).limit();
}

Order: adt {
	gt:	fn(o: self ref Order, x, y: string): int;
};

Order.gt(nil: self ref Order, x, y: string): int
{
	return x > y;
}

sorted(n: int): int
{
	words := array[n] of string;
	for(i := 0; i < n; i++)
		words[i] = string (i*i);
	(load Sort Sort->PATH)->sort(ref Order, words);
	return len words[0];
}

searches(n: int): int
{
	str := load String String->PATH;
	(text, near) := (repeat("a", 2*n), repeat("a", n/2) + "b" + repeat("a", n/2));
	words := str->unquoted(repeat("'a''b' ", n));
	return len str->splitstrl(text, near).t0 + len str->splitstrr(text, near).t1 + len str->toupper(str->quoted(words));
}

tables(n: int): int
{
	tables := load Tables Tables->PATH;
	Table, Strhash: import tables;
	(numbers, names) := (Table[string].new(1, nil), Strhash[string].new(1, nil));
	for(i := 0; i < n; i++){
		numbers.add(1024*i, string i);
		names.add(string i, numbers.find(1024*i));
	}
	return len numbers.items + len names.items;
}

timers(n: int): int
{
	timers := load Timers Timers->PATH;
	Timer: import timers;
	timers->init(1);
	running := array[n] of {* => Timer.start(1000*Timers->Sec)};
	for(i := 0; i < n; i++)
		running[i].stop();
	timers->shutdown();
	return n;
}
