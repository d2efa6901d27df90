# Env: environment variables, which are the files in /env.

Env: module
{
	PATH: con "/dis/lib/env.dis";

	# A variable's value, or nil if it is not set.
	getenv:	fn(var: string): string;

	# Sets a variable, or removes it if val is nil. Returns -1 on failure.
	setenv:	fn(var: string, val: string): int;

	# Every (name, value), in no particular order.
	getall:	fn(): list of (string, string);

	# Give this thread a copy of the environment, or an empty one. They return -1 on failure.
	clone:	fn(): int;
	new:	fn(): int;
};
