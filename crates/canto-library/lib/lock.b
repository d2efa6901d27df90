# A channel with room for one value is a lock: a second send waits until the first is taken out.

implement Lock;

include "lock.m";

init()
{
}

Semaphore.new(): ref Semaphore
{
	return ref Semaphore(chan[1] of int);
}

Semaphore.obtain(s: self ref Semaphore)
{
	s.c <-= 0;
}

Semaphore.release(s: self ref Semaphore)
{
	<-s.c;
}
