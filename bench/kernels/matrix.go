package main

import "fmt"

const size = 40
const order = 200

func matrix(n int) [][]float64 {
	m := make([][]float64, n)
	for i := range m {
		m[i] = make([]float64, n)
	}
	return m
}

func multiply(a, b [][]float64) [][]float64 {
	n := len(a)
	c := matrix(n)
	for i := 0; i < n; i++ {
		for j := 0; j < n; j++ {
			sum := 0.0
			for k := 0; k < n; k++ {
				sum += a[i][k] * b[k][j]
			}
			c[i][j] = sum
		}
	}
	return c
}

func run(rounds int) string {
	a := matrix(order)
	for i := range a {
		for j := range a[i] {
			a[i][j] = float64(random()%1000) / 99000
		}
	}
	power := a
	for i := 0; i < rounds; i++ {
		power = multiply(power, a)
	}
	trace := 0.0
	for i := range power {
		trace += power[i][i]
	}
	return fmt.Sprintf("%.6f", trace)
}
