?	beqb	{b 200},{b 200}			# yes
?	beqb	{b 200},{b 1}			# no
?	bneb	{b 200},{b 200}			# no
?	bneb	{b 200},{b 1}			# yes
?	bltb	{b 1},{b 200}			# yes
?	bltb	{b 1},{b 1}			# no
?	bleb	{b 1},{b 1}			# yes
?	bleb	{b 200},{b 1}			# no
?	bgtb	{b 200},{b 1}			# yes
?	bgtb	{b 1},{b 1}			# no
?	bgeb	{b 1},{b 1}			# yes
?	bgeb	{b 1},{b 200}			# no

?	beqw	$-1,{w -1}			# yes
?	beqw	$-1,$1				# no
?	bnew	{w 1<<16},$0			# yes
?	bnew	nil(mp),gp(mp)			# no
?	bltw	$-1,$1				# yes
?	bltw	{w 1},$1			# no
?	blew	{w 1},$1			# yes
?	blew	{w 0x7fffffff},$-1		# no
?	bgtw	$1,{w -2147483648}		# yes
?	bgtw	$1,{w 1}			# no
?	bgew	$1,{w 1}			# yes
?	bgew	$-1,{w 1}			# no

?	beql	{l 1<<32},{l 1<<32}		# yes
?	beql	{l 1<<32},{l 0}			# no
?	bnel	{l 1<<32},{l 0}			# yes
?	bnel	{l -1},{l -1}			# no
?	bltl	{l -1},{l 0xffffffff}		# yes
?	bltl	{l 5},{l 5}			# no
?	blel	{l 5},{l 5}			# yes
?	blel	{l 0x80000000},{l 1}		# no
?	bgtl	{l 1<<32},{l 0xffffffff}	# yes
?	bgtl	{l 5},{l 5}			# no
?	bgel	{l 5},{l 5}			# yes
?	bgel	{l -1<<63},{l 1}		# no

?	beqf	{f 0},{f -0}			# yes
?	beqf	{f NaN},{f NaN}			# no
?	bnef	{f NaN},{f NaN}			# yes
?	bnef	{f 1.5},{f 1.5}			# no
?	bltf	{f -Infinity},{f -1}		# yes
?	bltf	{f -0},{f 0}			# no
?	bltf	{f NaN},{f 0}			# no
?	blef	{f 1},{f 1}			# yes
?	blef	{f NaN},{f 0}			# no
?	bgtf	{f 1e-300},{f 0}		# yes
?	bgtf	{f 1},{f 1}			# no
?	bgtf	{f NaN},{f 0}			# no
?	bgef	{f 1},{f 1}			# yes
?	bgef	{f 0},{f NaN}			# no

?	beqc	{c "añb"},{c "añb"}		# yes
?	beqc	nil(mp),{c ""}			# yes
?	beqc	{c "a\zb"},{c "a\zc"}		# no
?	bnec	{c "a"},{c "ab"}		# yes
?	bnec	{c "世"},{c "世"}			# no
?	bltc	{c "ab"},{c "abc"}		# yes
?	bltc	{c "é"},{c "z"}			# no
?	bltc	{c "ÿ"},{c "Ā"}			# yes
?	blec	nil(mp),nil(mp)			# yes
?	blec	{c "b"},{c "abc"}		# no
?	bgtc	{c "😀"},{c "世"}			# yes
?	bgtc	nil(mp),{c "a"}			# no
?	bgec	{c "a世"},{c "a"}		# yes
?	bgec	{c "a"},{c "b"}			# no

# Each table leads to arms that add a digit to w.
	movw	$0,w(fp)
	movw	$-6,x(fp)
next:	mulw	$10,w(fp)
	case	x(fp),ranges(mp)
low:	addw	$1,w(fp)
	jmp	step
high:	addw	$2,w(fp)
	jmp	step
other:	addw	$9,w(fp)
step:	addw	$2,x(fp)
	blew	x(fp),$8,next
=w	movw	w(fp),w(fp)			# 91192299
	var	ranges,32
	word	ranges,2, -4,0,low, 2,5,high, other

	movw	$0,w(fp)
	movl	{l -1<<32},l(fp)
nextl:	mulw	$10,w(fp)
	casel	l(fp),bigs(mp)
lowl:	addw	$1,w(fp)
	jmp	stepl
highl:	addw	$2,w(fp)
	jmp	stepl
otherl:	addw	$9,w(fp)
stepl:	addl	{l 1<<32},l(fp)
	blel	l(fp),{l 3<<32},nextl
=w	movw	w(fp),w(fp)			# 19229
	var	bigs,64
	word	bigs,2
	long	bigs+8,-1<<32,0
	word	bigs+24,lowl
	long	bigs+32,1<<32,3<<32
	word	bigs+48,highl
	word	bigs+56,otherl

	movw	$0,w(fp)
	consp	{c "世"},p(fp)
	consp	{c "pa"},p(fp)
	consp	{c "p"},p(fp)
	consp	{c "mm"},p(fp)
	consp	{c "m"},p(fp)
	consp	{c "cat"},p(fp)
	consp	{c "ca"},p(fp)
	consp	nil(mp),p(fp)
nextc:	mulw	$10,w(fp)
	headp	p(fp),q(fp)
	casec	q(fp),names(mp)
lowc:	addw	$1,w(fp)
	jmp	stepc
highc:	addw	$2,w(fp)
	jmp	stepc
otherc:	addw	$9,w(fp)
stepc:	tail	p(fp),p(fp)
	bnew	p(fp),nil(mp),nextc
=w	movw	w(fp),w(fp)			# 99122299
	var	names,32
	word	names,2
	string	names+4,"cat"
	word	names+8,-1,lowc
	string	names+16,"m"
	string	names+20,"p"
	word	names+24,highc,otherc

	movw	$0,w(fp)
	movw	$2,x(fp)
nextg:	mulw	$10,w(fp)
	goto	x(fp),jumps+4(mp)
two:	addw	$1,w(fp)
one:	addw	$1,w(fp)
zero:	addw	$1,w(fp)
	subw	$1,x(fp)
	bgew	x(fp),$0,nextg
=w	movw	w(fp),w(fp)			# 321
	var	jumps,16
	word	jumps,3,zero,one,two

# What movpc gives is opaque, but tells instructions apart.
	movpc	one,w(fp)
	movpc	one,x(fp)
?	beqw	w(fp),x(fp)			# yes
	movpc	two,x(fp)
?	beqw	w(fp),x(fp)			# no

!	runt					# none
!	eclr					# none
!	nop					# illegal dis instruction
	ret
