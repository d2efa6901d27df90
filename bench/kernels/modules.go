package main

import "fmt"

const size = 30000000

// A module is chosen at run time and called through its type, which in Go is an interface.
type queue interface {
	put(value int32)
	take() int32
	length() int
}

type ring struct {
	values     [1024]int32
	head, tail int
}

func (r *ring) put(value int32) {
	r.values[r.tail&1023] = value
	r.tail++
}

func (r *ring) take() int32 {
	value := r.values[r.head&1023]
	r.head++
	return value
}

func (r *ring) length() int { return r.tail - r.head }

func pump(first, second queue, n int) int32 {
	var sum int32
	for i := 0; i < n; i++ {
		first.put(int32(i))
		if first.length() > 100 {
			second.put(first.take() ^ sum)
		}
		if second.length() > 100 {
			sum += second.take()
		}
	}
	return sum
}

func run(n int) string {
	return fmt.Sprint(pump(&ring{}, &ring{}, n))
}
