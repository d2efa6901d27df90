# pick: walks an expression tree for many values of its variable.
implement Kernel;
include "kernel.m";
include "random.m";

SIZE: con 50000;

Expr: adt {
	pick {
	Number => value: int;
	Variable =>
	Add or Multiply => left, right: ref Expr;
	IfOdd => test, yes, no: ref Expr;
	}
};

grow(depth: int): ref Expr
{
	if(depth == 0) {
		if(random() % 2 == 0)
			return ref Expr.Variable;
		return ref Expr.Number(random() % 100);
	}
	left := grow(depth-1);
	right := grow(depth-1);
	case random() % 5 {
	0 =>
		return ref Expr.Multiply(left, right);
	1 =>
		return ref Expr.IfOdd(grow(depth-1), left, right);
	* =>
		return ref Expr.Add(left, right);
	}
}

evaluate(expr: ref Expr, x: int): int
{
	pick e := expr {
	Number =>
		return e.value;
	Add =>
		return evaluate(e.left, x) + evaluate(e.right, x);
	Multiply =>
		return evaluate(e.left, x) * evaluate(e.right, x);
	IfOdd =>
		if(evaluate(e.test, x) & 1)
			return evaluate(e.yes, x);
		return evaluate(e.no, x);
	* =>
		return x;
	}
}

run(n: int): string
{
	tree := grow(10);
	sum := 0;
	for(x := 0; x < n; x++)
		sum += evaluate(tree, x);
	return string sum;
}
