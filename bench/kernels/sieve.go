package main

import "fmt"

const size = 70

func primes(limit int) int {
	composite := make([]bool, limit)
	count := 0
	for i := 2; i < limit; i++ {
		if composite[i] {
			continue
		}
		count++
		for j := 2 * i; j < limit; j += i {
			composite[j] = true
		}
	}
	return count
}

func run(rounds int) string {
	total := 0
	for i := 0; i < rounds; i++ {
		total += primes(1000000 + i)
	}
	return fmt.Sprint(total)
}
