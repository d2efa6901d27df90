implement Warnings;

Warnings: module {
	init: fn(n: int, c: chan of int, spare: string): int;
};

Full, Empty: exception;
Debug: con 0;
level: int;
forgotten: int;	#!

init(n: int, c: chan of int, spare: string): int	#!
{
	unused := 1;	#!
	sum, first, second: int;
	if(n > 0)
		sum = 1;
	if(n > 0 && (first = n) > 1)
		n = first;
	alt {
	second = <-c => ;
	* => second = 0;
	}
	level++;
	level := second;	#!
	level += sum;	#!
	level == 1;	#!
	outer: for(;;) {	#!
		case n {
		1 =>	#!
		2 =>
			n <<= 1;
			n = n << 32;	#!
			continue;
			n--;	#!
		}
		break;
	}
	if(Debug)
		n++;
	take();
	return n;
}

take() raises Empty	#!
{
	{
		raise Empty;
	} exception {
	Empty => ;
	}
	raise Full;	#!
}

idle()	#!
{
}
