implement CSV;

include "sys.m";
include "bufio.m";
	bufio: Bufio;
	Iobuf: import bufio;
include "csv.m";
include "shared/reverse.b";

init(b: Bufio)
{
	bufio = b;
}

getline(fd: ref Iobuf): list of string
{
	if(fd.getc() < 0)
		return nil;
	fd.ungetc();

	fields: list of string;
	field: string;
	end: int;
	do{
		(field, end) = getfield(fd);
		fields = field :: fields;
	}while(end == ',');
	return reverse(fields);
}

# A field, and the character that ended it.
getfield(fd: ref Iobuf): (string, int)
{
	field := "";
	c := getc(fd);
	if(c == '"')
		while((c = getc(fd)) >= 0 && (c != '"' || (c = getc(fd)) == '"'))	# until a lone quote
			field[len field] = c;
	for(; c >= 0 && !isseparator(c); c = getc(fd))
		field[len field] = c;
	return (field, c);
}

# The next character, with any line ending as a newline.
getc(fd: ref Iobuf): int
{
	if((c := fd.getc()) != '\r')
		return c;
	if(fd.getc() != '\n')
		fd.ungetc();
	return '\n';
}

quote(s: string): string
{
	needed := 0;
	text := "\"";
	for(i := 0; i < len s; i++){
		needed |= s[i] == '"' || isseparator(s[i]);
		if(s[i] == '"')
			text[len text] = '"';
		text[len text] = s[i];
	}
	if(needed)
		return text + "\"";
	return s;
}

isseparator(c: int): int
{
	return c == ',' || c == '\n' || c == '\r';
}
