# $Loader: examining a module, and building one from instructions.

implement Test;

include "sys.m";
	sys: Sys;
	print, sprint: import sys;
include "draw.m";
include "loader.m";
	loader: Loader;
	Inst: import loader;

Test: module { init: fn(nil: ref Draw->Context, nil: list of string); };

Cast: module { cast: fn(handle: Nilmod); };
Counter: module { add: fn(n: int): int; };
Handle: exception(Counter);

init(nil: ref Draw->Context, nil: list of string)
{
	sys = load Sys Sys->PATH;
	loader = load Loader Loader->PATH;
	this := load Nilmod "$self";
	(code, layouts, links) := (loader->ifetch(this), loader->tdesc(this), loader->link(this));
	print("%s %ux %d %d\n", links[0].name, links[0].sig, links[0].pc < len code, layouts[links[0].tdesc].size >= 40);
	print("%d %r\n", loader->ifetch(load Nilmod "$Sys") == nil);

	copy := loader->newmod("Copy", 0, 1, code, loader->dnew(layouts[0].size, layouts[0].map));
	print("incomplete %d\n", loader->compile(copy, 0));
	for(i := 1; i < len layouts; i++)
		loader->tnew(copy, layouts[i].size, layouts[i].map);
	print("complete %d %d", loader->ext(copy, 0, links[0].pc, links[0].tdesc), loader->compile(copy, 0));
	again := loader->ifetch(copy);
	for(i = 0; i < len code && same(code[i], again[i]); i++)
		;
	print(" %d\n", i == len code);

	print("%d %r\n", loader->ext(copy, 1, 0, 0));
	print("%d %r\n", loader->ext(copy, 0, len code, 0));
	print("%d %r\n", loader->ext(copy, 0, 0, len layouts));
	print("%d %r\n", loader->tnew(this, 8, nil));
	print("%d %r\n", loader->tnew(copy, 4, array[] of {byte 16r40}));
	print("%d %r\n", loader->dnew(-1, nil) == nil);
	jump := array[] of {Inst(byte 16r0d, byte 16r1a, 0, 0, 1)};
	print("%d %r\n", loader->newmod("Astray", 0, 1, jump, loader->dnew(8, nil)) == nil);

	counter := build();
	for(i = 0; i < 100000; i++)
		total := counter->add(2);
	print("total %d\n", total);
}

build(): Counter
{
	code := array[] of {
		Inst(byte 16r3a, byte 16r08, 32, 0, 0),	# addw 32(fp), 0(mp)
		Inst(byte 16r2d, byte 16r05, 0, 0, 16),	# movw 0(mp), 0(16(fp))
		Inst(byte 16r0c, byte 16r1b, 0, 0, 0),	# ret
	};
	built := loader->newmod("Counter", 0, 1, code, loader->dnew(4, nil));
	loader->ext(built, 0, 0, loader->tnew(built, 40, nil));
	caster := load Cast "builtin_loader_cast.dis";
	{
		caster->cast(built);
	}exception counter{
	Handle =>	return counter;
	}
	return nil;
}

same(a, b: Inst): int
{
	return a.op == b.op && a.addr == b.addr && a.src == b.src && a.mid == b.mid && a.dst == b.dst;
}
