# Follows the prelude on Inferno's VM, which may start with floating-point traps on.
	load	{c "$Math"},$1,p(fp)
	mframe	p(fp),$0,a(fp)
	movw	$0,32(a(fp))
	movw	$31,36(a(fp))
	lea	w(fp),16(a(fp))
	mcall	a(fp),$0,p(fp)
	movp	nil(mp),p(fp)
