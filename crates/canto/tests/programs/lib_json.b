# JSON and CSV: the examples of RFC 8259 and RFC 4180, and bad input.

implement Test;

include "sys.m";
	sys: Sys;
	print, sprint: import sys;
include "draw.m";
include "bufio.m";
	bufio: Bufio;
	Iobuf: import bufio;
include "json.m";
	json: JSON;
	JValue: import json;
include "csv.m";

Test: module { init: fn(nil: ref Draw->Context, nil: list of string); };

Image: con "{ \"Image\": { \"Width\": 800, \"Title\": \"View from 15th Floor\",\r\n"
	+ "\t\"Thumbnail\": { \"Url\": \"http://www.example.com/image/481989943\" },\n"
	+ "\"Animated\" : false, \"IDs\": [116, 943, 234, 38793] } }";

init(nil: ref Draw->Context, nil: list of string)
{
	sys = load Sys Sys->PATH;
	bufio = load Bufio Bufio->PATH;
	json = load JSON JSON->PATH;
	json->init(bufio);
	texts := list of {
		Image, "[]", "{}", " null ", "true,", "-0", "-122.3959", "1E3", "1.5e-9", "0.1234567", "1e400",
		"9223372036854775807", "-9223372036854775808", "9223372036854775808",
		"\"\\u00e9\\n\\\"\\\\\\u0001\"", "\"\\uD834\\uDD1E\"",
		"", "[", "[1,]", "[1 2]", "{a:1}", "{\"a\" 1}", "{\"a\":1", "\"a", "\"\\u12\"", "-", "1.", ".5", "tru",
	};
	for(; texts != nil; texts = tl texts){
		b := bufio->sopen(hd texts);
		(v, err) := json->readjson(b);
		if(v == nil)
			print("error %q\n", err);
		else
			print("%s, then %q, same %d\n", v.text(), b.gets(0), v.eq(parse(v.text())));
	}

	v := parse("{\"a\": 1, \"b\": [2.5, \"s\", null, true]}");
	w := v.copy();
	w.set("a", json->jvfalse());
	w.set("c", json->jvarray(array[] of {json->jvstring("x"), json->jvbig(big 1 << 40), json->jvreal(1.0/3.0)}));
	w.set("b", nil);
	out := bufio->fopen(sys->fildes(1), Bufio->OWRITE);
	json->writejson(out, v);
	json->writejson(out, w);
	out.flush();
	print("\n%d %d %d\n", v.eq(w), v.get("z") == nil, json->writejson(bufio->sopen(nil), v));
	for(texts = list of {"{}", "[]", "\"\"", "1", "1.0", "true", "false", "null"}; texts != nil; texts = tl texts){
		v = parse(hd texts);
		print("%d%d%d%d%d%d%d%d%d ", v.isobject(), v.isarray(), v.isstring(), v.isint(), v.isreal(), v.isnumber(), v.istrue(), v.isfalse(), v.isnull());
	}
	{
		v.set("a", v);
	}exception e {
	"json:*" =>
		print("\n%s\n", e);
	}
	print("%s\n", json->readjson(bufio->aopen(array[20000] of {* => byte '['})).t1);

	csv := load CSV CSV->PATH;
	csv->init(bufio);
	b := bufio->sopen("aaa,bbb\r\n\"b \r\nb\",\"b\"\"bb\"\r\n\n,\r\"a\"b\"c, d\"\n\"open");
	while((fields := csv->getline(b)) != nil)
		print("%s\n", json->jvstring(show(fields)).text());
	print("%s|%s|%s|%s\n", csv->quote(""), csv->quote("a b"), csv->quote("a,b"), csv->quote("\"a\""));
}

parse(text: string): ref JValue
{
	return json->readjson(bufio->sopen(text)).t0;
}

show(l: list of string): string
{
	s := "";
	for(; l != nil; l = tl l)
		s += "<" + hd l + ">";
	return s;
}
