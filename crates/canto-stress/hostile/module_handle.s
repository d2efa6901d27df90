# Calls through a handle whose functions were never linked, with a frame that is not one.
	movw	$100000,4(sys(mp))
	movw	$100000,8(sys(mp))
	movw	$0,a(fp)
	mcall	a(fp),$0,sys(mp)
	ret
