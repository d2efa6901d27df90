//! The interpreter's loop, with the common instructions specialised on their addressing modes.

use super::code::Op;
use super::operands::{
    AAA, AFF, AIA, DST, FFF, FFP, FIF, FORMS, Form, IAA, IFF, IFP, MID, Operands, PFF, SRC,
};
use super::{CodeIndex, Event, general};
use crate::layout::{frame, handle, list};
use crate::native::Arrival;
use crate::program::import_at;
use crate::{Addr, Body, Ptr, Trap, TypeRef, Vm};
use canto_dis::Opcode;

pub(super) const UNDECODED: u16 = 0;
/// Has no specialised form.
pub(super) const GENERAL: u16 = 1;
pub(super) const FORGED: u16 = 2;
pub(super) const BOUNDARY: u16 = 3;
pub(super) const DELIVER: u16 = 4;
pub(super) const RET: u16 = key(Opcode::Ret, AAA);

pub(super) const fn key(opcode: Opcode, form: Form) -> u16 {
    opcode as u16 * FORMS.len() as u16 + form as u16
}

/// Makes a key usable as a pattern.
struct Key<const OPCODE: u8, const FORM: Form>;

impl<const OPCODE: u8, const FORM: Form> Key<OPCODE, FORM> {
    const VALUE: u16 = key(Opcode::ALL[OPCODE as usize], FORM);
}

/// The running frame's state, which is kept out of the frame so that it can stay in registers.
#[derive(Clone, Copy)]
struct Registers {
    /// The next instruction.
    ip: usize,
    fp: Ptr,
    mp: Addr,
}

impl Registers {
    #[inline(always)]
    fn of(memory: &crate::Memory, fp: Ptr) -> Self {
        let mp = Addr(memory.get::<u32>(fp.field(frame::DATA)) & !frame::OWNS_DATA);
        Self {
            ip: memory.get::<u32>(fp.field(frame::RESUME)) as usize,
            fp,
            mp,
        }
    }
}

impl Vm {
    /// Runs instructions until one needs more than this loop has.
    pub(super) fn run_fast(&mut self) -> Result<Event, Trap> {
        let mut registers = Registers::of(&self.heap.memory, self.frame);
        let event = dispatch(self, &mut registers);
        self.frame = registers.fp;
        if event != Ok(Event::Finished) {
            self.heap
                .memory
                .set(self.frame.field(frame::RESUME), registers.ip as u32);
        }
        event
    }
}

/// Defines `forms`, which lists each opcode's specialisations, and `dispatch`, which runs them.
macro_rules! instructions {
    (
        with $heap:ident, $x:ident, $r:ident, $targets:ident, $sites:ident, $plain_reals:ident, $jump:ident, $arrive:ident;
        $($opcode:ident [$($form:ident)*] => $body:expr,)*
    ) => {
        /// The most specialised first.
        pub(super) fn forms(opcode: Opcode) -> &'static [Form] {
            match opcode {
                $(Opcode::$opcode => &[$($form),*],)*
                _ => &[],
            }
        }

        #[inline(always)]
        fn dispatch(vm: &mut Vm, $r: &mut Registers) -> Result<Event, Trap> {
            let ($heap, $targets, $plain_reals) = (&mut vm.heap, &vm.programs.targets, !vm.threads.fp_is_tracked);
            let (ops, $sites): (&mut [Op], &[_]) = (&mut vm.code.ops, &vm.code.call_sites);
            macro_rules! $arrive {
                ($arrival:expr) => {
                    if let Some(op) = ops.get_mut($r.ip) {
                        op.heat = op.heat.wrapping_sub(1);
                        if op.heat == 0 {
                            return Ok(Event::Hot($arrival));
                        }
                    }
                };
            }
            macro_rules! $jump {
                ($target:expr) => {{
                    let target = $target as usize;
                    if target < std::mem::replace(&mut $r.ip, target) {
                        $arrive!(Arrival::Loop);
                    }
                }};
            }
            loop {
                let Some(op) = ops.get($r.ip) else { return Err(Trap::Forged) };
                $r.ip += 1;
                match op.key {
                    $($(Key::<{ Opcode::$opcode as u8 }, $form>::VALUE => {
                        #[allow(unused_variables)]
                        let $x = Operands::<$form> { op, fp: $r.fp.addr(), mp: $r.mp };
                        $body
                    })*)*
                    GENERAL => match general::execute($heap, Operands { op, fp: $r.fp.addr(), mp: $r.mp }, $plain_reals)? {
                        general::Next::Instruction => {}
                        general::Next::Jump(target) => $jump!(target.0),
                        general::Next::System => return Ok(Event::System),
                    },
                    UNDECODED => {
                        $r.ip -= 1;
                        return Ok(Event::Undecoded);
                    }
                    BOUNDARY => return Ok(Event::Boundary),
                    DELIVER => $heap.deliver($r.fp),
                    _ => return Err(Trap::Forged),
                }
            }
        }
    };
}

macro_rules! branch {
    ($x:ident, $heap:ident, $jump:ident, $ty:ty, $test:tt) => {
        if $x.get::<$ty>(&$heap.memory, SRC)? $test $x.get::<$ty>(&$heap.memory, MID)? {
            $jump!($x.op.values[DST])
        }
    };
}

macro_rules! index {
    ($x:ident, $heap:ident, $stride:expr) => {{
        let (array, at) = ($x.get(&$heap.memory, SRC)?, $x.addr(&$heap.memory, MID)?);
        let element = $heap.element(array, $x.get(&$heap.memory, DST)?, $stride(array))?;
        $heap.memory.set(at, element);
    }};
}

macro_rules! real {
    ($x:ident, $heap:ident, $plain:ident, $operator:tt) => {{
        if !$plain {
            return Ok(Event::System);
        }
        $x.binary(&mut $heap.memory, |m: f64, s: f64| m $operator s)?
    }};
}

instructions! {
    with heap, x, r, targets, sites, plain_reals, jump, arrive;

    Movw [FFF IFF PFF FFP IFP AFF IAA AAA] => x.unary(&mut heap.memory, |s: i32| s)?,
    Movb [PFF FFP AAA] => x.unary(&mut heap.memory, |s: u8| s)?,
    Movl [FFF PFF FFP AAA] => x.unary(&mut heap.memory, |s: i64| s)?,
    Movf [FFF PFF FFP AAA] => x.unary(&mut heap.memory, |s: i64| s)?,
    Movp [FFF PFF FFP AFF AAA] => {
        let (object, at) = (x.get(&heap.memory, SRC)?, x.addr(&heap.memory, DST)?);
        heap.assign(at, object);
    },
    Movm [AIA] => {
        let (from, to) = (x.addr(&heap.memory, SRC)?, x.addr(&heap.memory, DST)?);
        heap.memory.copy(from, to, x.op.values[MID] & 0x7fff);
    },
    Lea [FFP AAA] => {
        let address = x.addr(&heap.memory, SRC)?;
        x.put(&mut heap.memory, address)?
    },
    Cvtbw [FFF PFF AAA] => x.unary(&mut heap.memory, |s: u8| i32::from(s))?,
    Cvtwb [FFF FFP AAA] => x.unary(&mut heap.memory, |s: i32| s as u8)?,
    Cvtwl [FFF AAA] => x.unary(&mut heap.memory, |s: i32| i64::from(s))?,
    Cvtlw [FFF AAA] => x.unary(&mut heap.memory, |s: i64| s as i32)?,
    Cvtwf [FFF AAA] => x.unary(&mut heap.memory, |s: i32| f64::from(s))?,

    Addw [FFF IFF PFF IAA AAA] => x.binary(&mut heap.memory, i32::wrapping_add)?,
    Subw [FFF IFF IAA AAA] => x.binary(&mut heap.memory, i32::wrapping_sub)?,
    Mulw [FFF IFF AAA] => x.binary(&mut heap.memory, i32::wrapping_mul)?,
    Divw [FFF IFF AAA] => x.division(&mut heap.memory, |m: i32, s: i32| (s != 0).then(|| m.wrapping_div(s)))?,
    Modw [FFF IFF AAA] => x.division(&mut heap.memory, |m: i32, s: i32| (s != 0).then(|| m.wrapping_rem(s)))?,
    Andw [FFF IFF IAA AAA] => x.binary(&mut heap.memory, |m: i32, s: i32| m & s)?,
    Orw [FFF IFF AAA] => x.binary(&mut heap.memory, |m: i32, s: i32| m | s)?,
    Xorw [FFF AAA] => x.binary(&mut heap.memory, |m: i32, s: i32| m ^ s)?,
    Shlw [FFF IFF IAA AAA] => x.binary(&mut heap.memory, i32::wrapping_shl)?,
    Shrw [FFF IFF IAA AAA] => x.binary(&mut heap.memory, i32::wrapping_shr)?,
    Addl [FFF AAA] => x.binary(&mut heap.memory, i64::wrapping_add)?,
    Subl [FFF AAA] => x.binary(&mut heap.memory, i64::wrapping_sub)?,
    Mull [FFF AAA] => x.binary(&mut heap.memory, i64::wrapping_mul)?,
    Divl [AAA] => x.division(&mut heap.memory, |m: i64, s: i64| (s != 0).then(|| m.wrapping_div(s)))?,
    Modl [AAA] => x.division(&mut heap.memory, |m: i64, s: i64| (s != 0).then(|| m.wrapping_rem(s)))?,
    Andl [AAA] => x.binary(&mut heap.memory, |m: i64, s: i64| m & s)?,
    Xorl [AAA] => x.binary(&mut heap.memory, |m: i64, s: i64| m ^ s)?,
    Shll [AAA] => x.binary(&mut heap.memory, i64::wrapping_shl)?,
    Shrl [AAA] => x.binary(&mut heap.memory, i64::wrapping_shr)?,
    Addf [FFF AAA] => real!(x, heap, plain_reals, +),
    Subf [FFF AAA] => real!(x, heap, plain_reals, -),
    Mulf [FFF AAA] => real!(x, heap, plain_reals, *),
    Divf [FFF AAA] => real!(x, heap, plain_reals, /),

    Jmp [AAA] => jump!(x.op.values[DST]),
    Beqw [FFF FIF AIA AAA] => branch!(x, heap, jump, i32, ==),
    Bnew [FFF FIF AIA AAA] => branch!(x, heap, jump, i32, !=),
    Bltw [FFF FIF AIA AAA] => branch!(x, heap, jump, i32, <),
    Blew [FFF FIF AIA AAA] => branch!(x, heap, jump, i32, <=),
    Bgtw [FFF FIF AIA AAA] => branch!(x, heap, jump, i32, >),
    Bgew [FFF FIF AIA AAA] => branch!(x, heap, jump, i32, >=),
    Beqb [AAA] => branch!(x, heap, jump, u8, ==),
    Bneb [AAA] => branch!(x, heap, jump, u8, !=),
    Bltl [AAA] => branch!(x, heap, jump, i64, <),
    Bgel [AAA] => branch!(x, heap, jump, i64, >=),
    Bltf [AAA] => branch!(x, heap, jump, f64, <),
    Blef [AAA] => branch!(x, heap, jump, f64, <=),
    Bgtf [AAA] => branch!(x, heap, jump, f64, >),
    Bgef [AAA] => branch!(x, heap, jump, f64, >=),
    Goto [AAA] => {
        let entry = x.addr(&heap.memory, DST)?.plus(x.get::<u32>(&heap.memory, SRC)?.wrapping_mul(4));
        jump!(general::table_target(x.op, heap.memory.get(entry))?.0)
    },
    Case [AAA] => {
        let (value, table) = (x.get(&heap.memory, SRC)?, x.addr(&heap.memory, DST)?);
        jump!(general::table_target(x.op, heap.word_case(value, table))?.0)
    },

    Indb [FFF AFF AAA] => index!(x, heap, |_| 1),
    Indw [FFF AFF AAA] => index!(x, heap, |_| 4),
    Indl [FFF AAA] => index!(x, heap, |_| 8),
    Indf [FFF AAA] => index!(x, heap, |_| 8),
    Indx [FFF AAA] => index!(x, heap, |array| heap.stride(array)),
    Lena [FFF AAA] => {
        let len = heap.len(x.get(&heap.memory, SRC)?);
        x.put(&mut heap.memory, len)?
    },
    Lenc [FFF AAA] => {
        let len = heap.len(x.get(&heap.memory, SRC)?);
        x.put(&mut heap.memory, len)?
    },
    Indc [FFF AAA] => {
        let (string, index, at) = (x.get(&heap.memory, SRC)?, x.get(&heap.memory, MID)?, x.addr(&heap.memory, DST)?);
        let character = heap.char(string, index)?;
        heap.memory.set(at, character);
    },
    Insc [FFF AAA] => {
        let (character, index, at) = (x.get(&heap.memory, SRC)?, x.get(&heap.memory, MID)?, x.addr(&heap.memory, DST)?);
        let string = heap.insert(heap.memory.get(at), index, character)?;
        heap.memory.set(at, string);
    },
    Headw [FFF AAA] => {
        let head: i32 = heap.memory.get(general::cell(x.get(&heap.memory, SRC)?)?.field(list::HEAD));
        x.put(&mut heap.memory, head)?
    },
    Headp [FFF AAA] => {
        let (cell, at) = (general::cell(x.get(&heap.memory, SRC)?)?, x.addr(&heap.memory, DST)?);
        heap.assign(at, heap.memory.get(cell.field(list::HEAD)));
    },
    Tail [FFF AAA] => {
        let (cell, at) = (general::cell(x.get(&heap.memory, SRC)?)?, x.addr(&heap.memory, DST)?);
        heap.assign(at, heap.memory.get(cell.field(list::TAIL)));
    },

    Frame [FFF AAA] => {
        let at = x.addr(&heap.memory, DST)?;
        let new = heap.push_uncalled(r.fp, TypeRef(x.op.values[SRC]))?;
        heap.memory.set(at, new);
    },
    Call [FFF AAA] => {
        let (callee, start) = (x.get(&heap.memory, SRC)?, x.op.values[DST]);
        heap.link_call(r.fp, CodeIndex(r.ip as u32), callee, r.mp.0);
        (r.fp, r.ip) = (callee, start as usize);
        arrive!(Arrival::Call)
    },
    Ret [AAA] => {
        let caller = heap.pop_frame(r.fp);
        if caller == crate::thread::NO_FRAME {
            r.fp = caller;
            return Ok(Event::Finished);
        }
        *r = Registers::of(&heap.memory, caller);
    },
    Mframe [AIA AAA] => {
        let (module, index, at) = (x.get(&heap.memory, SRC)?, x.get(&heap.memory, MID)?, x.addr(&heap.memory, DST)?);
        let Some(target) = import_at(heap, module, index).and_then(|id| targets.get(id)) else {
            return Ok(Event::System);
        };
        let new = heap.push_uncalled(r.fp, target.frame)?;
        heap.memory.set(at, new);
    },
    Mcall [AIA AAA] => {
        let (callee, index, module): (Ptr, i32, Ptr) = (x.get(&heap.memory, SRC)?, x.get(&heap.memory, MID)?, x.get(&heap.memory, DST)?);
        let seen = &sites[x.op.extra as usize];
        let target = import_at(heap, module, index).filter(|id| seen.contains(id) || seen[seen.len() - 1].0 != 0);
        let Some(&Body::Dis { start, .. }) = target.and_then(|id| targets.get(id)).map(|target| &target.body) else {
            return Ok(Event::System);
        };
        let data = heap.retain(heap.memory.get(module.field(handle::DATA)));
        heap.link_call(r.fp, CodeIndex(r.ip as u32), callee, data.0 | frame::OWNS_DATA);
        *r = Registers { ip: start.index(), fp: callee, mp: data.addr() };
        arrive!(Arrival::Call)
    },
}
