# Workdir: the name of the current directory.

Workdir: module
{
	PATH: con "/dis/lib/workdir.dis";

	# Returns it, or nil if the directory cannot be opened.
	init:	fn(): string;
};
