package main

import "fmt"

const size = 50000

type expr interface{}

type number struct{ value int32 }
type variable struct{}
type add struct{ left, right expr }
type multiply struct{ left, right expr }
type ifOdd struct{ test, yes, no expr }

func grow(depth int) expr {
	if depth == 0 {
		if random()%2 == 0 {
			return &variable{}
		}
		return &number{int32(random() % 100)}
	}
	left := grow(depth - 1)
	right := grow(depth - 1)
	switch random() % 5 {
	case 0:
		return &multiply{left, right}
	case 1:
		return &ifOdd{grow(depth - 1), left, right}
	default:
		return &add{left, right}
	}
}

func evaluate(tree expr, x int32) int32 {
	switch e := tree.(type) {
	case *number:
		return e.value
	case *add:
		return evaluate(e.left, x) + evaluate(e.right, x)
	case *multiply:
		return evaluate(e.left, x) * evaluate(e.right, x)
	case *ifOdd:
		if evaluate(e.test, x)&1 != 0 {
			return evaluate(e.yes, x)
		}
		return evaluate(e.no, x)
	default:
		return x
	}
}

func run(n int) string {
	tree := grow(10)
	var sum int32
	for x := 0; x < n; x++ {
		sum += evaluate(tree, int32(x))
	}
	return fmt.Sprint(sum)
}
