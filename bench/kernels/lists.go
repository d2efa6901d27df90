package main

import "fmt"

const size = 400

type list struct {
	head int
	tail *list
}

// sort gives the sorted elements of l, followed by rest.
func sort(l, rest *list) *list {
	if l == nil {
		return rest
	}
	pivot := l.head
	var low, high *list
	for l = l.tail; l != nil; l = l.tail {
		if l.head < pivot {
			low = &list{l.head, low}
		} else {
			high = &list{l.head, high}
		}
	}
	return sort(low, &list{pivot, sort(high, rest)})
}

func run(rounds int) string {
	var sum int32
	for round := 0; round < rounds; round++ {
		var l *list
		for i := 0; i < 2000; i++ {
			l = &list{random(), l}
		}
		for l = sort(l, nil); l != nil; l = l.tail {
			sum = sum*31 + int32(l.head)
		}
	}
	return fmt.Sprint(sum)
}
