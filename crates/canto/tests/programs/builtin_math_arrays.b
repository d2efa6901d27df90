# $Math: the functions of arrays, and what they refuse.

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
	x := array[] of {3., -12., 4., 12.};
	print("%g %g %g %d\n", m->dot(x, x), m->norm1(x), m->norm2(x[0:3]), m->iamax(x));
	order := array[] of {0, 1, 2, 3};
	m->sort(x, order);
	print("sorted %d %d %d %d\n", order[0], order[1], order[2], order[3]);

	(words, longs) := (array[8] of byte, array[16] of byte);
	(ints, reals) := (array[2] of int, array[2] of real);
	m->export_int(words, array[] of {1, -2});
	m->import_int(words, ints);
	print("%s %d %d\n", hex(words), ints[0], ints[1]);
	m->export_real32(words, x[0:2]);
	m->import_real32(words, reals);
	show(hex(words), reals);
	m->export_real(longs, x[2:]);
	m->import_real(longs, reals);
	show(hex(longs), reals);

	a := array[] of {1., 2., 3., 4., 5., 6.};
	b := array[] of {7., 8., 9., 10., 11., 12.};
	for(ways := "NN" :: "TN" :: "NT" :: "TT" :: nil; ways != nil; ways = tl ways){
		way := hd ways;
		c := array[] of {1., 1., 1., 1.};
		m->gemm(way[0], way[1], 2, 2, 3, 2., a, 2 + (way[0] == 'T'), b, 3 - (way[1] == 'T'), 10., c, 2);
		show(way, c);
	}
	c := array[6] of {* => 1.};
	m->gemm('N', 'T', 2, 3, 2, 1., nil, 0, b, 3, 1., c, 2);
	show("identity", c);
	large();

	for(i := 0; i < 6; i++){
		case i {
		0 =>	m->dot(x, a);
		1 =>	m->sort(x, array[] of {4});
		2 =>	m->import_int(longs, ints);
		3 =>	m->gemm('X', 'N', 2, 2, 2, 1., a, 2, b, 2, 0., c, 2);
		4 =>	m->gemm('N', 'N', 2, 2, 2, 1., a, 1, b, 2, 0., c, 2);
		5 =>	m->gemm('N', 'N', 2, 2, 5, 1., a, 2, b, 5, 0., c, 2);
		}
		print("accepted\n");
	}exception e{
	"*" =>	print("%s\n", e);
	}
}

# Large enough to be done in several slices, or on another host thread.
large()
{
	N: con 150;
	a := array[N*N] of real;
	for(i := 0; i < len a; i++)
		a[i] = real (i * 7919 % 101);
	c := array[N*N] of {* => 0.};
	m->gemm('N', 'N', N, N, N, 1., a, N, a, N, 0., c, N);
	print("product %.0f %.0f\n", m->norm1(c), c[len c - 1]);

	order := array[200000] of int;
	for(i = 0; i < len order; i++)
		order[i] = i % len c;
	m->sort(c, order);
	for(i = 1; i < len order && c[order[i-1]] <= c[order[i]]; i++)
		;
	print("%d in order\n", i);
}

show(title: string, values: array of real)
{
	print("%s", title);
	for(i := 0; i < len values; i++)
		print(" %g", values[i]);
	print("\n");
}

hex(a: array of byte): string
{
	s := "";
	for(i := 0; i < len a; i++)
		s += sprint("%02x", int a[i]);
	return s;
}
