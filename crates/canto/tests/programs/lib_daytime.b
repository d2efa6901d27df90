# Daytime: the calendar, zones, and the date formats of HTTP.

implement Test;

include "sys.m";
	sys: Sys;
	print, sprint: import sys;
include "draw.m";
include "daytime.m";
	daytime: Daytime;
include "env.m";

Test: module { init: fn(nil: ref Draw->Context, nil: list of string); };

init(nil: ref Draw->Context, nil: list of string)
{
	sys = load Sys Sys->PATH;
	env := load Env Env->PATH;
	env->setenv("timezone", "EST -18000 EDT -14400\n9943200 25664400\n");
	daytime = load Daytime Daytime->PATH;

	for(t := list of {0, -1, 68169600, 951782400, 978307199, 1000000000, 16r7FFFFFFF, -16r7FFFFFFF}; t != nil; t = tl t)
		describe(daytime->gmt(hd t));
	for(t = list of {9961199, 9961200, 25682399, 25682400}; t != nil; t = tl t)
		describe(daytime->local(hd t));
	for(s := -2100000000; s < 2100000000 && daytime->tm2epoch(daytime->gmt(s)) == s; s += 999983)
		;
	print("round trips %d\n", s >= 2100000000);
	print("%s|%s\n", daytime->filet(1000000000, 999000000), daytime->filet(1000000000, 1000000000 - 180*86400));
	print("now %d %d\n", daytime->now() > 1700000000, daytime->string2tm(daytime->time()) != nil);

	dates := list of {
		"Sun, 06 Nov 1994 08:49:37 GMT", "Sunday, 06-Nov-94 08:49:37 GMT", "Sun Nov  6 08:49:37 1994",
		"Sun Nov 6 08:49:37 EST 1994", "Sun, 06 Nov 1994 08:49:37 -0130", "Saturday, 06-Nov-04 08:49:37 GMT",
		"", "06 Nov 1994 08:49:37 GMT", "Sun, 32 Nov 1994 08:49:37 GMT", "Sun, 06 Nov 1994 24:00:00 GMT",
		"Sun, 06 Nov 1994 08:49:37 XYZ", "Sun, 06 Nov 1994 08:49:37 GMT and more",
	};
	for(; dates != nil; dates = tl dates)
		describe(daytime->string2tm(hd dates));
}

describe(tm: ref Daytime->Tm)
{
	if(tm == nil)
		print("nil\n");
	else
		print("%s, day %d, offset %d, is %d\n", daytime->text(tm), tm.yday, tm.tzoff, daytime->tm2epoch(tm));
}
