package main

import "fmt"

const size = 150

type tree struct{ left, right *tree }

func build(depth int) *tree {
	if depth == 0 {
		return &tree{}
	}
	return &tree{build(depth - 1), build(depth - 1)}
}

func count(t *tree) int {
	if t.left == nil {
		return 1
	}
	return 1 + count(t.left) + count(t.right)
}

func run(rounds int) string {
	lasting := build(16)
	total := 0
	for i := 0; i < rounds; i++ {
		total += count(build(10 + i%7))
	}
	return fmt.Sprint(total + count(lasting))
}
