# A name that begins with # is rooted in a device. The character after the #,
# even if it is a slash, and the rest of that element name the device.

implement Names;

include "names.m";
include "shared/reverse.b";

cleanname(name: string): string
{
	root := rootof(name);
	kept: list of string;
	for(l := split(name[len root:]); l != nil; l = tl l)
		case hd l {
		"." =>
			;
		".." =>
			if(kept != nil && hd kept != "..")
				kept = tl kept;
			else if(root == nil)
				kept = ".." :: kept;
		* =>
			kept = hd l :: kept;
		}
	kept = reverse(kept);
	if(root != nil)
		kept = root :: kept;
	if(kept == nil)
		return ".";
	return pathname(kept);
}

# The part of name that .. cannot remove.
rootof(name: string): string
{
	if(!isrooted(name))
		return nil;
	if(name[0] == '/' || len name == 1)
		return name[:1];
	return name[:endofelement(name, 2)];
}

dirname(name: string): string
{
	end := startoflast(name);
	while(end > 1 && name[end-1] == '/')
		end--;
	return name[:end];
}

basename(name: string, suffix: string): string
{
	base := name[startoflast(name):];
	stem := len base - len suffix;
	if(stem >= 0 && base[stem:] == suffix)
		return base[:stem];
	return base;
}

elements(name: string): list of string
{
	if(name != nil && name[0] == '/')
		return "/" :: split(name);
	return split(name);
}

pathname(els: list of string): string
{
	name: string;
	for(; els != nil; els = tl els){
		if(name != nil && name != "/")
			name[len name] = '/';
		name += hd els;
	}
	return name;
}

isprefix(a: string, b: string): int
{
	return prefixend(a, b) >= 0;
}

rooted(root: string, name: string): string
{
	if(root == nil || isrooted(name))
		return name;
	if(name == nil || root[len root - 1] == '/')
		return root + name;
	return root + "/" + name;
}

relative(name: string, root: string): string
{
	start := prefixend(root, name);
	if(start < 0)
		return name;
	while(start < len name && name[start] == '/')
		start++;
	return name[start:];
}

# Where the directory dir ends in name, or -1 if name does not begin with it.
prefixend(dir, name: string): int
{
	n := len dir;
	while(n > 1 && dir[n-1] == '/')
		n--;
	if(n == 0 || n > len name || name[:n] != dir[:n])
		return -1;
	if(n < len name && name[n] != '/' && dir[n-1] != '/')
		return -1;
	return n;
}

isrooted(name: string): int
{
	return name != nil && (name[0] == '/' || name[0] == '#');
}

# The words between slashes.
split(name: string): list of string
{
	words: list of string;
	for(i := 0; i < len name;){
		end := endofelement(name, i);
		if(end > i)
			words = name[i:end] :: words;
		i = end + 1;
	}
	return reverse(words);
}

endofelement(name: string, i: int): int
{
	while(i < len name && name[i] != '/')
		i++;
	return i;
}

startoflast(name: string): int
{
	for(i := len name; i > 0 && name[i-1] != '/'; i--)
		;
	return i;
}
