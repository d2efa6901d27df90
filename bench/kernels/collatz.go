package main

import "fmt"

const size = 1500000

func run(n int) string {
	best, longest := 0, 0
	for start := 1; start < n; start++ {
		steps := 0
		for x := int64(start); x != 1; steps++ {
			if x%2 == 0 {
				x /= 2
			} else {
				x = 3*x + 1
			}
		}
		if steps > longest {
			best, longest = start, steps
		}
	}
	return fmt.Sprint(best, longest)
}
