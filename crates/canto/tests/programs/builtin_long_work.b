# A long computation in a built-in module holds up no other thread, and ends when its thread is killed.

implement Test;

include "sys.m";
	sys: Sys;
	print, sprint: import sys;
include "draw.m";
include "math.m";
include "keyring.m";
	kr: Keyring;
	IPint: import kr;

Test: module { init: fn(nil: ref Draw->Context, nil: list of string); };

init(nil: ref Draw->Context, nil: list of string)
{
	sys = load Sys Sys->PATH;
	kr = load Keyring Keyring->PATH;
	pids := chan of int;
	# More rounds than there are host threads for such work, so each must really be given back.
	for(round := 0; round < 6; round++)
		for(work := 0; work < 5; work++){
			spawn labour(work, pids);
			pid := <-pids;
			sys->sleep(1);
			if(sys->fprint(sys->open(sprint("/prog/%d/ctl", pid), Sys->OWRITE), "kill") < 0)
				print("work %d: %r\n", work);
		}
	print("%d bits\n", kr->dhparams(32).t1.bits());

	one := IPint.inttoip(1);
	for(i := 0; i < 6; i++){
		case i {
		0 =>	one.shl(1 << 30);
		1 =>	one.add(one).expmod(one.shl(100), nil);
		2 =>	kr->genSK("rsa", "ada", 1 << 20);
		3 =>	one.div(one.sub(one));
		4 =>	one.add(ref IPint(1));
		5 =>	one.add(one).invert(one.shl(2));
		}
		print("accepted\n");
	}exception e{
	"*" =>	print("%s\n", e);
	}
}

labour(work: int, pids: chan of int)
{
	N: con 1500;
	math := load Math Math->PATH;
	matrix := array[(work == 4) * N*N] of {* => 1.};
	large := IPint.inttoip(3).shl(100000).add(IPint.inttoip(1));
	pids <-= sys->pctl(0, nil);
	case work {
	0 =>	kr->dhparams(8192);
	1 =>	kr->genSK("rsa", "ada", 16384);
	2 =>	large.shr(7).expmod(large, large);
	3 =>	kr->rc4skip(kr->rc4setup(array of byte "key"), 16r7fffffff);
	4 =>	math->gemm('T', 'N', N, N, N, 1., matrix, N, matrix, N, 0., matrix, N);
	}
	print("work %d was not killed\n", work);
}
