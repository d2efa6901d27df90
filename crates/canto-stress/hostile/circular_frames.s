# A frame that is its own caller and its own uncalled frame, unwound by an exception.
	lea	0(fp),4(fp)
	lea	0(fp),12(fp)
	raise	yes(mp)
