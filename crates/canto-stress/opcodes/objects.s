	new	pair,p(fp)
?	beqw	0(p(fp)),nil(mp)		# yes
~=w	movw	4(p(fp)),w(fp)			# 0
	newz	pair,p(fp)
?	beqw	0(p(fp)),nil(mp)		# yes
=w	movw	4(p(fp)),w(fp)			# 0
!	movw	4(q(fp)),w(fp)			# dereference of nil
!	movp	p(fp),0(gp(mp))			# dereference of nil

# A field outlives the object that it replaces.
	cvtwc	$42,0(p(fp))
=c	movp	0(p(fp)),p(fp)			# [42]
=c	movp	p(fp),p(fp)			# [42]

	movl	{l 0x0807060504030201},u(fp)
	movl	{l 0},v(fp)
	movm	u(fp),$3,v(fp)
=l	movl	v(fp),l(fp)			# 197121
	movm	u(fp),$0,v(fp)
	movw	$5,w(fp)
	movm	u(fp),w(fp),v(fp)
=l	movl	v(fp),l(fp)			# 21542142465

	newz	pair,q(fp)
	cvtwc	$55,0(q(fp))
	cvtwc	$66,m(fp)
	movw	$9,m+4(fp)
	movmp	m(fp),pair,0(q(fp))
	movmp	0(q(fp)),pair,0(q(fp))
	cvtwc	$77,m(fp)
	movmp	0(q(fp)),pair,n(fp)
=c	movp	n(fp),r(fp)			# [66]
=w	movw	n+4(fp),w(fp)			# 9

	lea	4(q(fp)),a(fp)
=w	addw	$1,0(a(fp))			# 10
=w	movw	4(q(fp)),w(fp)			# 10
	lea	$123,a(fp)
=w	movw	0(a(fp)),w(fp)			# 123

	newz	pair,p(fp)
	newz	eight_bytes,r(fp)
!	tcmp	p(fp),q(fp)			# none
!	tcmp	p(fp),r(fp)			# type check
!	tcmp	nil(mp),r(fp)			# none
!	tcmp	p(fp),nil(mp)			# type check

	self	r(fp)
	mnewz	r(fp),pair,p(fp)
?	beqw	0(p(fp)),nil(mp)		# yes
=w	movw	4(p(fp)),w(fp)			# 0
!	tcmp	p(fp),q(fp)			# none
!	mnewz	nil(mp),pair,p(fp)		# module not loaded
	ret
