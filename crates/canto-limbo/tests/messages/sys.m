# A small stand-in for the bundled interface.
Sys: module {
	PATH: con "$Sys";
	OREAD: con 0;
	FD: adt { fd: int; };
	open: fn(name: string, mode: int): ref FD;
	print: fn(format: string, *): int;
	read: fn(fd: ref FD, buffer: array of byte, n: int): int;
};
