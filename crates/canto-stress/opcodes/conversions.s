=w	cvtbw	{b 200},w(fp)			# 200
=b	cvtwb	$-2,b(fp)			# 254
=b	cvtwb	{w 0x1234},b(fp)		# 52
=l	cvtwl	$-2,l(fp)			# -2
=w	cvtlw	{l 0x1fffffffe},w(fp)		# -2
=l	cvtwl	w(fp),l(fp)			# -2
=f	cvtwf	{w -2147483648},f(fp)		# -2147483648
=f	cvtlf	{l (1<<53)+1},f(fp)		# 9007199254740992
=f	cvtlf	{l -3},f(fp)			# -3

=w	cvtfw	{f 3.7},w(fp)			# 4
=w	cvtfw	{f 2.5},w(fp)			# 3
=w	cvtfw	{f -2.5},w(fp)			# -3
=w	cvtfw	{f -.4},w(fp)			# 0
=w	cvtfw	{f 2147483647.4},w(fp)		# 2147483647
=w	cvtfw	{f 3e9},w(fp)			# -2147483648
=w	cvtfw	{f NaN},w(fp)			# -2147483648
=l	cvtfl	{f 1e15},l(fp)			# 1000000000000000
=l	cvtfl	{f -4294967296.5},l(fp)		# -4294967297
=l	cvtfl	{f 1e19},l(fp)			# -9223372036854775808

# A short is stored in two bytes, and a 32-bit real in four.
	movw	$-1,w(fp)
	cvtws	{w 0x12345},w(fp)
=w	movw	w(fp),x(fp)			# -56507
=w	cvtsw	w(fp),x(fp)			# 9029
=w	cvtsw	{w 0x1fffe},x(fp)		# -2
	movw	$7,x(fp)
=w	cvtfr	{f 1.5},w(fp)			# 1069547520
=w	movw	x(fp),x(fp)			# 7
=f	cvtrf	w(fp),f(fp)			# 1.5
	cvtfr	{f .1},w(fp)
~=f	cvtrf	w(fp),f(fp)			# .10000000149011612
	cvtfr	{f -1e100},w(fp)
=f	cvtrf	w(fp),f(fp)			# -Infinity

=c	cvtwc	{w -2147483648},p(fp)		# [-2147483648]
=c	cvtlc	{l -1<<63},p(fp)		# [-9223372036854775808]
=c	cvtfc	{f .5},p(fp)			# [.5]
=c	cvtfc	{f 100000},p(fp)		# [100000]
=c	cvtfc	{f 1e6},p(fp)			# [1e+06]
=c	cvtfc	{f -1.25e-5},p(fp)		# [-1.25e-05]
=w	cvtcw	{c " -12x"},w(fp)		# -12
=w	cvtcw	{c "0x10"},w(fp)		# 0
=w	cvtcw	{c "99999999999"},w(fp)		# 2147483647
=w	cvtcw	{c "7世"},w(fp)			# 7
=w	cvtcw	nil(mp),w(fp)			# 0
=l	cvtcl	{c "+99999999999"},l(fp)	# 99999999999
=l	cvtcl	nil(mp),l(fp)			# 0
=f	cvtcf	{c " 1.5e2x"},f(fp)		# 150
=f	cvtcf	{c "-Infinity"},f(fp)		# -Infinity
=f	cvtcf	nil(mp),f(fp)			# 0

	cvtca	{c "aé世😀"},p(fp)
=w	lena	p(fp),w(fp)			# 10
=c	cvtac	p(fp),q(fp)			# [aé世😀]
	slicea	$2,$8,p(fp)
=c	cvtac	p(fp),p(fp)			# [�世]
	cvtca	nil(mp),p(fp)
?	beqw	p(fp),nil(mp)			# no
	cvtac	nil(mp),p(fp)
?	beqw	p(fp),nil(mp)			# yes
	ret
