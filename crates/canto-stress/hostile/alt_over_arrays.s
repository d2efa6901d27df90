# An alt with half a million arms, each of them an array of a million nil channels.
	newa	$1000000,one_pointer,p(fp)
	newa	$1000002,one_word,q(fp)
	indw	q(fp),x(fp),$0
	movw	$500000,4(x(fp))
	movw	$2,w(fp)
fill:	indw	q(fp),a(fp),w(fp)
	movw	p(fp),0(a(fp))
	addw	$2,w(fp)
	movw	$1000002,b(fp)
	bltw	w(fp),b(fp),fill
	nbalt	0(x(fp)),w(fp)
	ret
