package main

import "fmt"

const size = 1500000

type node struct {
	key, hits   int
	left, right *node
}

func insert(t *node, key int) *node {
	switch {
	case t == nil:
		return &node{key: key, hits: 1}
	case key < t.key:
		t.left = insert(t.left, key)
	case key > t.key:
		t.right = insert(t.right, key)
	default:
		t.hits++
	}
	return t
}

func hits(t *node, key int) int {
	for t != nil {
		if key == t.key {
			return t.hits
		}
		if key < t.key {
			t = t.left
		} else {
			t = t.right
		}
	}
	return 0
}

func run(n int) string {
	var root *node
	total := 0
	for i := 0; i < n; i++ {
		root = insert(root, random()%30000)
		total += hits(root, random()%40000)
	}
	return fmt.Sprint(total)
}
