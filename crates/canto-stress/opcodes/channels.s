# A buffer lets one thread send, then receive.
	newcb	$2,p(fp)
	send	{b 200},p(fp)
	send	{b 7},p(fp)
	movw	$0,w(fp)
	recv	p(fp),w(fp)
=w	movw	w(fp),w(fp)			# 200
=b	recv	p(fp),b(fp)			# 7
	newcw	{w 1},p(fp)
	send	$-5,p(fp)
=w	recv	p(fp),w(fp)			# -5
	newcl	$1,p(fp)
	send	{l -1<<40},p(fp)
=l	recv	p(fp),l(fp)			# -1099511627776
	newcf	$1,p(fp)
	send	{f 2.5},p(fp)
=f	recv	p(fp),f(fp)			# 2.5

	newcp	$1,p(fp)
	cvtwc	$42,q(fp)
	send	q(fp),p(fp)
	cvtwc	$77,q(fp)
=c	recv	p(fp),q(fp)			# [42]

	newcm	$12,$1,p(fp)
	movw	$6,u+8(fp)
	movw	$7,v+12(fp)
	send	u(fp),p(fp)
	recv	p(fp),v(fp)
=w	addw	v+8(fp),v+12(fp),w(fp)		# 13

	newcmp	pair,$1,p(fp)
	cvtwc	$42,m(fp)
	movw	$9,m+4(fp)
	send	m(fp),p(fp)
	cvtwc	$77,m(fp)
	recv	p(fp),m(fp)
=c	movp	m(fp),q(fp)			# [42]

!	newcw	$-1,p(fp)			# negative array size
!	send	$1,nil(mp)			# dereference of nil
!	recv	nil(mp),w(fp)			# dereference of nil

# The table sends 5 on p and receives from q.
	newcw	$1,p(fp)
	newcw	q(fp)
	movw	$1,table(fp)
	movw	$1,table+4(fp)
	movw	p(fp),table+8(fp)
	lea	$5,table+12(fp)
	movw	q(fp),table+16(fp)
	lea	x(fp),table+20(fp)
=w	nbalt	table(fp),w(fp)			# 0
=w	nbalt	table(fp),w(fp)			# 2
	desc	takes_channel,40,"0080"
	frame	takes_channel,a(fp)
	movp	q(fp),32(a(fp))
	spawn	a(fp),sender
=w	alt	table(fp),w(fp)			# 1
=w	movw	x(fp),x(fp)			# 31
=w	recv	p(fp),w(fp)			# 5
=w	alt	table(fp),w(fp)			# 0

# An entry may be an array of channels; the element's index comes before the value.
	newa	$3,one_pointer,r(fp)
	indw	r(fp),a(fp),$2
	movp	p(fp),0(a(fp))
	movw	$0,table(fp)
	movw	r(fp),table+8(fp)
	lea	u(fp),table+12(fp)
=w	alt	table(fp),w(fp)			# 0
=w	movw	u(fp),w(fp)			# 2
=w	movw	u+4(fp),w(fp)			# 5

	movw	$1,table(fp)
	movw	q(fp),table+8(fp)
!	alt	table(fp),w(fp)			# alt send/recv on same chan
	movw	nil(mp),table+8(fp)
!	alt	table(fp),w(fp)			# dereference of nil
	ret

sender:	send	$31,32(fp)
	ret
