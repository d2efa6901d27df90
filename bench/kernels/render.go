package main

import (
	"fmt"
	"strconv"
	"strings"
)

const size = 2000

var phrases = []string{"fish & chips", "a < b", "plain words and nothing more", "x", "1 < 2 && 2 < 3"}

func escape(s string) string {
	var out strings.Builder
	for i := 0; i < len(s); i++ {
		switch s[i] {
		case '&':
			out.WriteString("&amp;")
		case '<':
			out.WriteString("&lt;")
		default:
			out.WriteByte(s[i])
		}
	}
	return out.String()
}

func page(rows int) string {
	var out strings.Builder
	out.WriteString("<table>")
	for row := 0; row < rows; row++ {
		out.WriteString("<tr><td>")
		out.WriteString(strconv.Itoa(row))
		out.WriteString("</td><td>")
		out.WriteString(escape(phrases[random()%len(phrases)]))
		out.WriteString("</td></tr>")
	}
	return out.String()
}

func run(pages int) string {
	sum := 0
	for i := 0; i < pages; i++ {
		text := page(700)
		sum += len(text) + int(text[len(text)/2])
	}
	return fmt.Sprint(sum)
}
