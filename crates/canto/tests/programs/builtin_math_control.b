# $Math: rounding, traps and status flags belong to the thread that sets them.

implement Test;

include "sys.m";
	sys: Sys;
	print, sprint: import sys;
include "draw.m";
include "math.m";
	m: Math;
	INVAL, ZDIV, OVFL, UNFL, INEX, RND_MASK: import m;

Test: module { init: fn(nil: ref Draw->Context, nil: list of string); };

Conditions: con INVAL|ZDIV|OVFL|UNFL|INEX;

zero := 0.;
one := 1.;
huge := 1e300;

init(nil: ref Draw->Context, nil: list of string)
{
	sys = load Sys Sys->PATH;
	m = load Math Math->PATH;
	m->FPcontrol(0, Conditions);
	for(mode := 0; mode <= RND_MASK; mode += Math->RND_NINF){
		old := m->FPcontrol(mode, RND_MASK);
		bits := m->realbits64(-one / (one + 9.));
		(down, up) := (m->rint(-2.5), m->rint(2.5));
		m->FPcontrol(old, RND_MASK);
		print("mode %x: %bux %g %g\n", mode, bits, down, up);
	}

	for(i := 0; i < 6; i++){
		m->FPstatus(0, Conditions);
		provoke(i);
		print("status %x\n", m->getFPstatus() & ~INEX);
	}

	(ready, done) := (chan of int, chan of int);
	spawn trapping(ready, done);
	<-ready;
	print("meanwhile control %x, and %g\n", m->getFPcontrol(), provoke(1));
	ready <-= 1;
	<-done;
}

provoke(condition: int): real
{
	case condition {
	0 =>	return zero / zero;
	1 =>	return one / zero;
	2 =>	return huge * huge;
	3 =>	return one / huge / huge;
	4 =>	return m->sqrt(-one);
	* =>	return m->log(zero);
	}
}

trapping(ready, done: chan of int)
{
	m->FPcontrol(~INEX, Conditions);
	ready <-= 1;
	<-ready;
	print("control %x\n", m->getFPcontrol());
	for(i := 0; i < 6; i++){
		print("%g\n", provoke(i));
	}exception e{
	"*" =>	print("%s\n", e);
	}
	done <-= 1;
}
