# A table with a pc outside the module.
	movw	$100000,table(fp)
	goto	$0,table(fp)
