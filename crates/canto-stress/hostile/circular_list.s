# A list that is its own tail, measured and then freed.
	consw	$1,p(fp)
	movw	p(fp),0(p(fp))
	lenl	p(fp),w(fp)
	movp	nil(mp),p(fp)
	ret
