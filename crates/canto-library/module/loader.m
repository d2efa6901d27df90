# A module with no members. Any module can be loaded as one, in order to be examined.
Nilmod: module
{
};

# Examines loaded modules, and builds new ones from Dis instructions.
#
# A function that fails returns nil or -1, and sets the error string. A built-in module cannot be examined.
Loader: module
{
	PATH:	con "$Loader";

	# An instruction. A doubly indirect operand has its first offset in the low 16 bits and its second
	# in the high 16. The destination of a branch is an index into the instructions.
	Inst: adt
	{
		op:	byte;	# the opcode
		addr:	byte;	# the addressing modes of the three operands, as in a .dis file
		src:	int;
		mid:	int;
		dst:	int;
	};

	# The layout of a frame or an object.
	Typedesc: adt
	{
		size:	int;	# in bytes
		map:	array of byte;	# a bit for each word, high bit first, set if the word is a pointer
	};

	# An exported function.
	Link: adt
	{
		name:	string;
		sig:	int;	# the hash of its type
		pc:	int;	# the index of its first instruction; -1 for exported data
		tdesc:	int;	# the index of its frame's layout; -1 for exported data
	};

	# Stands for an object of any layout.
	Niladt: adt
	{
	};

	# Returns the instructions of mp.
	ifetch:	fn(mp: Nilmod): array of Inst;
	# Returns the layouts that mp uses. The first is that of its data.
	tdesc:	fn(mp: Nilmod): array of Typedesc;
	# Returns the functions that mp exports.
	link:	fn(mp: Nilmod): array of Link;

	# Makes an object of size bytes, with nil where map shows a pointer and zero elsewhere.
	dnew:	fn(size: int, map: array of byte): ref Niladt;
	# Makes a module of the instructions inst, with data as its data and room for nlink functions.
	# The layout of data becomes layout 0. ss, a hint of the stack size, is ignored.
	newmod:	fn(name: string, ss, nlink: int, inst: array of Inst, data: ref Niladt): Nilmod;
	# Adds a layout to a module from newmod, and returns its index.
	tnew:	fn(mp: Nilmod, size: int, map: array of byte): int;
	# Makes function idx of mp start at instruction pc, with a frame of layout tdesc. Returns 0.
	# Every layout that the instructions name must have been added.
	ext:	fn(mp: Nilmod, idx, pc: int, tdesc: int): int;
	# Checks that mp is complete and well formed, and returns 0. flag is ignored: code is compiled when it gets hot.
	compile:	fn(mp: Nilmod, flag: int): int;
};
