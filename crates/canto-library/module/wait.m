# Wait: learning that a thread's children have ended.
#
# Open /prog/PID/wait before spawning them. Each record is (pid, module, status),
# where status is nil for a normal end. At the end of the file pid is 0; after a
# read error it is -1, and status says why.

Wait: module
{
	PATH: con "/dis/lib/wait.dis";

	init:	fn();

	# Waits for the next record.
	read:	fn(fd: ref Sys->FD): (int, string, string);

	# Starts a thread that sends each record on a channel; gives its id and the channel.
	monitor:	fn(fd: ref Sys->FD): (int, chan of (int, string, string));

	# Takes apart the text of a record: 12 "Module":status.
	parse:	fn(status: string): (int, string, string);
};
