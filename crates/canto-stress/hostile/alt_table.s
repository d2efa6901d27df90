# An alt whose counts overflow.
	movw	$-1,table(fp)
	movw	$2,table+4(fp)
	alt	table(fp),w(fp)
	ret
