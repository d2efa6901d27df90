# A return to the instruction that stands for native code, where there is none.
	frame	locals,a(fp)
	call	a(fp),spoil
	ret
spoil:	movw	$2,0(4(fp))
	ret
