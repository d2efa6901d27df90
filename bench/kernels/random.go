package main

var seed int32 = 1

// random gives repeatable pseudo-random numbers from 0 to 2**23-1.
func random() int {
	seed = seed*1103515245 + 12345
	return int(seed>>8) & 0x7fffff
}
