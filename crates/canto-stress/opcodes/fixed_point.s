# These take a factor at 20(fp), and a shift at 28(fp) or in the middle operand.
	define	factor,20
	define	shift,28

	movw	$-4,shift(fp)
=w	mulx	$40,$24,w(fp)			# 60
	movw	$-4,shift(fp)
=w	mulx	$-3,$7,w(fp)			# -2
	movw	$-16,shift(fp)
=w	mulx	{w 1<<20},{w 3<<20},w(fp)	# 50331648
	movw	$2,shift(fp)
=w	mulx	$5,$7,w(fp)			# 140
	movw	$4,shift(fp)
=w	divx	$24,$40,w(fp)			# 26
	movw	$16,shift(fp)
=w	divx	{w 3<<20},{w -1<<20},w(fp)	# -21845
	movw	$-1,shift(fp)
=w	divx	$3,$41,w(fp)			# 6
~!	divx	$0,$41,w(fp)			# zero divide
=w	cvtxx	$5,$3,w(fp)			# 40
=w	cvtxx	$-21,$-2,w(fp)			# -6

	movw	$25,factor(fp)
	movw	$-2,shift(fp)
=w	mulx0	$150,$250,w(fp)			# 375
	movw	$25,factor(fp)
	movw	$-2,shift(fp)
=w	mulx0	$-151,$250,w(fp)		# -377
	movw	$0,factor(fp)
=w	mulx0	$0,$250,w(fp)			# 0
	movw	$25,factor(fp)
	movw	$2,shift(fp)
=w	divx0	$300,$100,w(fp)			# 33
	movw	$25,factor(fp)
	movw	$2,shift(fp)
=w	divx0	$300,$0,w(fp)			# 0
~!	divx0	$0,$5,w(fp)			# zero divide
	movw	$5,factor(fp)
=w	cvtxx0	$123,$3,w(fp)			# 196
	movw	$5,factor(fp)
=w	cvtxx0	$-123,$-1,w(fp)			# -12

# The shift word is 4p + 2v + w, where v and w choose the rounding.
	movw	$25,factor(fp)
	movw	$4*-2,shift(fp)
=w	mulx1	$151,$250,w(fp)			# 377
	movw	$25,factor(fp)
	movw	$4*-2+2,shift(fp)
=w	mulx1	$151,$250,w(fp)			# 378
	movw	$25,factor(fp)
	movw	$4*-2+2,shift(fp)
=w	mulx1	$-151,$250,w(fp)		# -378
	movw	$1,factor(fp)
	movw	$4*-2+1,shift(fp)
=w	mulx1	$-3,$3,w(fp)			# -2
	movw	$1,factor(fp)
	movw	$4*-2+3,shift(fp)
=w	mulx1	$3,$3,w(fp)			# 3
	movw	$25,factor(fp)
	movw	$4*2,shift(fp)
=w	divx1	$300,$100,w(fp)			# 33
	movw	$25,factor(fp)
	movw	$4*2+2,shift(fp)
=w	divx1	$300,$100,w(fp)			# 34
	movw	$25,factor(fp)
	movw	$4*2+2,shift(fp)
=w	divx1	$-300,$100,w(fp)		# -34
	movw	$3,factor(fp)
	movw	$4*-2+1,shift(fp)
=w	divx1	$1,$-3,w(fp)			# -2
	movw	$5,factor(fp)
=w	cvtxx1	$123,$4*3+2,w(fp)		# 197
	movw	$1,factor(fp)
=w	cvtxx1	$-123,$4*-1+1,w(fp)		# -61
	movw	$5,factor(fp)
=w	cvtxx1	$0,$4*3+2,w(fp)			# 0

=w	cvtfx	{f 1.53125},{f 16},w(fp)	# 25
=w	cvtfx	{f -1.53125},{f 16},w(fp)	# -25
=f	cvtxf	$-25,{f .0625},f(fp)		# -1.5625
	ret
