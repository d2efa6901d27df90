# Adts by value, with methods: moves rectangles about and sums their overlaps.
implement Kernel;
include "kernel.m";
include "random.m";

SIZE: con 600;

Point: adt {
	x, y: int;
	add: fn(p: self Point, q: Point): Point;
	sub: fn(p: self Point, q: Point): Point;
};

Rect: adt {
	min, max: Point;
	shift: fn(r: self Rect, by: Point): Rect;
	clip: fn(r: self Rect, s: Rect): Rect;
	area: fn(r: self Rect): int;
};

Point.add(p: self Point, q: Point): Point
{
	return Point(p.x + q.x, p.y + q.y);
}

Point.sub(p: self Point, q: Point): Point
{
	return Point(p.x - q.x, p.y - q.y);
}

Rect.shift(r: self Rect, by: Point): Rect
{
	return Rect(r.min.add(by), r.max.add(by));
}

Rect.clip(r: self Rect, s: Rect): Rect
{
	if(r.min.x < s.min.x)
		r.min.x = s.min.x;
	if(r.min.y < s.min.y)
		r.min.y = s.min.y;
	if(r.max.x > s.max.x)
		r.max.x = s.max.x;
	if(r.max.y > s.max.y)
		r.max.y = s.max.y;
	return r;
}

Rect.area(r: self Rect): int
{
	size := r.max.sub(r.min);
	if(size.x <= 0 || size.y <= 0)
		return 0;
	return size.x * size.y;
}

point(limit: int): Point
{
	x := random() % limit;
	return Point(x, random() % limit);
}

run(rounds: int): string
{
	rects := array[500] of Rect;
	for(i := 0; i < len rects; i++) {
		corner := point(1000);
		rects[i] = Rect(corner, corner.add(point(200)));
	}
	total := big 0;
	for(round := 0; round < rounds; round++)
		for(i = 0; i < len rects; i++) {
			rects[i] = rects[i].shift(point(5).sub(Point(2, 2)));
			for(j := 0; j < i; j++)
				total += big rects[i].clip(rects[j]).area();
		}
	return string total;
}
