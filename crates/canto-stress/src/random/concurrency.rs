//! Threads and channels, used so that no schedule changes the output: a thread touches only its
//! arguments, and what arrives in an open order is summed.

use super::Generator;
use super::types::Type;

impl Generator<'_> {
    pub fn concurrency(&mut self) {
        let (number, times) = (self.int_variable(), self.rng.u32(1..5));
        let buffer = self.pick(&["", "", "[1]", "[3]"]);
        let ty = self.any_type();
        let (name, value, place) = (
            self.types.name(ty),
            self.expression(ty, 1),
            self.assignable_place(ty),
        );
        let line = match self.rng.u32(..6) {
            // When another thread lets go of a file is up to the scheduler.
            0 | 1 if !self.types.holds_file(ty) => format!(
                "c := chan{buffer} of {name}; spawn send{}(c, {value}, {times}); for(k := 0; k < {times}; k++) {{ got := <-c; {place} = got; }}",
                ty.index()
            ),
            0..=2 => format!(
                "c := chan[2] of {name}; sent: {name} = {value}; for(k := 0; k < {times}; k++) alt {{ c <-= sent => digest++; * => digest--; }} \
                 got := <-c; {place} = got;"
            ),
            3 => format!(
                "a := chan{buffer} of int; b := chan of int; spawn count(a, {number}, {times}); spawn count(b, 7, 9); sum := 0; \
                 for(k := 0; k < {times} + 9; k++) alt {{ x := <-a => sum += x * 3; y := <-b => sum += y * y; }} digest += sum;"
            ),
            4 => format!(
                "cs := array[3] of {{* => chan{buffer} of int}}; for(k := 0; k < 3; k++) spawn count(cs[k], {number}, {times}); sum := 0; \
                 for(k = 0; k < 3 * {times}; k++) {{ (which, x) := <-cs; sum += (which + 1) * x; }} digest += sum;"
            ),
            _ => format!(
                "c := chan of string; d := chan of string; s := {}; spawn churn(c, s, 60); spawn churn(d, s, 45); \
                 for(k := 0; k < 200; k++) s[len s] = 'a' + k % 26; s += <-d; s += <-c; note(0, cut(s));",
                self.place(Type::STRING)
            ),
        };
        self.line(format!("{{ {line} }}"));
    }
}
