=c	addc	{c "cd"},{c "ab"},p(fp)		# [abcd]
=c	addc	{c "世"},p(fp)			# [abcd世]
~=c	addc	p(fp),p(fp)			# [abcd世abcd世]
~=w	lenc	p(fp),w(fp)			# 10
=w	lenc	nil(mp),w(fp)			# 0
	addc	nil(mp),nil(mp),q(fp)
?	beqw	q(fp),nil(mp)			# yes
	movp	{c "x"},q(fp)
=c	addc	q(fp),{c "<"},q(fp)		# [<x]

=w	indc	p(fp),$4,w(fp)			# 19990
=w	indc	{c "aÿ"},$1,w(fp)		# 255
=w	indc	{c "😀"},$0,w(fp)		# 128512
!	indc	p(fp),$10,w(fp)			# array bounds error
!	indc	p(fp),$-1,w(fp)			# array bounds error
!	indc	nil(mp),$0,w(fp)		# dereference of nil

# A string that another name shares is copied before it is changed.
	movp	nil(mp),p(fp)
=c	insc	$97,$0,p(fp)			# [a]
=c	insc	$98,$1,p(fp)			# [ab]
	movp	p(fp),q(fp)
=c	insc	$19990,$0,p(fp)			# [世b]
=c	movp	q(fp),r(fp)			# [ab]
=c	addc	{c "c"},q(fp)			# [abc]
=c	movp	r(fp),r(fp)			# [ab]
!	insc	$97,$3,p(fp)			# array bounds error
!	insc	$97,$-1,p(fp)			# array bounds error

	movp	{c "a世cde"},p(fp)
=c	slicec	$1,$4,p(fp)			# [世cd]
=c	slicec	$1,$3,p(fp)			# [cd]
?	beqc	p(fp),{c "cd"}			# yes
!	slicec	$1,$3,p(fp)			# array bounds error
!	slicec	$2,$1,p(fp)			# array bounds error
	slicec	$1,$1,p(fp)
?	beqw	p(fp),nil(mp)			# yes
!	slicec	$0,$0,p(fp)			# none
!	slicec	$0,$1,p(fp)			# array bounds error
	ret
