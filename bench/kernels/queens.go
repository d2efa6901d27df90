package main

import "fmt"

const size = 12

var column, rising, falling []bool

func place(row, n int) int {
	if row == n {
		return 1
	}
	ways := 0
	for c := 0; c < n; c++ {
		if column[c] || rising[row+c] || falling[row-c+n] {
			continue
		}
		column[c], rising[row+c], falling[row-c+n] = true, true, true
		ways += place(row+1, n)
		column[c], rising[row+c], falling[row-c+n] = false, false, false
	}
	return ways
}

func run(n int) string {
	column = make([]bool, n)
	rising = make([]bool, 2*n)
	falling = make([]bool, 2*n)
	ways := 0
	for round := 0; round < 4; round++ {
		ways += place(0, n)
	}
	return fmt.Sprint(ways)
}
