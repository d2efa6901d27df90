# $Math: every function of single numbers, at ordinary points and at its edges.

implement Test;

include "sys.m";
	sys: Sys;
	print, sprint: import sys;
include "draw.m";
include "math.m";
	m: Math;

Test: module { init: fn(nil: ref Draw->Context, nil: list of string); };

init(nil: ref Draw->Context, nil: list of string)
{
	sys = load Sys Sys->PATH;
	m = load Math Math->PATH;
	m->FPcontrol(0, Math->INVAL|Math->ZDIV|Math->OVFL|Math->UNFL|Math->INEX);
	show("trigonometry", m->sin(1.) :: m->cos(1.) :: m->tan(1.) :: m->sin(1e22) :: nil);
	show("inverse", m->asin(.5) :: m->acos(.5) :: m->atan(2.) :: m->atan2(1., -2.) :: m->asin(2.) :: nil);
	show("hyperbolic", m->sinh(1.) :: m->cosh(1.) :: m->tanh(1.) :: m->cosh(1000.) :: nil);
	show("inverse", m->asinh(2.) :: m->acosh(2.) :: m->atanh(.5) :: m->acosh(-1e20) :: m->atanh(1.) :: nil);
	show("exponential", m->exp(1.) :: m->expm1(1e-10) :: m->exp(-1000.) :: m->pow(2., .5) :: m->pow(-2., 3.) :: nil);
	show("pow10", m->pow10(0) :: m->pow10(22) :: m->pow10(-5) :: m->pow10(308) :: m->pow10(309) :: nil);
	show("logarithm", m->log(10.) :: m->log10(1000.) :: m->log1p(1e-10) :: m->log(0.) :: m->log(-1.) :: nil);
	show("roots", m->sqrt(2.) :: m->cbrt(-27.) :: m->hypot(3e300, 4e300) :: m->sqrt(-1.) :: nil);
	show("error", m->erf(.5) :: m->erfc(5.) :: nil);
	show("bessel j", m->j0(2.) :: m->j1(2.) :: m->jn(3, 2.) :: m->jn(-3, 2.) :: m->jn(1000000, 2.) :: nil);
	show("bessel y", m->y0(2.) :: m->y1(2.) :: m->yn(3, 2.) :: m->y0(0.) :: nil);
	show("whole", m->floor(-2.5) :: m->ceil(-2.5) :: m->rint(2.5) :: m->rint(3.5) :: nil);
	show("remainders", m->fmod(-7.5, 2.) :: m->remainder(7.5, 2.) :: m->fmod(1., 0.) :: nil);
	show("signs", m->fabs(-3.) :: m->copysign(3., -1.) :: m->fdim(5., 3.) :: m->fdim(3., 5.) :: nil);
	show("extremes", m->fmin(1., 2.) :: m->fmax(1., 2.) :: m->scalbn(3., 4) :: m->scalbn(1., 2000) :: nil);

	(sign, logarithm) := m->lgamma(-.5);
	(whole, fraction) := m->modf(-3.75);
	print("lgamma %d %.12g, modf %d %g\n", sign, logarithm, whole, fraction);
	print("ilogb %d %d %d %d\n", m->ilogb(1024.), m->ilogb(.75), m->ilogb(0.), m->ilogb(Math->Infinity));
	print("finite %d %d, isnan %d %d\n", m->finite(1.), m->finite(Math->Infinity), m->isnan(1.), m->isnan(Math->NaN));
	print("bits %bux %ux", m->realbits64(m->nextafter(1., 2.)), m->realbits32(-1.5));
	print(" %g %g\n", m->bits64real(big 16r4004 << 48), m->bits32real(16r3e800000));
}

show(title: string, values: list of real)
{
	print("%s:", title);
	for(; values != nil; values = tl values)
		print(" %.12g", hd values);
	print("\n");
}
