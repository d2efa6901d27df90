package main

import "fmt"

const size = 1400

func escape(cx, cy float64) int {
	x, y := 0.0, 0.0
	i := 0
	for ; i < 250 && x*x+y*y <= 4; i++ {
		x, y = x*x-y*y+cx, 2*x*y+cy
	}
	return i
}

func run(n int) string {
	total := 0
	for row := 0; row < n; row++ {
		for col := 0; col < n; col++ {
			total += escape(3*float64(col)/float64(n)-2, 2.5*float64(row)/float64(n)-1.25)
		}
	}
	return fmt.Sprint(total / 1000)
}
