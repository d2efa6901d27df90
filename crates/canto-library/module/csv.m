# CSV: comma-separated values, as in RFC 4180. Include bufio.m first.

CSV: module
{
	PATH: con "/dis/lib/csv.dis";

	# Call this first, with the instance of Bufio that makes your buffers.
	init:	fn(b: Bufio);

	# The fields of the next record, which ends at LF, CR or CRLF; nil at the end of input.
	# An empty line has one empty field. Inside quotes, every line ending becomes LF.
	getline:	fn(fd: ref Bufio->Iobuf): list of string;

	# s as a field: in double quotes if it holds a comma, a quote or a line ending.
	quote:	fn(s: string): string;
};
