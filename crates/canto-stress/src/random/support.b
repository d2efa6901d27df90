Sixteenths: type fixed(0.0625);
Operation: type ref fn(n: int, s: string): int;
Trouble: exception(int, string);
Ring: adt { value: int; next: cyclic ref Ring; };
Wide: adt { a: string; n: int; b: string; l: big; c, d: string; r: real; e: list of string; f, g: string; };
Wider: adt { a, b, c, d, e, f, g, h, i, j, k, l: Wide; };
Huge: adt { a, b, c, d, e, f, g, h, i, j, k, l: Wider; };

sys: Sys;
peer: Random;
fuel, notes, digest: int;

init(nil: ref Draw->Context, nil: list of string)
{
  other := load Random "random.dis";
  other->start(load Random "$self");
  start(other);
  for(i := 0; i < 4; i++) {
    if(i == 2)
      fill();
    round();
  }
  other->finish();
  finish();
  sys->print("finished\n");
}

start(other: Random) { sys = load Sys Sys->PATH; peer = other; fill(); }
refuel() { fuel = 12; }
finish() { summarise(); report(string notes + " " + string digest); }
report(text: string) { sys->print("%s\n", text); }

# Every note goes into the digest; the first are printed too, to show where two runs part.
note(id: int, text: string)
{
  digest = digest * 33 + id;
  for(i := 0; i < len text; i++)
    digest = digest * 31 + text[i];
  if(notes++ < 300)
    sys->print("%d: %s\n", id, text);
}

# On Linux, emu has words of its own for a division by zero.
cause(e: string): string { if(len e > 8 && e[:8] == "sys: fp:") return "zero divide"; return e; }

cut(s: string): string { if(len s > 24) return s[:12] + s[len s - 12:]; return s; }
at(s: string, i: int): int { if(s == nil) return -1; return s[(i & 16r7fff) % len s]; }
ordered(r: real): real { if(string r == "NaN") return 0.0; return r; }

operation(n: int): Operation
{
  case n & 3 {
  0 => return op0;
  1 => return op1;
  2 => return op2;
  * => return peer->op1;
  }
}

# The release of a file shows in which descriptors are open.
file(): ref Sys->FD { fd := sys->open("/dev/null", Sys->OREAD); if(fd.fd > 30) return nil; return fd; }

openfiles(): string
{
  open := "";
  for(n := 3; n <= 30; n++)
    open[len open] = '0' + (sys->fd2path(ref Sys->FD(n)) != nil);
  return open;
}

count(c: chan of int, first, n: int) { for(i := 0; i < n; i++) c <-= first + i; }

churn(c: chan of string, s: string, n: int)
{
  l: list of string;
  for(i := 0; i < n; i++) {
    s = cut(s + string i);
    l = s :: l;
  }
  c <-= hd l + string len l;
}

descend(depth: int, s: string, fail: int): int
{
  if(depth > 0)
    return descend(depth - 1, s, fail) * 3 + len s;
  if(fail)
    raise "deep: " + cut(s);
  return 1;
}
