# A format that asks for more than the frame holds, and for numbers as strings.
	frame	print_scalar,a(fp)
	movp	{c "%s %s %bd %g %*.*s %q\n"},32(a(fp))
	movw	$12345,36(a(fp))
	movw	$-2,16(a(fp))
	mcall	a(fp),$0,sys(mp)
	ret
