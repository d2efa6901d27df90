//! Jumps, comparisons and tables of cases.

use super::prelude::*;
use crate::Ways;

instructions! { x;
    Jmp [] => Ok(Flow::Jump(CodeIndex(x.op.values[DST]))),
    Goto [FxM PxM] => {
        let entry = x.addr(DST)?.plus(x.get::<u32>(SRC)?.wrapping_mul(4));
        x.jump_to_pc(x.read(entry))
    },
    Case [FxM PxM] => x.case(Heap::word_case),
    Casel [] => x.case(Heap::big_case),
    Casec [] => x.case(Heap::string_case),

    Beqw [FIx FFx MFx FMx PIx PFx PMx IFx] => x.branch(|s: i32, m| s == m),
    Bnew [FIx FFx MFx FMx PIx PFx PMx IFx] => x.branch(|s: i32, m| s != m),
    Bltw [FIx FFx PIx PFx IFx] => x.branch(|s: i32, m| s < m),
    Blew [FIx FFx PFx IFx] => x.branch(|s: i32, m| s <= m),
    Bgtw [FIx FFx PIx PFx IFx] => x.branch(|s: i32, m| s > m),
    Bgew [FIx FFx PFx IFx] => x.branch(|s: i32, m| s >= m),

    Beqb [PMx PFx] => x.branch(|s: u8, m| s == m),
    Bneb [PMx FMx] => x.branch(|s: u8, m| s != m),
    Bltb [] => x.branch(|s: u8, m| s < m),
    Bleb [] => x.branch(|s: u8, m| s <= m),
    Bgtb [] => x.branch(|s: u8, m| s > m),
    Bgeb [] => x.branch(|s: u8, m| s >= m),

    Beql [MFx] => x.branch(|s: i64, m| s == m),
    Bnel [MFx FMx] => x.branch(|s: i64, m| s != m),
    Bltl [] => x.branch(|s: i64, m| s < m),
    Blel [] => x.branch(|s: i64, m| s <= m),
    Bgtl [] => x.branch(|s: i64, m| s > m),
    Bgel [] => x.branch(|s: i64, m| s >= m),

    Beqf [] => x.branch(|s: f64, m| s == m),
    Bnef [] => x.branch(|s: f64, m| s != m),
    Bltf [] => x.branch(|s: f64, m| s < m),
    Blef [FMx] => x.branch(|s: f64, m| s <= m),
    Bgtf [FMx] => x.branch(|s: f64, m| s > m),
    Bgef [] => x.branch(|s: f64, m| s >= m),

    Beqc [FMx] => x.compare(Heap::strings_equal),
    Bnec [] => x.compare(|heap, s, m| !heap.strings_equal(s, m)),
    Bltc [] => x.compare(|heap, s, m| heap.compare_strings(s, m).is_lt()),
    Blec [] => x.compare(|heap, s, m| heap.compare_strings(s, m).is_le()),
    Bgtc [] => x.compare(|heap, s, m| heap.compare_strings(s, m).is_gt()),
    Bgec [] => x.compare(|heap, s, m| heap.compare_strings(s, m).is_ge()),
}

impl<const FORM: Form> Instruction<'_, FORM> {
    #[inline(always)]
    fn branch<T: Scalar>(self, test: impl FnOnce(T, T) -> bool) -> Outcome {
        self.compare(|_, src, mid| test(src, mid))
    }

    #[inline(always)]
    fn compare<T: Scalar>(self, test: impl FnOnce(&Heap, T, T) -> bool) -> Outcome {
        let ways = &self.op.extra;
        if test(&self.vm.heap, self.get(SRC)?, self.get(MID)?) {
            ways.set(ways.get().wrapping_add(Ways::TAKEN));
            return Ok(Flow::Jump(CodeIndex(self.op.values[DST])));
        }
        ways.set(ways.get().wrapping_add(Ways::PASSED));
        Ok(Flow::Next)
    }

    #[inline(always)]
    fn case<T: Scalar>(self, search: impl FnOnce(&Heap, T, Addr) -> u32) -> Outcome {
        self.jump_to_pc(search(&self.vm.heap, self.get(SRC)?, self.addr(DST)?))
    }

    /// Jumps to a pc from a table, which must be in the module.
    #[inline(always)]
    fn jump_to_pc(&self, pc: u32) -> Outcome {
        if pc >= self.op.values[MID] {
            return Err(Trap::Forged);
        }
        Ok(Flow::Jump(CodeIndex(self.op.extra.get() + pc)))
    }
}
