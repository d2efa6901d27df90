package main

import "fmt"

const size = 150000

func sender(c chan<- int, n int, done chan<- bool) {
	for i := 0; i < n; i++ {
		c <- i & 255
	}
	done <- true
}

func reader(c <-chan int, n int, done chan<- bool) {
	for i := 0; i < n; i++ {
		<-c
	}
	done <- true
}

func run(n int) string {
	deposit, withdraw, enquire := make(chan int), make(chan int), make(chan int)
	done := make(chan bool)
	go sender(deposit, 2*n, done)
	go sender(withdraw, n, done)
	go reader(enquire, n, done)
	balance := 0
	for clients := 3; clients > 0; {
		select {
		case amount := <-deposit:
			balance += amount
		case amount := <-withdraw:
			balance -= amount
		case enquire <- balance:
		case <-done:
			clients--
		}
	}
	return fmt.Sprint(balance)
}
