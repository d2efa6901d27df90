# The start of every case: a command whose init loads Sys and runs on into the case's own code.

	module	Case
	entry	init, locals
	link	locals,init,0x4244b354,"init"
	ldts	@ldt,2
	word	@ldt+0,1
	ext	@ldt+4,0xac849033,"print"
	word	@ldt+1,1
	ext	@ldt+8,0x6584767b,"FPcontrol"

	desc	data,0,"f0"
	var	nil,4
	var	sys,4
	var	gp,4		# two pointers for the case to use
	var	gq,4
	var	gw,8		# and two words
	var	sys_path,4
	var	as_word,4
	var	as_big,4
	var	as_real,4
	var	as_string,4
	var	as_line,4
	var	yes,4
	var	no,4
	var	none,8
	string	sys_path,"$Sys"
	string	as_word,"%d\n"
	string	as_big,"%bd\n"
	string	as_real,"%g\n"
	string	as_string,"[%s]\n"
	string	as_line,"%s\n"
	string	yes,"yes"
	string	no,"no"
	string	none,"none"

	desc	locals,256,"00fc00a0"
	define	p,40		# pointers
	define	q,44
	define	r,48
	define	caught,52
	define	printing,64
	define	printed,68
	define	w,72		# words
	define	x,76
	define	a,80
	define	b,84		# a byte
	define	m,96		# two pairs
	define	n,104
	define	l,112		# a big
	define	f,120		# a real
	define	u,128		# two blocks of 16 bytes without pointers
	define	v,144
	define	table,160	# room for an alt table

	desc	print_scalar,48,"0080"
	desc	print_string,40,"00c0"
	desc	one_byte,1
	desc	one_word,4
	desc	eight_bytes,8
	desc	one_pointer,4,"80"
	desc	pair,8,"80"		# a pointer, then a word
	desc	triple,12

init:	load	sys_path(mp),$0,sys(mp)
