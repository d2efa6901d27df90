package main

import "fmt"

const size = 4000

func worker(id int, results chan<- int) {
	results <- id * id
}

func run(batches int) string {
	results := make(chan int)
	sum := 0
	for batch := 0; batch < batches; batch++ {
		for i := 0; i < 100; i++ {
			go worker(i, results)
		}
		for i := 0; i < 100; i++ {
			sum += <-results
		}
	}
	return fmt.Sprint(sum)
}
