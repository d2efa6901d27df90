# Scanning strings: splits program text into tokens, returned as tuples.
implement Kernel;
include "kernel.m";
include "random.m";

SIZE: con 500;

End, Keyword, Name, Number, Symbol: con iota;

pieces := array[] of {"if", "while", "return", "count", "x1", "buffer_size", "42", "65536", "+", "(", ")", ";\n"};

isletter(c: int): int
{
	return c >= 'a' && c <= 'z' || c == '_';
}

isdigit(c: int): int
{
	return c >= '0' && c <= '9';
}

# The kind and text of the token at or after i, and where it ends.
token(s: string, i: int): (int, string, int)
{
	while(i < len s && (s[i] == ' ' || s[i] == '\n'))
		i++;
	if(i == len s)
		return (End, nil, i);
	start := i;
	if(isdigit(s[i])) {
		while(i < len s && isdigit(s[i]))
			i++;
		return (Number, s[start:i], i);
	}
	if(!isletter(s[i]))
		return (Symbol, s[i:i+1], i+1);
	while(i < len s && (isletter(s[i]) || isdigit(s[i])))
		i++;
	word := s[start:i];
	case word {
	"if" or "while" or "return" =>
		return (Keyword, word, i);
	}
	return (Name, word, i);
}

run(rounds: int): string
{
	text := "";
	for(i := 0; i < 40000; i++)
		text += pieces[random() % len pieces] + " ";
	sum := 0;
	for(round := 0; round < rounds; round++)
		for(i = 0;;) {
			(kind, word, next) := token(text, i);
			if(kind == End)
				break;
			sum += kind * len word;
			i = next;
		}
	return string sum;
}
