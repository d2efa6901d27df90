# Exception: a thread's last exception, and what an uncaught one does to its group.

Exception: module
{
	PATH: con "/dis/lib/exception.dis";

	# The (pc, module, text) of the last exception in thread pid, or in this one
	# if pid is -1; (0, nil, nil) if there was none.
	getexc:	fn(pid: int): (int, string, string);

	# An exception that a thread of the group does not catch kills the others and
	# is raised in the leader; or is raised in them all.
	NOTIFYLEADER, PROPAGATE: con iota;

	# For a thread that leads a group, after pctl(NEWPGRP). Returns 0, or -1 on failure.
	setexcmode:	fn(mode: int): int;
};
