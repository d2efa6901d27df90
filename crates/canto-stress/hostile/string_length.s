# A string that claims to be longer than the heap.
	cvtwc	$42,p(fp)
	movw	{w 0x7fffffff},4(p(fp))
	cvtca	p(fp),q(fp)
	cvtcw	p(fp),w(fp)
	bltc	p(fp),yes(mp),next
next:	raise	p(fp)
