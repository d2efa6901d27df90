package main

import "fmt"

const size = 39

func fib(n int) int {
	if n < 2 {
		return n
	}
	return fib(n-1) + fib(n-2)
}

func run(n int) string {
	return fmt.Sprint(fib(n))
}
