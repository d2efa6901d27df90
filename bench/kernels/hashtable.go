package main

import (
	"fmt"
	"strconv"
)

const size = 1500000

type entry struct {
	key   string
	count int
	next  *entry
}

type table struct {
	buckets []*entry
	size    int
}

func hash(s string, n int) uint32 {
	var h uint32
	for i := 0; i < len(s); i++ {
		h = h*31 + uint32(s[i])
	}
	return (h & 0x7fffffff) % uint32(n)
}

func (t *table) grow() {
	old := t.buckets
	t.buckets = make([]*entry, 2*len(old)+1)
	for _, e := range old {
		for e != nil {
			h := hash(e.key, len(t.buckets))
			t.buckets[h], e.next, e = e, t.buckets[h], e.next
		}
	}
}

func (t *table) entry(key string) *entry {
	h := hash(key, len(t.buckets))
	for e := t.buckets[h]; e != nil; e = e.next {
		if e.key == key {
			return e
		}
	}
	e := &entry{key: key, next: t.buckets[h]}
	t.buckets[h] = e
	if t.size++; t.size > len(t.buckets) {
		t.grow()
	}
	return e
}

func run(n int) string {
	t := &table{buckets: make([]*entry, 7)}
	most := 0
	for i := 0; i < n; i++ {
		e := t.entry("key" + strconv.Itoa(random()%50000))
		if e.count++; e.count > most {
			most = e.count
		}
	}
	return fmt.Sprint(t.size, most)
}
