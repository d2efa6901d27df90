# A chain of dead objects that goes round for ever, through channels that seem to have waiters.
# Such a channel is not freed but given a count of 1, and that is then read as the next in the chain.
	desc	many_pointers,72,"ffffc0"
	new	many_pointers,r(fp)
	newcw	p(fp)
	movw	$1,16(p(fp))
	movw	$1,8(p(fp))		# the count of an object forged 16 bytes on
	addw	$16,p(fp),x(fp)
	movw	x(fp),0(r(fp))
	addw	$4,r(fp),a(fp)
	addw	$72,r(fp),w(fp)
fill:	movw	p(fp),0(a(fp))		# released 17 times, so that its link comes down to itself
	addw	$4,a(fp)
	bltw	a(fp),w(fp),fill
	movw	$-7,a(fp)		# a channel at address 1
	movw	$1,0(a(fp))
	movw	$2,4(a(fp))
	movw	$17,a(fp)
	movw	$1,0(a(fp))
	movp	nil(mp),r(fp)
	exit
