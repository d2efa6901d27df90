=w	lenl	p(fp),w(fp)			# 0
!	headw	p(fp),w(fp)			# dereference of nil
!	headp	p(fp),q(fp)			# dereference of nil
!	tail	p(fp),q(fp)			# dereference of nil

	consw	$1,p(fp)
	movp	p(fp),q(fp)
	consw	{w -2},p(fp)
=w	lenl	p(fp),w(fp)			# 2
=w	lenl	q(fp),w(fp)			# 1
=w	headw	p(fp),w(fp)			# -2
	tail	p(fp),p(fp)
?	beqw	p(fp),q(fp)			# yes
	tail	p(fp),p(fp)
?	beqw	p(fp),nil(mp)			# yes

	consb	{b 200},p(fp)
=b	headb	p(fp),b(fp)			# 200
	movp	nil(mp),p(fp)
	consl	{l -1<<40},p(fp)
=l	headl	p(fp),l(fp)			# -1099511627776
	movp	nil(mp),p(fp)
	consf	{f 2.5},p(fp)
=f	headf	p(fp),f(fp)			# 2.5

# The head outlives the list that it replaces.
	movp	nil(mp),p(fp)
	cvtwc	$42,q(fp)
	consp	q(fp),p(fp)
	cvtwc	$77,q(fp)
=c	headp	p(fp),p(fp)			# [42]

	movp	nil(mp),p(fp)
	movl	{l 5<<32},u(fp)
	movw	$6,u+8(fp)
	movw	$7,v+12(fp)
	consm	u(fp),$12,p(fp)
	headm	p(fp),$12,v(fp)
=l	movl	v(fp),l(fp)			# 21474836480
=w	addw	v+8(fp),v+12(fp),w(fp)		# 13

	movp	nil(mp),p(fp)
	cvtwc	$42,m(fp)
	movw	$9,m+4(fp)
	consmp	m(fp),pair,p(fp)
	cvtwc	$77,m(fp)
	cvtwc	$88,n(fp)
	headmp	p(fp),pair,n(fp)
	movp	nil(mp),p(fp)
=c	movp	n(fp),q(fp)			# [42]
=w	movw	n+4(fp),w(fp)			# 9
	ret
