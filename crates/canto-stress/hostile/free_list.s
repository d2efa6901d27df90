# Free lists that lead to the allocator's own tables.
	movw	$0x400,a(fp)
fill:	movw	$0x10008,0(a(fp))
	addw	$4,a(fp)
	bltw	a(fp),$0x480,fill
	new	pair,p(fp)
	new	pair,q(fp)
	cvtwc	$42,r(fp)
	movp	nil(mp),p(fp)
	ret
