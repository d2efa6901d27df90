# Arrays of arrays: repeated products of 200 by 200 matrices.
implement Kernel;
include "kernel.m";
include "random.m";

SIZE: con 40;
N: con 200;

Matrix: type array of array of real;

matrix(n: int): Matrix
{
	return array[n] of {* => array[n] of {* => 0.0}};
}

multiply(a, b: Matrix): Matrix
{
	n := len a;
	c := matrix(n);
	for(i := 0; i < n; i++)
		for(j := 0; j < n; j++) {
			sum := 0.0;
			for(k := 0; k < n; k++)
				sum += a[i][k] * b[k][j];
			c[i][j] = sum;
		}
	return c;
}

run(rounds: int): string
{
	a := matrix(N);
	for(i := 0; i < N; i++)
		for(j := 0; j < N; j++)
			a[i][j] = real (random() % 1000) / 99000.0;
	power := a;
	for(i = 0; i < rounds; i++)
		power = multiply(power, a);
	trace := 0.0;
	for(i = 0; i < N; i++)
		trace += power[i][i];
	return sys->sprint("%.6f", trace);
}
