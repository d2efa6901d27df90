# case: a small stack machine sums the greatest common divisors of pairs of numbers.
implement Kernel;
include "kernel.m";

SIZE: con 1500000;

Push, Load, Store, Add, Remainder, JumpIfZero, Jump, Halt: con iota;
Count, Sum, A, B: con iota;

program := array[] of {
	Load, Count, JumpIfZero, 45,
	Load, Count, Store, A, Push, 30030, Store, B,
	Load, B, JumpIfZero, 29,					# 12
	Load, B, Load, A, Load, B, Remainder, Store, B, Store, A, Jump, 12,
	Load, Sum, Load, A, Add, Store, Sum,				# 29
	Load, Count, Push, -1, Add, Store, Count, Jump, 0,
	Halt,								# 45
};

execute(code, variables: array of int)
{
	stack := array[16] of int;
	sp := 0;
	for(pc := 0;;)
		case code[pc++] {
		Push =>
			stack[sp++] = code[pc++];
		Load =>
			stack[sp++] = variables[code[pc++]];
		Store =>
			variables[code[pc++]] = stack[--sp];
		Add =>
			sp--;
			stack[sp-1] += stack[sp];
		Remainder =>
			sp--;
			stack[sp-1] %= stack[sp];
		JumpIfZero =>
			if(stack[--sp] == 0)
				pc = code[pc];
			else
				pc++;
		Jump =>
			pc = code[pc];
		Halt =>
			return;
		}
}

run(n: int): string
{
	variables := array[] of {n, 0, 0, 0};
	execute(program, variables);
	return string variables[Sum];
}
