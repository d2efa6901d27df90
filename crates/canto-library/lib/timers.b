# One thread, the keeper, owns a queue of timers, earliest first. It never sleeps,
# so that it can always take a request: it starts a short-lived alarm thread to do that.
# With no timer running there is no alarm, and nothing keeps the program alive.

implement Timers;

include "sys.m";
	sys: Sys;
include "timers.m";

# An alarm cannot be called back, so this is how long one may outlive a stopped timer.
Longestalarm: con 200;

Stopped: con -1;	# in Timer.dt

# A skew heap. Times are readings of a clock that wraps, so only their differences are compared.
Queue: adt {
	due:	int;
	timer:	ref Timer;
	left, right:	cyclic ref Queue;
};

Keeper: adt {
	granularity:	int;
	start, stop:	chan of ref Timer;
	quit:	chan of int;
};

keeper: ref Keeper;

init(gran: int): int
{
	sys = load Sys Sys->PATH;
	keeper = ref Keeper(gran, chan of ref Timer, chan of ref Timer, chan of int);
	pid := chan of int;
	spawn keep(keeper, pid);
	return <-pid;
}

shutdown()
{
	if((k := keeper) != nil){
		keeper = nil;
		k.quit <-= 1;
	}
}

Timer.start(msec: int): ref Timer
{
	if(keeper == nil)
		raise "timers: not running";
	if(msec < 0)
		msec = 0;
	t := ref Timer(msec, chan[1] of int);
	keeper.start <-= t;
	return t;
}

Timer.stop(t: self ref Timer)
{
	# Once the keeper has taken the request it will not fire t, but it may have done so already.
	if(keeper != nil)
		keeper.stop <-= t;
	alt {
	<-t.timeout =>	;
	* =>		;
	}
}

keep(k: ref Keeper, pid: chan of int)
{
	pid <-= sys->pctl(0, nil);
	queue: ref Queue;
	ring := chan of int;	# the latest alarm's channel
	(armed, ringtime) := (0, 0);
	for(;;){
		alt {
		t := <-k.start =>
			queue = merge(queue, ref Queue(sys->millisec() + t.dt, t, nil, nil));
		t := <-k.stop =>
			t.dt = Stopped;
		<-ring =>
			armed = 0;
		<-k.quit =>
			return;
		}

		now := sys->millisec();
		queue = fire(queue, now);
		if(queue == nil)
			continue;
		delay := queue.due - now;
		if(delay < k.granularity)
			delay = k.granularity;
		if(delay > Longestalarm)
			delay = Longestalarm;
		if(!armed || now + delay - ringtime < 0){
			ring = chan[1] of int;
			(armed, ringtime) = (1, now + delay);
			spawn alarm(delay, ring);
		}
	}
}

alarm(delay: int, ring: chan of int)
{
	sys->sleep(delay);
	ring <-= 1;
}

# Takes from the front of the queue the timers that are stopped or due, and fires the latter.
fire(queue: ref Queue, now: int): ref Queue
{
	for(; queue != nil; queue = merge(queue.left, queue.right)){
		if(queue.timer.dt == Stopped)
			continue;
		if(queue.due - now > 0)
			break;
		queue.timer.timeout <-= 1;
	}
	return queue;
}

merge(a, b: ref Queue): ref Queue
{
	if(a == nil)
		return b;
	if(b == nil)
		return a;
	if(b.due - a.due < 0)
		(a, b) = (b, a);
	merged := merge(a.right, b);
	a.right = a.left;
	a.left = merged;
	return a;
}
