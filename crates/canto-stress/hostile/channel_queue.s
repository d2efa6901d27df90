# A channel with waiters, a buffer and a message type that were never made.
	newcw	p(fp)
	movw	$100000000,4(p(fp))
	movw	$7,12(p(fp))
	movw	$1000,16(p(fp))
	movw	$1,20(p(fp))
	recv	p(fp),w(fp)
	movp	nil(mp),p(fp)
	ret
