# An object freed twice, and one of a type that does not exist.
	new	pair,p(fp)
	movw	p(fp),q(fp)
	movp	nil(mp),p(fp)
	movp	nil(mp),q(fp)
	new	pair,r(fp)
	subw	$4,r(fp),a(fp)
	movw	$100000000,0(a(fp))
	ret
