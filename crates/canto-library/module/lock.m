# Lock: mutual exclusion between threads.

Lock: module
{
	PATH: con "/dis/lib/lock.dis";

	Semaphore: adt {
		c:	chan of int;	# holds a value while the lock is held

		new:	fn(): ref Semaphore;

		# Waits for the lock. Threads get it in the order in which they asked.
		obtain:	fn(s: self ref Semaphore);
		release:	fn(s: self ref Semaphore);
	};

	init:	fn();
};
