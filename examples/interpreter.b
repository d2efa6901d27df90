# A command interpreter: each line names a module, which is loaded and called.
# Try `hello` and `sieve 20`. A command that fails does not take the interpreter with it.
implement Interpreter;

include "sys.m";
	sys: Sys;
include "draw.m";
include "bufio.m";
	bufio: Bufio;
	Iobuf: import bufio;

Interpreter: module
{
	init: fn(nil: ref Draw->Context, argv: list of string);
};

# Any module with such an init will do, whatever it calls itself.
Command: module
{
	init: fn(context: ref Draw->Context, argv: list of string);
};

init(context: ref Draw->Context, nil: list of string)
{
	sys = load Sys Sys->PATH;
	bufio = load Bufio Bufio->PATH;
	input := bufio->fopen(sys->fildes(0), Bufio->OREAD);
	for(;;){
		sys->print("; ");
		line := input.gets('\n');
		if(line == nil)
			break;
		(nil, words) := sys->tokenize(line, " \t\n");
		if(words != nil)
			execute(context, words);
	}
	sys->print("\n");
}

execute(context: ref Draw->Context, words: list of string)
{
	name := hd words;
	for(places := list of {"./", "/dis/"}; places != nil; places = tl places){
		command := load Command hd places + name + ".dis";
		if(command == nil)
			continue;
		{
			command->init(context, words);
		} exception problem {
		"*" =>
			sys->print("%s: %s\n", name, problem);
		}
		return;
	}
	sys->print("%s: no such command\n", name);
}
