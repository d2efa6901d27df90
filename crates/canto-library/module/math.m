# Functions of real numbers, control of floating-point arithmetic, and a little linear algebra.
#
# Reals are IEEE 754 doubles. Angles are in radians. An argument outside a function's
# domain gives NaN, and a result too large to hold gives Infinity.
Math: module
{
	PATH:	con "$Math";

	# Larger than every finite real.
	Infinity:	con 1e400;
	# Not a number. It is unequal to everything, so test for it with isnan.
	NaN:	con 0./0.;
	# The distance from 1.0 to the next larger real.
	MachEps:	con 2.2204460492503131e-16;
	# The ratio of a circle's circumference to its diameter.
	Pi:	con 3.14159265358979323846;
	# One degree, in radians.
	Degree:	con Pi/180.;

	# An operation had no meaningful result, as in 0./0.
	# This and the next four are bits of both the control word and the status word.
	INVAL:	con 1<<0;
	# A finite, non-zero number was divided by zero.
	ZDIV:	con 1<<1;
	# A result was too large to hold.
	OVFL:	con 1<<2;
	# A result was so small that it lost precision.
	UNFL:	con 1<<3;
	# A result had to be rounded.
	INEX:	con 1<<4;

	# Round to the nearest real, ties to even. Threads start in this mode.
	RND_NR:	con 0<<8;
	# Round towards minus Infinity.
	RND_NINF:	con 1<<8;
	# Round towards Infinity.
	RND_PINF:	con 2<<8;
	# Round towards zero.
	RND_Z:	con 3<<8;
	# The bits of the control word that hold the rounding mode.
	RND_MASK:	con 3<<8;

	# Returns this thread's control word: its rounding mode, and the conditions that raise an exception.
	getFPcontrol:	fn(): int;
	# Sets the bits of this thread's control word that mask selects to those of r. Returns their old values.
	FPcontrol:	fn(r, mask: int): int;
	# Returns this thread's status word: the conditions that have occurred since they were last cleared.
	getFPstatus:	fn(): int;
	# Sets the bits of this thread's status word that mask selects to those of r. Returns their old values.
	FPstatus:	fn(r, mask: int): int;

	# Returns 1 if x is neither infinite nor NaN, else 0.
	finite:	fn(x: real): int;
	# Returns 1 if x is NaN, else 0.
	isnan:	fn(x: real): int;
	# Returns the magnitude of x.
	fabs:	fn(x: real): real;
	# Returns the magnitude of x with the sign of s.
	copysign:	fn(x, s: real): real;
	# Returns x-y if x > y, else 0.
	fdim:	fn(x, y: real): real;
	# Returns x if x < y, else y.
	fmin:	fn(x, y: real): real;
	# Returns x if x > y, else y.
	fmax:	fn(x, y: real): real;
	# Returns the real next to x in the direction of y.
	nextafter:	fn(x, y: real): real;
	# Returns the binary exponent of x: the n for which 2**n <= fabs(x) < 2**(n+1).
	ilogb:	fn(x: real): int;
	# Returns x times 2 to the power n.
	scalbn:	fn(x: real, n: int): real;

	# Returns the smallest whole number that is not below x.
	ceil:	fn(x: real): real;
	# Returns the largest whole number that is not above x.
	floor:	fn(x: real): real;
	# Rounds x to a whole number in the thread's rounding mode.
	rint:	fn(x: real): real;
	# Splits x into its whole part and its fraction, both with the sign of x.
	modf:	fn(x: real): (int, real);
	# Returns what is left of x after dividing by y, with the sign of x.
	fmod:	fn(x, y: real): real;
	# Returns x - n*p, where n is the whole number nearest to x/p.
	remainder:	fn(x, p: real): real;

	# Returns the square root of x.
	sqrt:	fn(x: real): real;
	# Returns the cube root of x.
	cbrt:	fn(x: real): real;
	# Returns sqrt(x*x + y*y), without overflow on the way.
	hypot:	fn(x, y: real): real;
	# Returns x to the power y.
	pow:	fn(x, y: real): real;
	# Returns 10 to the power p.
	pow10:	fn(p: int): real;
	# Returns e to the power x.
	exp:	fn(x: real): real;
	# Returns exp(x) - 1, accurately even for x near 0.
	expm1:	fn(x: real): real;
	# Returns the natural logarithm of x.
	log:	fn(x: real): real;
	# Returns the logarithm of x to base 10.
	log10:	fn(x: real): real;
	# Returns log(1 + x), accurately even for x near 0.
	log1p:	fn(x: real): real;

	# Returns the sine of x.
	sin:	fn(x: real): real;
	# Returns the cosine of x.
	cos:	fn(x: real): real;
	# Returns the tangent of x.
	tan:	fn(x: real): real;
	# Returns the angle from -Pi/2 to Pi/2 whose sine is x.
	asin:	fn(x: real): real;
	# Returns the angle from 0 to Pi whose cosine is x.
	acos:	fn(x: real): real;
	# Returns the angle from -Pi/2 to Pi/2 whose tangent is x.
	atan:	fn(x: real): real;
	# Returns the angle of the point (x, y), from -Pi to Pi. Note that y comes first.
	atan2:	fn(y, x: real): real;

	# Returns the hyperbolic sine of x.
	sinh:	fn(x: real): real;
	# Returns the hyperbolic cosine of x.
	cosh:	fn(x: real): real;
	# Returns the hyperbolic tangent of x.
	tanh:	fn(x: real): real;
	# Returns the inverse hyperbolic sine of x.
	asinh:	fn(x: real): real;
	# Returns the inverse hyperbolic cosine of x.
	acosh:	fn(x: real): real;
	# Returns the inverse hyperbolic tangent of x.
	atanh:	fn(x: real): real;

	# Returns the error function of x.
	erf:	fn(x: real): real;
	# Returns 1 - erf(x), accurately even for large x.
	erfc:	fn(x: real): real;
	# Returns the sign (1 or -1) of the gamma function of x, and the natural logarithm of its magnitude.
	lgamma:	fn(x: real): (int, real);
	# Returns the Bessel function of the first kind, of order 0.
	j0:	fn(x: real): real;
	# Returns the Bessel function of the first kind, of order 1.
	j1:	fn(x: real): real;
	# Returns the Bessel function of the first kind, of order n.
	jn:	fn(n: int, x: real): real;
	# Returns the Bessel function of the second kind, of order 0.
	y0:	fn(x: real): real;
	# Returns the Bessel function of the second kind, of order 1.
	y1:	fn(x: real): real;
	# Returns the Bessel function of the second kind, of order n.
	yn:	fn(n: int, x: real): real;

	# Returns the inner product of x and y, which must be of one length.
	dot:	fn(x, y: array of real): real;
	# Returns the sum of the magnitudes in x.
	norm1:	fn(x: array of real): real;
	# Returns the square root of the sum of the squares in x.
	norm2:	fn(x: array of real): real;
	# Returns the index of the first element of x that has the largest magnitude.
	iamax:	fn(x: array of real): int;
	# Reorders pi, a set of indices into x, so that x[pi[0]], x[pi[1]], ... ascend. x is unchanged.
	sort:	fn(x: array of real, pi: array of int);
	# Multiplies matrices: c = alpha*A*B + beta*c, where A is m by k, B is k by n and c is m by n.
	# Matrices are stored by columns, which begin lda, ldb and ldc elements apart.
	# A is a if transa is 'N', and its transpose if it is 'T'; likewise B. A nil a is the identity.
	gemm:	fn(transa, transb: int, m, n, k: int, alpha: real,
			a: array of real, lda: int, b: array of real, ldb: int,
			beta: real, c: array of real, ldc: int);

	# Fills x from b, which holds 4 big-endian bytes for each element.
	import_int:	fn(b: array of byte, x: array of int);
	# Fills x from b, which holds a big-endian 32-bit IEEE number for each element.
	import_real32:	fn(b: array of byte, x: array of real);
	# Fills x from b, which holds a big-endian 64-bit IEEE number for each element.
	import_real:	fn(b: array of byte, x: array of real);
	# Fills b from x: the reverse of import_int.
	export_int:	fn(b: array of byte, x: array of int);
	# Fills b from x: the reverse of import_real32.
	export_real32:	fn(b: array of byte, x: array of real);
	# Fills b from x: the reverse of import_real.
	export_real:	fn(b: array of byte, x: array of real);

	# Returns the real whose 32-bit IEEE encoding is b.
	bits32real:	fn(b: int): real;
	# Returns the real whose 64-bit IEEE encoding is b.
	bits64real:	fn(b: big): real;
	# Returns the 32-bit IEEE encoding of x.
	realbits32:	fn(x: real): int;
	# Returns the 64-bit IEEE encoding of x.
	realbits64:	fn(x: real): big;
};
