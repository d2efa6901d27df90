# Timers: timeouts that arrive on a channel, and so can be an arm of an alt.
#
#	t := Timer.start(2 * Timers->Sec);
#	alt {
#	answer = <-answers =>	t.stop();
#	<-t.timeout =>		raise "fail:no answer";
#	}

Timers: module
{
	PATH: con "/dis/lib/timers.dis";

	Sec: con 1000;

	Timer: adt {
		dt:	int;		# its length in milliseconds
		timeout:	chan of int;	# yields one value when the time is up

		start:	fn(msec: int): ref Timer;

		# After this, timeout yields nothing.
		stop:	fn(t: self ref Timer);
	};

	# Starts the thread that keeps time, and returns its id. A timer may be up to gran milliseconds late.
	init:	fn(gran: int): int;

	# Ends that thread. Timers that are still running never fire.
	shutdown:	fn();
};
