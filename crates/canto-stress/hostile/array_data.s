# An array whose elements run off the end of the address space.
	newa	$64,one_byte,p(fp)
	newa	$64,one_byte,q(fp)
	movw	$-16,0(p(fp))
	slicela	q(fp),$0,p(fp)
	slicela	p(fp),$0,q(fp)
	indl	p(fp),a(fp),$63
	movl	l(fp),0(a(fp))
	cvtac	p(fp),r(fp)
	ret
