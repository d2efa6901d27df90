# The start of every program of forged_calls.rs: a pool of objects to pass to built-in functions.
# The pool is the variables before `pool_end`.

	module	Forger
	entry	init, locals
	desc	data, 0, "ffffffffffffffff"
	desc	locals, 64, "0008"
	desc	one_byte, 1
	desc	one_word, 4
	desc	one_real, 8
	desc	one_pointer, 4, "80"
	desc	instruction, 16
	desc	record, 32, "ff"
	desc	variant, 32, "7f"

	var	nil, 4
	var	file_name, 4
	var	directory, 4
	var	format, 4
	var	algorithm, 4
	var	digest_name, 4
	var	wide_text, 4
	var	key_text, 4
	var	bytes, 4
	var	block, 4
	var	many_bytes, 4
	var	no_bytes, 4
	var	reals, 4
	var	words, 4
	var	ends, 4
	var	instructions, 4
	var	list, 4
	var	channel, 4

	# What real calls have returned.
	var	file, 4
	var	pipe_end, 4
	var	number, 4
	var	huge_number, 4
	var	digest, 4
	var	cipher, 4
	var	stream, 4
	var	secret_key, 4
	var	public_key, 4
	var	certificate, 4
	var	fresh_data, 4
	var	draft, 4
	var	latest, 4

	# Adts made of the wrong things.
	var	numbers, 4
	var	nested, 4
	var	tagged, 4
	var	tagged_nested, 4
	var	authinfo, 4

	# Forgeries.
	var	endless_text, 4
	var	endless_array, 4
	var	array_at_the_top, 4
	var	array_over_its_header, 4
	var	circular_list, 4
	var	interior, 4
	var	low_address, 4
	var	high_address, 4
	var	pool_end, 0

	var	handle, 4
	var	paths, 76		# fills up the 64 pointers of the map
	var	results, 128
	var	nothing, 128		# nil throughout, for a result to start from
	word	nothing, -1, -1, -1, -1, -1, -1, -1, -1, -1, -1, -1, -1, -1, -1, -1, -1, -1, -1, -1, -1, -1, -1, -1, -1, -1, -1, -1, -1, -1, -1, -1, -1

	string	file_name, "/file"
	string	directory, "/chan"
	string	format, "%s %d %*.*q %bx %g %r %,#+08d %c%"
	string	algorithm, "rsa"
	string	digest_name, "sha1"
	string	wide_text, "12\z\xe4\xb8\x96!*!\n"
	string	key_text, "rsa\nowner\nCtU=\nEQ==\nAJ0=\nLw==\nOw==\nEw==\nKQ==\nNg==\n"

init:	newa	$64, one_byte, bytes(mp)
	newa	$16, one_byte, block(mp)
	newa	$300000, one_byte, many_bytes(mp)
	newa	$0, one_byte, no_bytes(mp)
	newa	$8, one_real, reals(mp)
	newa	$16, one_word, words(mp)
	newa	$2, one_pointer, ends(mp)
	newa	$3, instruction, instructions(mp)
	consw	$1, list(mp)
	newcw	channel(mp)

	cvtwc	$42, endless_text(mp)
	movw	$0x1fffffff, 4(endless_text(mp))
	newa	$8, one_byte, endless_array(mp)
	movw	$-1, 4(endless_array(mp))
	newa	$64, one_byte, array_at_the_top(mp)
	movw	$-16, 0(array_at_the_top(mp))
	newa	$64, one_byte, array_over_its_header(mp)
	movw	array_over_its_header(mp), 0(array_over_its_header(mp))
	consw	$1, circular_list(mp)
	movw	circular_list(mp), 0(circular_list(mp))
	addw	$21, many_bytes(mp), interior(mp)
	movw	$0, low_address(mp)
	movw	$-3, high_address(mp)
