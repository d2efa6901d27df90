package main

import (
	"fmt"
	"strings"
)

const size = 2000000

func check(value, depth int) int {
	if depth > 0 {
		return check(value, depth-1) + 1
	}
	if value%4 == 0 {
		panic("bad value")
	}
	return value & 15
}

func attempt(value int) (result int) {
	defer func() {
		if raised := recover(); raised != nil {
			text, ok := raised.(string)
			if !ok || !strings.HasPrefix(text, "bad") {
				panic(raised)
			}
			result = -len(text)
		}
	}()
	return check(value, 4)
}

func run(n int) string {
	sum := 0
	for i := 0; i < n; i++ {
		sum += attempt(i)
	}
	return fmt.Sprint(sum)
}
