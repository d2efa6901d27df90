# Nil made to look like a channel, whose first receiver is the spent entry of a thread that has ended.
	newcw	gp(mp)
	newcw	$1,gq(mp)
	frame	locals,a(fp)
	spawn	a(fp),other
	recv	gq(mp),w(fp)
	send	w(fp),gp(mp)
	frame	locals,a(fp)
	spawn	a(fp),signal
	recv	gq(mp),w(fp)
	movw	$-5,a(fp)
	movw	$2,0(a(fp))
	movw	$19,a(fp)
	movw	$1,x(fp)
again:	movw	x(fp),0(a(fp))
	movw	$1,table(fp)
	movw	$0,table+4(fp)
	movw	$-1,table+8(fp)
	lea	w(fp),table+12(fp)
	nbalt	table(fp),w(fp)
	addw	$1,x(fp)
	bltw	x(fp),$4,again
	ret
other:	send	w(fp),gq(mp)
	movw	$0,table(fp)
	movw	$2,table+4(fp)
	movw	gp(mp),table+8(fp)
	lea	w(fp),table+12(fp)
	movw	gp(mp),table+16(fp)
	lea	w(fp),table+20(fp)
	alt	table(fp),w(fp)
	ret
signal:	send	w(fp),gq(mp)
	ret
