	newaz	$4,one_word,p(fp)
=w	lena	p(fp),w(fp)			# 4
=w	lena	nil(mp),w(fp)			# 0
	indw	p(fp),a(fp),$3
=w	movw	0(a(fp)),w(fp)			# 0
	movw	$33,0(a(fp))
	movw	$1,x(fp)
	indw	p(fp),a(fp),x(fp)
	movw	$11,0(a(fp))
!	indw	p(fp),a(fp),$4			# array bounds error
!	indw	p(fp),a(fp),$-1			# array bounds error
!	indw	nil(mp),a(fp),$0		# array bounds error
!	newa	$-1,one_word,q(fp)		# negative array size
!	newaz	{w -5},one_word,q(fp)		# negative array size

# A slice shares its elements, and keeps them alive.
	movp	p(fp),q(fp)
	slicea	$1,$4,q(fp)
=w	lena	q(fp),w(fp)			# 3
	indw	q(fp),a(fp),$1
	movw	$22,0(a(fp))
	indw	p(fp),a(fp),$2
=w	movw	0(a(fp)),w(fp)			# 22
!	slicea	$0,$4,q(fp)			# array bounds error
!	slicea	$2,$1,q(fp)			# array bounds error

# Overlapping copies: 0 11 22 33 becomes 11 22 33 33, then 11 11 22 33.
	slicela	q(fp),$0,p(fp)
	indw	p(fp),a(fp),$0
=w	movw	0(a(fp)),w(fp)			# 11
	movp	p(fp),r(fp)
	slicea	$0,$3,r(fp)
	slicela	r(fp),$1,p(fp)
!	slicela	r(fp),$2,p(fp)			# array bounds error
!	slicela	nil(mp),$99,p(fp)		# none
!	slicela	r(fp),$0,gp(mp)			# dereference of nil
	movp	nil(mp),p(fp)
	movp	nil(mp),r(fp)
	indw	q(fp),a(fp),$1
=w	movw	0(a(fp)),w(fp)			# 22
	slicea	$3,$3,q(fp)
?	beqw	q(fp),nil(mp)			# no
!	slicea	$5,$5,p(fp)			# none
!	slicea	$0,$1,p(fp)			# dereference of nil

	newaz	$3,one_byte,p(fp)
	indb	p(fp),a(fp),$1
	movb	{b 200},0(a(fp))
	indb	p(fp),a(fp),$0
=b	movb	1(a(fp)),b(fp)			# 200
!	indb	p(fp),a(fp),$3			# array bounds error

	newaz	$3,eight_bytes,p(fp)
	indf	p(fp),a(fp),$2
	movf	{f 2},0(a(fp))
	indl	p(fp),a(fp),$2
=l	movl	0(a(fp)),l(fp)			# 4611686018427387904
!	indf	p(fp),a(fp),$3			# array bounds error
!	indl	p(fp),a(fp),$3			# array bounds error

	newaz	$3,triple,p(fp)
	indx	p(fp),a(fp),$2
	indx	p(fp),x(fp),$0
=w	subw	x(fp),a(fp),w(fp)		# 24
!	indx	p(fp),a(fp),$3			# array bounds error

# Pointers start nil, and are counted when a slice is assigned.
	newa	$2,pair,p(fp)
	indx	p(fp),a(fp),$1
?	beqw	0(a(fp)),nil(mp)		# yes
	cvtwc	$42,0(a(fp))
	newa	$3,pair,q(fp)
	slicela	p(fp),$1,q(fp)
	movp	nil(mp),p(fp)
	cvtwc	$77,r(fp)
	indx	q(fp),a(fp),$2
=c	movp	0(a(fp)),p(fp)			# [42]
	ret
