# Adts by reference, and Math->sqrt: planets around a star.
implement Kernel;
include "kernel.m";
include "math.m";
	math: Math;

SIZE: con 2500000;
DT: con 0.001;

Body: adt {
	x, y, z: real;
	vx, vy, vz: real;
	mass: real;
};

advance(bodies: array of ref Body)
{
	for(i := 0; i < len bodies; i++) {
		a := bodies[i];
		for(j := i+1; j < len bodies; j++) {
			b := bodies[j];
			dx := a.x - b.x;
			dy := a.y - b.y;
			dz := a.z - b.z;
			square := dx*dx + dy*dy + dz*dz;
			pull := DT / (square * math->sqrt(square));
			a.vx -= dx * b.mass * pull;
			a.vy -= dy * b.mass * pull;
			a.vz -= dz * b.mass * pull;
			b.vx += dx * a.mass * pull;
			b.vy += dy * a.mass * pull;
			b.vz += dz * a.mass * pull;
		}
	}
	for(i = 0; i < len bodies; i++) {
		b := bodies[i];
		b.x += DT * b.vx;
		b.y += DT * b.vy;
		b.z += DT * b.vz;
	}
}

run(steps: int): string
{
	math = load Math Math->PATH;
	bodies := array[6] of ref Body;
	bodies[0] = ref Body(0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 1.0);
	for(i := 1; i < len bodies; i++) {
		radius := real (i * i);
		bodies[i] = ref Body(radius, 0.0, 0.01 * radius, 0.0, 1.0 / real i, 0.0, 1e-5);
	}
	for(i = 0; i < steps; i++)
		advance(bodies);
	last := bodies[len bodies - 1];
	return sys->sprint("%.4f %.4f", last.x, last.y);
}
