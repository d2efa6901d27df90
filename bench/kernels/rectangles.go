package main

import "fmt"

const size = 600

type point struct{ x, y int32 }

type rect struct{ min, max point }

func (p point) add(q point) point { return point{p.x + q.x, p.y + q.y} }

func (p point) sub(q point) point { return point{p.x - q.x, p.y - q.y} }

func (r rect) shift(by point) rect { return rect{r.min.add(by), r.max.add(by)} }

func (r rect) clip(s rect) rect {
	if r.min.x < s.min.x {
		r.min.x = s.min.x
	}
	if r.min.y < s.min.y {
		r.min.y = s.min.y
	}
	if r.max.x > s.max.x {
		r.max.x = s.max.x
	}
	if r.max.y > s.max.y {
		r.max.y = s.max.y
	}
	return r
}

func (r rect) area() int32 {
	size := r.max.sub(r.min)
	if size.x <= 0 || size.y <= 0 {
		return 0
	}
	return size.x * size.y
}

func randomPoint(limit int) point {
	return point{int32(random() % limit), int32(random() % limit)}
}

func run(rounds int) string {
	rects := make([]rect, 500)
	for i := range rects {
		corner := randomPoint(1000)
		rects[i] = rect{corner, corner.add(randomPoint(200))}
	}
	var total int64
	for round := 0; round < rounds; round++ {
		for i := range rects {
			rects[i] = rects[i].shift(randomPoint(5).sub(point{2, 2}))
			for j := 0; j < i; j++ {
				total += int64(rects[i].clip(rects[j]).area())
			}
		}
	}
	return fmt.Sprint(total)
}
