package main

import (
	"fmt"
	"strings"
)

const size = 500

const (
	end = iota
	keyword
	name
	number
	symbol
)

var pieces = []string{"if", "while", "return", "count", "x1", "buffer_size", "42", "65536", "+", "(", ")", ";\n"}

func isLetter(c byte) bool { return c >= 'a' && c <= 'z' || c == '_' }

func isDigit(c byte) bool { return c >= '0' && c <= '9' }

// token gives the kind and text of the token at or after i, and where it ends.
func token(s string, i int) (int, string, int) {
	for i < len(s) && (s[i] == ' ' || s[i] == '\n') {
		i++
	}
	if i == len(s) {
		return end, "", i
	}
	start := i
	if isDigit(s[i]) {
		for i < len(s) && isDigit(s[i]) {
			i++
		}
		return number, s[start:i], i
	}
	if !isLetter(s[i]) {
		return symbol, s[i : i+1], i + 1
	}
	for i < len(s) && (isLetter(s[i]) || isDigit(s[i])) {
		i++
	}
	word := s[start:i]
	switch word {
	case "if", "while", "return":
		return keyword, word, i
	}
	return name, word, i
}

func run(rounds int) string {
	var builder strings.Builder
	for i := 0; i < 40000; i++ {
		builder.WriteString(pieces[random()%len(pieces)] + " ")
	}
	text := builder.String()
	sum := 0
	for round := 0; round < rounds; round++ {
		for i := 0; ; {
			kind, word, next := token(text, i)
			if kind == end {
				break
			}
			sum += kind * len(word)
			i = next
		}
	}
	return fmt.Sprint(sum)
}
