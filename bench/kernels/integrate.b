# Calls into Math: integrates a damped wave by the midpoint rule.
implement Kernel;
include "kernel.m";
include "math.m";
	math: Math;

SIZE: con 5000000;

wave(x: real): real
{
	return math->exp(-x / 10.0) * math->fabs(math->sin(x)) + math->log(1.0 + x) * math->cos(x);
}

run(n: int): string
{
	math = load Math Math->PATH;
	width := 50.0 / real n;
	area := 0.0;
	for(i := 0; i < n; i++)
		area += wave((real i + 0.5) * width) * width;
	return sys->sprint("%.6f", area);
}
