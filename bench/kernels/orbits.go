package main

import (
	"fmt"
	"math"
)

const size = 2500000
const dt = 0.001

type body struct {
	x, y, z    float64
	vx, vy, vz float64
	mass       float64
}

func advance(bodies []*body) {
	for i, a := range bodies {
		for _, b := range bodies[i+1:] {
			dx, dy, dz := a.x-b.x, a.y-b.y, a.z-b.z
			square := dx*dx + dy*dy + dz*dz
			pull := dt / (square * math.Sqrt(square))
			a.vx -= dx * b.mass * pull
			a.vy -= dy * b.mass * pull
			a.vz -= dz * b.mass * pull
			b.vx += dx * a.mass * pull
			b.vy += dy * a.mass * pull
			b.vz += dz * a.mass * pull
		}
	}
	for _, b := range bodies {
		b.x += dt * b.vx
		b.y += dt * b.vy
		b.z += dt * b.vz
	}
}

func run(steps int) string {
	bodies := []*body{{mass: 1}}
	for i := 1; i < 6; i++ {
		radius := float64(i * i)
		bodies = append(bodies, &body{radius, 0, 0.01 * radius, 0, 1 / float64(i), 0, 1e-5})
	}
	for i := 0; i < steps; i++ {
		advance(bodies)
	}
	last := bodies[len(bodies)-1]
	return fmt.Sprintf("%.4f %.4f", last.x, last.y)
}
