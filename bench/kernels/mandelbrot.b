# Real arithmetic in registers: escape times over an n by n grid.
implement Kernel;
include "kernel.m";

SIZE: con 1400;

escape(cx, cy: real): int
{
	x := 0.0;
	y := 0.0;
	for(i := 0; i < 250 && x*x + y*y <= 4.0; i++) {
		next := x*x - y*y + cx;
		y = 2.0*x*y + cy;
		x = next;
	}
	return i;
}

run(n: int): string
{
	total := 0;
	for(row := 0; row < n; row++)
		for(col := 0; col < n; col++)
			total += escape(3.0 * real col / real n - 2.0, 2.5 * real row / real n - 1.25);
	# In thousands, since a machine with wider registers settles a few points differently.
	return string (total / 1000);
}
