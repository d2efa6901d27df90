# Daytime: dates and times, counted in seconds since 1970 began in Greenwich.
#
# Local time follows the table in the environment variable timezone, or else in
# the file /locale/timezone; without either it is GMT. A table gives a zone and
# its offset, perhaps a summer zone and its offset, then the standard local times
# at which each summer starts and ends:
#
#	EST -18000 EDT -14400 9943200 25664400 41392800 57718800

Daytime: module
{
	PATH: con "/dis/lib/daytime.dis";

	Tm: adt {
		sec:	int;
		min:	int;
		hour:	int;
		mday:	int;	# day of the month, from 1
		mon:	int;	# January is 0
		year:	int;	# years since 1900
		wday:	int;	# Sunday is 0
		yday:	int;	# 1 January is 0
		zone:	string;
		tzoff:	int;	# seconds east of Greenwich
	};

	# The present, in seconds; and in local time, as text.
	now:	fn(): int;
	time:	fn(): string;

	# From seconds to a date, and back. tm2epoch ignores wday, yday and zone.
	gmt:	fn(tim: int): ref Tm;
	local:	fn(tim: int): ref Tm;
	tm2epoch:	fn(tm: ref Tm): int;

	# For example, "Sun Nov 06 08:49:37 GMT 1994".
	text:	fn(tm: ref Tm): string;

	# A file's time as ls shows it: "Nov 06 08:49", or "Nov 06  1994" once it is 180 days old.
	filet:	fn(now, file: int): string;

	# Reads what text writes, "Sun, 06 Nov 1994 08:49:37 GMT" or
	# "Sunday, 06-Nov-94 08:49:37 GMT"; gives nil for anything else.
	string2tm:	fn(date: string): ref Tm;
};
