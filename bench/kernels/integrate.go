package main

import (
	"fmt"
	"math"
)

const size = 5000000

func wave(x float64) float64 {
	return math.Exp(-x/10)*math.Abs(math.Sin(x)) + math.Log(1+x)*math.Cos(x)
}

func run(n int) string {
	width := 50 / float64(n)
	area := 0.0
	for i := 0; i < n; i++ {
		area += wave((float64(i)+0.5)*width) * width
	}
	return fmt.Sprintf("%.6f", area)
}
