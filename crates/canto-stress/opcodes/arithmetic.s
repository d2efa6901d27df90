# Bytes are unsigned, and wrap.
=b	movb	{b 255},b(fp)			# 255
=b	addb	{b 200},{b 100},b(fp)		# 44
=b	addb	{b 250},b(fp)			# 38
=b	subb	{b 2},{b 1},b(fp)		# 255
=b	mulb	{b 200},{b 3},b(fp)		# 88
=b	divb	{b 7},{b 250},b(fp)		# 35
=b	divb	{b 200},{b 255},b(fp)		# 1
=b	modb	{b 7},{b 250},b(fp)		# 5
=b	modb	{b 200},{b 255},b(fp)		# 55
=b	andb	{b 0xf0},{b 0x9c},b(fp)		# 144
=b	orb	{b 0xf0},{b 0x9c},b(fp)		# 252
=b	xorb	{b 0xf0},{b 0x9c},b(fp)		# 108
=b	shlb	$1,{b 0xc1},b(fp)		# 130
=b	shlb	$8,{b 0xc1},b(fp)		# 0
=b	shlb	{w 33},{b 0xc1},b(fp)		# 130
=b	shrb	$1,{b 0xc1},b(fp)		# 96
=b	shrb	{w 9},{b 0xc1},b(fp)		# 0
~!	divb	{b 0},{b 1},b(fp)		# zero divide
~!	modb	{b 0},{b 1},b(fp)		# zero divide

# A byte result leaves the rest of its word alone.
	movw	$-1,w(fp)
	addb	{b 1},w(fp)
=w	movw	w(fp),x(fp)			# -256

=w	addw	$1,{w 0x7fffffff},w(fp)		# -2147483648
=w	subw	$1,w(fp)			# 2147483647
=w	subw	$5,$-3,w(fp)			# -8
=w	mulw	{w 65537},{w 65537},w(fp)	# 131073
=w	divw	$2,$-7,w(fp)			# -3
=w	divw	{w -2},{w 7},w(fp)		# -3
=w	divw	$-1,{w 7},w(fp)			# -7
=w	divw	$7,{w -2147483648},w(fp)	# -306783378
=w	modw	$4,{w -7},w(fp)			# -3
=w	modw	{w -4},$7,w(fp)			# 3
~=w	divw	{w -1},{w -2147483648},w(fp)	# -2147483648
~=w	divw	$-1,{w -2147483648},w(fp)	# -2147483648
~=w	modw	{w -1},{w -2147483648},w(fp)	# 0
~!	divw	$0,$1,w(fp)			# zero divide
~!	modw	{w 0},$1,w(fp)			# zero divide
=w	andw	$-16,$1023,w(fp)		# 1008
=w	orw	$-16,$3,w(fp)			# -13
=w	xorw	$-1,$5,w(fp)			# -6
=w	shlw	$31,$3,w(fp)			# -2147483648
=w	shlw	{w 33},$3,w(fp)			# 6
=w	shrw	$1,$-7,w(fp)			# -4
=w	shrw	{w -1},$-7,w(fp)		# -1
=w	lsrw	$1,$-7,w(fp)			# 2147483644
=w	lsrw	{w 28},$-7,w(fp)		# 15
=w	lsrw	$32,$-7,w(fp)			# -7
=w	expw	$4,$-3,w(fp)			# 81
=w	expw	$0,$0,w(fp)			# 1
=w	expw	{w 21},$3,w(fp)			# 1870418611
=w	expw	$-1,$2,w(fp)			# 0
=w	expw	$-3,$-1,w(fp)			# -1
~!	expw	$-1,$0,w(fp)			# zero divide

=l	movl	{l -1<<63},l(fp)		# -9223372036854775808
=l	subl	{l 1},l(fp)			# 9223372036854775807
=l	addl	{l 1},{l 0xffffffff},l(fp)	# 4294967296
=l	mull	{l 0x100000001},{l 0x100000001},l(fp)	# 8589934593
=l	divl	{l 3},{l -1<<40},l(fp)		# -366503875925
=l	modl	{l 3},{l -1<<40},l(fp)		# -1
=l	modl	{l -1<<40},{l (1<<41)+5},l(fp)	# 5
~=l	divl	{l -1},{l -1<<63},l(fp)		# -9223372036854775808
~=l	modl	{l -1},{l -1<<63},l(fp)		# 0
~!	divl	{l 0},{l 1},l(fp)		# zero divide
~!	modl	{l 0},{l 1},l(fp)		# zero divide
=l	andl	{l 0x300000003},{l 0x600000006},l(fp)	# 8589934594
=l	orl	{l 1<<32},{l 1},l(fp)		# 4294967297
=l	xorl	{l -1},{l 1<<32},l(fp)		# -4294967297
=l	shll	$40,{l 3},l(fp)			# 3298534883328
=l	shll	{w 65},{l 3},l(fp)		# 6
=l	shrl	$33,{l -1<<40},l(fp)		# -128
=l	lsrl	$33,{l -1<<40},l(fp)		# 2147483520
=l	lsrl	{w 1},{l -1},l(fp)		# 9223372036854775807
=l	lsrl	$64,{l -1},l(fp)		# -1
=l	expl	$39,{l 3},l(fp)			# 4052555153018976267
=l	expl	$64,{l 2},l(fp)			# 0
=l	expl	$-2,{l 5},l(fp)			# 0

=f	movf	{f -0},f(fp)			# -0
~=f	addf	{f .1},{f .2},f(fp)		# .30000000000000004
=f	subf	{f .25},{f 1},f(fp)		# .75
=f	mulf	{f -2},f(fp)			# -1.5
~=f	mulf	{f 1e200},{f 1e200},f(fp)	# Infinity
=f	divf	{f 8},{f 1},f(fp)		# .125
=f	divf	{f 0},{f -1},f(fp)		# -Infinity
=f	negf	{f 0},f(fp)			# -0
=f	negf	{f -2.5},f(fp)			# 2.5
=f	expf	$10,{f 2},f(fp)			# 1024
=f	expf	$-2,{f 4},f(fp)			# .0625
=f	expf	$0,{f 0},f(fp)			# 1

# Operands that are one and the same, and indirect ones through both registers.
	movw	$6,w(fp)
=w	mulw	w(fp),w(fp),w(fp)		# 36
	lea	w(fp),a(fp)
=w	addw	0(a(fp)),0(a(fp))		# 72
=w	movw	w(fp),x(fp)			# 72
	lea	w(fp),gw(mp)
=w	subw	$2,0(gw(mp))			# 70
=w	movw	$5,4(gw(mp))			# 5
=w	addw	x(fp),w(fp)			# 75
	ret
