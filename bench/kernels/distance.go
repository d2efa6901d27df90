package main

import "fmt"

const size = 1200

func min(a, b int) int {
	if a < b {
		return a
	}
	return b
}

func distance(s, t string) int {
	above := make([]int, len(t)+1)
	row := make([]int, len(t)+1)
	for j := range above {
		above[j] = j
	}
	for i := 0; i < len(s); i++ {
		row[0] = i + 1
		for j := 0; j < len(t); j++ {
			change := above[j]
			if s[i] != t[j] {
				change++
			}
			row[j+1] = min(change, min(above[j+1], row[j])+1)
		}
		above, row = row, above
	}
	return above[len(t)]
}

func gene(n int) string {
	s := make([]byte, n)
	for i := range s {
		s[i] = "ACGT"[random()%4]
	}
	return string(s)
}

func run(pairs int) string {
	sum := 0
	for i := 0; i < pairs; i++ {
		sum += distance(gene(300), gene(400))
	}
	return fmt.Sprint(sum)
}
