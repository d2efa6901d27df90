	desc	takes_word,40
	desc	takes_channel,40,"0080"
	link	takes_word,double,0x1,"double"
	link	takes_channel,report,0x2,"report"
	word	@ldt+2,2
	ext	@ldt+4,0x2,"report"
	ext	@ldt+16,0x1,"double"
	word	@ldt+3,1
	ext	@ldt+4,0x3,"double"

	frame	takes_word,a(fp)
	movw	$21,32(a(fp))
	lea	w(fp),16(a(fp))
	call	a(fp),double
=w	movw	w(fp),x(fp)			# 42

# Through the import table, and with a negative index through the module's own links.
	load	{c "$self"},$2,p(fp)
	mframe	p(fp),$1,a(fp)
	movw	$4,32(a(fp))
	lea	gw(mp),16(a(fp))
	mcall	a(fp),$1,p(fp)
=w	movw	gw(mp),w(fp)			# 8
	self	q(fp)
	movw	$-2,x(fp)
	mframe	q(fp),x(fp),a(fp)
	movw	$5,32(a(fp))
	lea	w(fp),16(a(fp))
	mcall	a(fp),x(fp),q(fp)
=w	movw	w(fp),w(fp)			# 10

	load	{c "$Nothing"},$1,q(fp)
?	beqw	q(fp),nil(mp)			# yes
~	load	{c "$self"},$3,q(fp)
~?	beqw	q(fp),nil(mp)			# yes
!	mframe	q(fp),$0,a(fp)			# module not loaded
	frame	takes_channel,a(fp)
	movp	p(fp),32(a(fp))
!	call	a(fp),beyond			# invalid mframe
	frame	takes_word,a(fp)
!	mcall	a(fp),$0,q(fp)			# module not loaded

# A spawned thread shares module data, and nothing runs after its exit.
	newcw	r(fp)
	frame	takes_channel,a(fp)
	movp	r(fp),32(a(fp))
	spawn	a(fp),report
=w	recv	r(fp),w(fp)			# 9
	mframe	p(fp),$0,a(fp)
	movp	r(fp),32(a(fp))
	mspawn	a(fp),$0,p(fp)
=w	recv	r(fp),w(fp)			# 10
	frame	print_string,a(fp)
!	mspawn	a(fp),$0,sys(mp)		# spawn a builtin module

!	raise	{c "trouble"}			# trouble
!	raise	nil(mp)				# dereference of nil
	frame	takes_word,a(fp)
!	call	a(fp),fail			# deeper
	ret

double:	addw	32(fp),32(fp),0(16(fp))
	ret

report:	addw	$1,gw(mp)
	send	gw(mp),32(fp)
	exit
	send	$-1,32(fp)
	ret

# Native code finds that there is no such function only at the call.
beyond:	mframe	32(fp),$2,36(fp)
	mcall	36(fp),$2,32(fp)
	ret

fail:	raise	{c "deeper"}
