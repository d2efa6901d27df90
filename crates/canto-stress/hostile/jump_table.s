# Tables with more entries than there is memory, and pcs outside the module.
	movw	$-1,table(fp)
	movw	$100000,table+4(fp)
	case	$5,table(fp)
