# Comparison, slicing and joining agree with loops over the characters, at every length and width.
# flags: --audit
implement Test;
include "sys.m";
include "draw.m";
Test: module { init: fn(nil: ref Draw->Context, nil: list of string); };

order(a, b: string): int
{
	for(i := 0; i < len a && i < len b; i++)
		if(a[i] != b[i])
			return a[i] - b[i];
	return len a - len b;
}

init(nil: ref Draw->Context, nil: list of string)
{
	checked := wrong := 0;
	for(odd := list of {0, 'a', 'z', 'ÿ', '€'}; odd != nil; odd = tl odd) {
		whole := "";
		for(n := 0; n < 130; n++) {
			for(at := 0; at <= n; at++) {
				other := whole;
				other[at] = hd odd;
				for(l := list of {other, other[:at], other[:at] + whole[at:]}; l != nil; l = tl l) {
					(s, o) := (hd l, order(hd l, whole));
					wrong += (s < whole) != (o < 0) || (s == whole) != (o == 0) || (whole < s) != (o > 0);
					checked++;
				}
				joined := whole[:at];
				joined += whole[at:];
				wrong += order(joined, whole) != 0;
			}
			whole[n] = 'b' + n % 20;
		}
	}
	(load Sys Sys->PATH)->print("%d checked, %d wrong\n", checked, wrong);
}
