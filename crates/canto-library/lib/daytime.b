# Dates are converted through a count of days since 1 January 1970, in the Gregorian calendar.

implement Daytime;

include "sys.m";
include "daytime.m";
include "shared/needsys.b";
include "shared/readfile.b";

Minute: con 60;
Hour: con 60*Minute;
Day: con 24*Hour;
Thursday: con 4;	# 1 January 1970

weekdays := array[] of {"Sunday", "Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday"};
months := array[] of {"Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec"};
daysbefore := array[] of {0, 31, 59, 90, 120, 151, 181, 212, 243, 273, 304, 334};	# in a common year

Zone: adt {
	name:	string;
	offset:	int;
};

# The zones that string2tm knows, besides the local ones.
zones := array[] of {
	Zone("GMT", 0), ("UT", 0), ("UTC", 0), ("Z", 0), ("BST", Hour),
	("EST", -5*Hour), ("EDT", -4*Hour), ("CST", -6*Hour), ("CDT", -5*Hour),
	("MST", -7*Hour), ("MDT", -6*Hour), ("PST", -8*Hour), ("PDT", -7*Hour),
};

Locale: adt {
	standard, summer:	Zone;
	summers:	list of (int, int);	# start and end, in standard time
};

locale: ref Locale;	# read when first needed

now(): int
{
	needsys();
	microseconds := big readfile("/dev/time");
	return int (microseconds / big 1000000);
}

time(): string
{
	return text(local(now()));
}

# Seconds and dates

gmt(tim: int): ref Tm
{
	return inzone(tim, zones[0]);
}

local(tim: int): ref Tm
{
	here := getlocale();
	t := tim + here.standard.offset;
	for(l := here.summers; l != nil; l = tl l){
		(start, end) := hd l;
		if(t >= start && t < end)
			return inzone(tim, here.summer);
	}
	return inzone(tim, here.standard);
}

inzone(tim: int, zone: Zone): ref Tm
{
	# The offset is added to the time of day alone, where it cannot overflow.
	(days, seconds) := divide(tim, Day);
	(carry, clock) := divide(seconds + zone.offset, Day);
	days += carry;

	# Every year has 365 days or more, so this guess is too late or right.
	year := 70 + days/365 + 1;
	while(daynumber(year, 0) > days)
		year--;
	mon := 11;
	while(daynumber(year, mon) > days)
		mon--;

	mday := days - daynumber(year, mon) + 1;
	wday := divide(days + Thursday, 7).t1;
	yday := days - daynumber(year, 0);
	return ref Tm(clock%Minute, clock%Hour/Minute, clock/Hour, mday, mon, year, wday, yday, zone.name, zone.offset);
}

tm2epoch(tm: ref Tm): int
{
	(years, mon) := divide(tm.mon, 12);
	days := daynumber(tm.year + years, mon) + tm.mday - 1;
	return days*Day + tm.hour*Hour + tm.min*Minute + tm.sec - tm.tzoff;
}

# The day on which a month begins. As in Tm, years count from 1900.
daynumber(year, mon: int): int
{
	lastfebruary := 1900 + year - (mon < 2);
	return 365*(year - 70) + daysbefore[mon] + leapyears(lastfebruary) - leapyears(1969);
}

# How many there have been, up to and including year.
leapyears(year: int): int
{
	return year/4 - year/100 + year/400;
}

# Division that rounds down, so that the remainder is never negative.
divide(n, d: int): (int, int)
{
	if(n%d < 0)
		return (n/d - 1, n%d + d);
	return (n/d, n%d);
}

getlocale(): ref Locale
{
	needsys();
	if(locale == nil)
		locale = parselocale(readfile("/env/timezone"));
	if(locale == nil)
		locale = parselocale(readfile("/locale/timezone"));
	if(locale == nil)
		locale = ref Locale(zones[0], zones[0], nil);
	return locale;
}

parselocale(table: string): ref Locale
{
	f := fields(table, " \t\r\n");
	if(len f < 2)
		return nil;
	l := ref Locale((f[0], int f[1]), (f[0], int f[1]), nil);
	if(len f >= 4)
		l.summer = (f[2], int f[3]);
	for(i := 4; i + 1 < len f; i += 2)
		l.summers = (int f[i], int f[i+1]) :: l.summers;
	return l;
}

# Writing

text(tm: ref Tm): string
{
	needsys();
	if(tm == nil)
		return nil;
	return sys->sprint("%.3s %s %.2d %.2d:%.2d:%.2d %s %d",
		weekdays[tm.wday], months[tm.mon], tm.mday, tm.hour, tm.min, tm.sec, tm.zone, 1900 + tm.year);
}

filet(now, file: int): string
{
	tm := local(file);
	if(now - file < 180*Day)
		return sys->sprint("%s %.2d %.2d:%.2d", months[tm.mon], tm.mday, tm.hour, tm.min);
	return sys->sprint("%s %.2d %5d", months[tm.mon], tm.mday, 1900 + tm.year);
}

# Reading

string2tm(date: string): ref Tm
{
	needsys();
	f := fields(date, " \t\r\n,");
	if(len f < 2)
		return nil;
	wday := f[0];

	# Sunday, 06-Nov-94 08:49:37 GMT
	if(len (dmy := fields(f[1], "-")) == 3)
		return parsedate(wday, dmy[0], dmy[1], dmy[2], f[2:]);
	if(len f < 4)
		return nil;

	# Sun, 06 Nov 1994 08:49:37 GMT
	if(number(f[1], 1, 31) >= 0)
		return parsedate(wday, f[1], f[2], f[3], f[4:]);

	# Sun Nov 6 08:49:37 GMT 1994
	return parsedate(wday, f[2], f[1], f[len f - 1], f[3:len f - 1]);
}

# clock holds the time of day and then the zone. The zone, or both, may be missing.
parsedate(wday, mday, mon, year: string, clock: array of string): ref Tm
{
	tm := ref Tm(0, 0, 0, number(mday, 1, 31), lookup(mon, months), number(year, 0, 9999), lookup(wday, weekdays), 0, "GMT", 0);
	if(tm.mday < 0 || tm.mon < 0 || tm.year < 0 || tm.wday < 0 || len clock > 2)
		return nil;
	if(len clock > 0 && !setclock(tm, clock[0]) || len clock > 1 && !setzone(tm, clock[1]))
		return nil;
	if(len year > 2)
		tm.year -= 1900;
	else if(tm.year < 70)
		tm.year += 100;
	tm.yday = daynumber(tm.year, tm.mon) - daynumber(tm.year, 0) + tm.mday - 1;
	return tm;
}

setclock(tm: ref Tm, clock: string): int
{
	f := fields(clock, ":");
	if(len f != 2 && len f != 3)
		return 0;
	tm.hour = number(f[0], 0, 23);
	tm.min = number(f[1], 0, 59);
	if(len f == 3)
		tm.sec = number(f[2], 0, 60);
	return tm.hour >= 0 && tm.min >= 0 && tm.sec >= 0;
}

setzone(tm: ref Tm, name: string): int
{
	if(len name == 5 && (name[0] == '+' || name[0] == '-')){
		(hours, minutes) := (number(name[1:3], 0, 23), number(name[3:], 0, 59));
		tm.tzoff = hours*Hour + minutes*Minute;
		if(name[0] == '-')
			tm.tzoff = -tm.tzoff;
		return hours >= 0 && minutes >= 0;
	}

	here := getlocale();
	known := array[2 + len zones] of {here.standard, here.summer};
	known[2:] = zones;
	for(i := 0; i < len known; i++)
		if(known[i].name == name){
			(tm.zone, tm.tzoff) = known[i];
			return 1;
		}
	return 0;
}

# The index of the name that word is, in full or in three letters; or -1.
lookup(word: string, names: array of string): int
{
	for(i := 0; i < len names; i++)
		if(word == names[i] || word == names[i][:3])
			return i;
	return -1;
}

# The value of s if it is all digits and between lo and hi; or -1.
number(s: string, lo, hi: int): int
{
	for(i := 0; i < len s; i++)
		if(s[i] < '0' || s[i] > '9')
			return -1;
	if(int s < lo || int s > hi)
		return -1;
	return int s;
}

fields(s, separators: string): array of string
{
	(n, words) := sys->tokenize(s, separators);
	a := array[n] of string;
	for(i := 0; i < n; i++)
		(a[i], words) = (hd words, tl words);
	return a;
}
