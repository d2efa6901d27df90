package main

import "fmt"

const size = 500000

func source(out chan<- int, n int) {
	for i := 0; i < n; i++ {
		out <- i
	}
	close(out)
}

func stage(in <-chan int, out chan<- int) {
	for value := range in {
		out <- (value*3 + 1) & 0xffff
	}
	close(out)
}

func run(n int) string {
	c := make(chan int, 64)
	go source(c, n)
	for i := 0; i < 10; i++ {
		next := make(chan int, 64)
		go stage(c, next)
		c = next
	}
	sum := 0
	for value := range c {
		sum += value
	}
	return fmt.Sprint(sum)
}
