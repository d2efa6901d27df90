package main

import "fmt"

const size = 15

type record struct{ age, score int32 }

func younger(a, b *record) bool { return a.age < b.age }

func better(a, b *record) bool { return a.score > b.score }

func sort(a, spare []*record, before func(a, b *record) bool) {
	if len(a) < 2 {
		return
	}
	half := len(a) / 2
	sort(a[:half], spare, before)
	sort(a[half:], spare, before)
	copy(spare, a[:half])
	i, j := 0, half
	for k := 0; i < half; k++ {
		if j < len(a) && before(a[j], spare[i]) {
			a[k] = a[j]
			j++
		} else {
			a[k] = spare[i]
			i++
		}
	}
}

func run(rounds int) string {
	records := make([]*record, 100000)
	spare := make([]*record, len(records))
	for i := range records {
		records[i] = &record{int32(random()), int32(random())}
	}
	var sum int32
	for i := 0; i < rounds; i++ {
		sort(records, spare, younger)
		sum += records[i].score
		sort(records, spare, better)
		sum += records[i].age
	}
	return fmt.Sprint(sum)
}
