package main

import "fmt"

const size = 1000000

func echo(requests <-chan int, replies chan<- int) {
	for value := range requests {
		replies <- value + 1
	}
}

func run(n int) string {
	requests, replies := make(chan int), make(chan int)
	go echo(requests, replies)
	value := 0
	for i := 0; i < n; i++ {
		requests <- value
		value = <-replies
	}
	close(requests)
	return fmt.Sprint(value)
}
