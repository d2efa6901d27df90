# String: splitting, converting and quoting strings.
#
# An argument named cl is a class of characters, such as "a-zA-Z_": a - between
# two characters makes a range, and a leading ^ means all the others.

String: module
{
	PATH: con "/dis/lib/string.dis";

	# Whether c is in the class.
	in:	fn(c: int, cl: string): int;

	# The longest prefix of s that is all in the class; what follows that prefix.
	take:	fn(s, cl: string): string;
	drop:	fn(s, cl: string): string;

	# Splits s before its first character in the class, or gives (s, nil).
	splitl:	fn(s, cl: string): (string, string);

	# Splits s after its last character in the class, or gives (nil, s).
	splitr:	fn(s, cl: string): (string, string);

	# The same, at the first or last occurrence of the string t.
	splitstrl:	fn(s, t: string): (string, string);
	splitstrr:	fn(s, t: string): (string, string);

	# Whether s begins with pre.
	prefix:	fn(pre, s: string): int;

	# These change the ASCII letters only.
	tolower:	fn(s: string): string;
	toupper:	fn(s: string): string;

	# The number that begins s, after any white space, and the rest of s; (0, s) if there is none.
	# base is 2 to 36, or 0 for decimal that may name another base, as in 16rff.
	# toreal also reads a fraction, an exponent, NaN and Infinity.
	toint:	fn(s: string, base: int): (int, string);
	tobig:	fn(s: string, base: int): (big, string);
	toreal:	fn(s: string, base: int): (real, string);

	# A copy of l with s at its end.
	append:	fn(s: string, l: list of string): list of string;

	# Joins words with spaces. One that is empty or holds white space or ' is put
	# in single quotes, with its own doubled. quotedc also quotes those with a character in cl.
	quoted:	fn(argv: list of string): string;
	quotedc:	fn(argv: list of string, cl: string): string;

	# The inverse of quoted.
	unquoted:	fn(args: string): list of string;
};
