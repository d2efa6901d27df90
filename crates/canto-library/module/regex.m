# Regex: regular expressions, matched in time linear in the text.
#
#	.	any character but newline	e*	e, any number of times
#	[a-z_]	one of these characters		e+	e, at least once
#	[^a-z_]	one of the others		e?	e, or nothing
#	^ $	the start and end of the text	e|f	e or f
#	\c	the character c; \n is newline	(e)	e, as a group
#
# The leftmost match wins, and of those the longest. Within it, each repetition
# takes as much as it can and an earlier alternative beats a later one.

Regex: module
{
	PATH: con "/dis/lib/regex.dis";

	# A compiled expression. Threads may share one.
	Re: type ref Arena;

	# Gives the expression, or nil and the reason. Groups are recorded if flag is not 0.
	compile:	fn(pattern: string, flag: int): (Re, string);

	# Gives nil, or the (start, end) of the match and then of each group, counted by
	# opening parentheses. A group that took no part has (-1, -1).
	execute:	fn(re: Re, s: string): array of (int, int);

	# Searches only between the indices se. bol and eol say whether ^ and $ match at those ends.
	executese:	fn(re: Re, s: string, se: (int, int), bol: int, eol: int): array of (int, int);

	# The rest is the compiled form, which callers need not know.

	ALT, CAT, DOT, SET, HAT, DOL, NUL, PCLO, CLO, OPT, LPN, RPN: con (1<<16) + iota;

	# An index into Arena.rex.
	refRex: type int;

	# A class of characters.
	Set: adt {
		neg:	int;			# whether it means those not listed
		ascii:	array of int;		# a bit for each character below 128
		unicode:	list of (int, int);	# inclusive ranges of the others
	};

	# A state of the automaton.
	Rex: adt {
		kind:	int;	# an ASCII character to match, or one of the constants above
		left:	refRex;	# for a choice, the state to prefer
		right:	refRex;	# the next state
		set:	ref Set;
		pno:	int;	# the number of the group that it opens or closes
	};

	Arena: adt {
		rex:	array of Rex;
		ptr:	refRex;	# how many states there are
		start:	refRex;
		pno:	int;	# how many groups are recorded
	};
};
