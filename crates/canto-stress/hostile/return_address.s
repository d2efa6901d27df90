# A return to an instruction that no module has.
	frame	locals,a(fp)
	call	a(fp),spoil
	ret
spoil:	movw	$100000000,0(4(fp))
	ret
