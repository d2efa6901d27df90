# Filepat: the shell's patterns for file names.
#
#	*	any characters, or none
#	?	one character
#	[a-z_]	one of these characters; [^a-z_] is one of the others
#	\c	the character c

Filepat: module
{
	PATH: con "/dis/lib/filepat.dis";

	# The files that exist and match pat, in order. Only a / matches a /.
	expand:	fn(pat: string): list of string;

	# Whether the whole of name matches pat. Here / is an ordinary character.
	match:	fn(pat, name: string): int;
};
