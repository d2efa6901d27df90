package main

import "fmt"

const size = 1500000

const (
	push = iota
	load
	store
	add
	remainder
	jumpIfZero
	jump
	halt
)

const (
	count = iota
	sum
	a
	b
)

var program = []int32{
	load, count, jumpIfZero, 45,
	load, count, store, a, push, 30030, store, b,
	load, b, jumpIfZero, 29,
	load, b, load, a, load, b, remainder, store, b, store, a, jump, 12,
	load, sum, load, a, add, store, sum,
	load, count, push, -1, add, store, count, jump, 0,
	halt,
}

func execute(code, variables []int32) {
	stack := make([]int32, 16)
	sp := 0
	for pc := 0; ; {
		op := code[pc]
		pc++
		switch op {
		case push:
			stack[sp] = code[pc]
			sp++
			pc++
		case load:
			stack[sp] = variables[code[pc]]
			sp++
			pc++
		case store:
			sp--
			variables[code[pc]] = stack[sp]
			pc++
		case add:
			sp--
			stack[sp-1] += stack[sp]
		case remainder:
			sp--
			stack[sp-1] %= stack[sp]
		case jumpIfZero:
			sp--
			if stack[sp] == 0 {
				pc = int(code[pc])
			} else {
				pc++
			}
		case jump:
			pc = int(code[pc])
		case halt:
			return
		}
	}
}

func run(n int) string {
	variables := []int32{int32(n), 0, 0, 0}
	execute(program, variables)
	return fmt.Sprint(variables[sum])
}
