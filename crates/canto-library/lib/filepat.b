implement Filepat;

include "sys.m";
include "filepat.m";
include "shared/mergesort.b";
include "shared/needsys.b";
include "shared/readentries.b";
include "shared/reverse.b";

Nomatch: con -1;

Byname: adt {
	gt:	fn(o: self ref Byname, x, y: ref Sys->Dir): int;
};

Byname.gt(nil: self ref Byname, x, y: ref Sys->Dir): int
{
	return x.name > y.name;
}

# After a mismatch only the latest star need take more: whatever an earlier one could
# take, it can. So the time is at most the product of the lengths, however many stars there are.
match(pat, name: string): int
{
	(p, n) := (0, 0);
	(afterstar, startook) := (Nomatch, 0);
	while(p < len pat || n < len name)
		if(p < len pat && pat[p] == '*')
			(afterstar, startook) = (++p, n);
		else if(p < len pat && n < len name && (p = matchone(pat, p, name[n])) != Nomatch)
			n++;
		else if(afterstar != Nomatch && startook < len name)
			(p, n) = (afterstar, ++startook);
		else
			return 0;
	return 1;
}

# If the item at pat[p] matches c, returns where the next item starts.
matchone(pat: string, p, c: int): int
{
	case pat[p] {
	'?' =>	return p + 1;
	'[' =>	return matchclass(pat, p + 1, c);
	}
	(literal, next) := character(pat, p);
	if(literal != c)
		return Nomatch;
	return next;
}

matchclass(pat: string, p, c: int): int
{
	negated := p < len pat && pat[p] == '^';
	p += negated;
	found := 0;
	while(p < len pat && pat[p] != ']'){
		lo, hi: int;
		(lo, p) = character(pat, p);
		hi = lo;
		if(p + 1 < len pat && pat[p] == '-' && pat[p+1] != ']')
			(hi, p) = character(pat, p + 1);
		found |= c >= lo && c <= hi;
	}
	if(p == len pat || found == negated)
		return Nomatch;
	return p + 1;
}

# The character at pat[p], which may be escaped, and where it ends.
character(pat: string, p: int): (int, int)
{
	if(pat[p] != '\\')
		return (pat[p], p + 1);
	if(p + 1 == len pat)
		return (Nomatch, p + 1);
	return (pat[p+1], p + 2);
}

expand(pat: string): list of string
{
	needsys();
	if(pat == nil)
		return nil;
	root := "";
	if(pat[0] == '/')
		root = "/";
	return reverse(descend(root, sys->tokenize(pat, "/").t1, nil));
}

# Adds to found, last first, the files that the patterns in elements lead to from path.
descend(path: string, elements, found: list of string): list of string
{
	if(elements == nil){
		if(sys->stat(path).t0 >= 0)
			found = path :: found;
		return found;
	}
	for(names := candidates(path, hd elements); names != nil; names = tl names)
		if(path == nil || path == "/")
			found = descend(path + hd names, tl elements, found);
		else
			found = descend(path + "/" + hd names, tl elements, found);
	return found;
}

# The names in dir that match pat, in order. A plain name needs no search.
candidates(dir, pat: string): list of string
{
	if(!haswildcard(pat))
		return pat :: nil;
	if(dir == nil)
		dir = ".";
	(ok, d) := sys->stat(dir);
	if(ok < 0 || (d.mode & Sys->DMDIR) == 0 || (fd := sys->open(dir, Sys->OREAD)) == nil)
		return nil;
	entries := readentries(fd);
	sort(ref Byname, entries);

	names: list of string;
	for(i := len entries - 1; i >= 0; i--){
		name := entries[i].name;
		if(match(pat, name) && (names == nil || hd names != name))	# a union may repeat a name
			names = name :: names;
	}
	return names;
}

haswildcard(pat: string): int
{
	for(i := 0; i < len pat; i++)
		case pat[i] {
		'*' or '?' or '[' or '\\' =>
			return 1;
		}
	return 0;
}
