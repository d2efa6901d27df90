# Names: taking path names apart and putting them together. No file is looked at.

Names: module
{
	PATH: con "/dis/lib/names.dis";

	# The shortest equivalent of name: "a//b/../c/" becomes "a/c", and "" becomes ".".
	cleanname:	fn(name: string): string;

	# What comes before the last slashes; what comes after them, less any suffix.
	dirname:	fn(name: string): string;
	basename:	fn(name: string, suffix: string): string;

	# From "/a/b" to "/" :: "a" :: "b" :: nil, and back.
	elements:	fn(name: string): list of string;
	pathname:	fn(els: list of string): string;

	# Whether b is a, or lies under it.
	isprefix:	fn(a: string, b: string): int;

	# root/name, unless name begins with / or #.
	rooted:	fn(root: string, name: string): string;

	# name without its leading root/, if it has one.
	relative:	fn(name: string, root: string): string;
};
