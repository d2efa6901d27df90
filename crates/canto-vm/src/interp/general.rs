//! The instructions that need only the heap, in any addressing mode.

use super::CodeIndex;
use super::code::Op;
use super::operands::{AAA, DST, MID, Operands, SRC, Scalar};
use crate::heap::Kind;
use crate::layout::list;
use crate::{Addr, Heap, Ptr, Trap, TypeRef};
use canto_dis::arith::{self, FixedOperands};
use canto_dis::{Opcode, convert, frame};

pub(super) type Instruction<'c> = Operands<'c, AAA>;

/// What to do after an instruction.
pub(super) enum Next {
    Instruction,
    Jump(CodeIndex),
    /// It has not run, since it needs the whole machine.
    System,
}

/// The instruction that a pc from a table names.
#[inline(always)]
pub(super) fn table_target(op: &Op, pc: u32) -> Result<CodeIndex, Trap> {
    if pc < op.values[MID] {
        Ok(CodeIndex(op.extra + pc))
    } else {
        Err(Trap::Forged)
    }
}

#[inline(always)]
pub(super) fn cell(list: Ptr) -> Result<Ptr, Trap> {
    if list.is_nil() {
        Err(Trap::Nil)
    } else {
        Ok(list)
    }
}

#[inline(never)]
pub(super) fn execute(heap: &mut Heap, x: Instruction, plain_reals: bool) -> Result<Next, Trap> {
    use Opcode::*;
    let memory = &mut heap.memory;
    let type_at = |which: usize| TypeRef(x.op.values[which]);
    match x.op.opcode {
        Runt | Eclr => {}
        Nop => return Err(Trap::IllegalInstruction),
        Expf | Cvtlf | Cvtfr if !plain_reals => return Ok(Next::System),

        Addb => x.binary(memory, u8::wrapping_add)?,
        Subb => x.binary(memory, u8::wrapping_sub)?,
        Mulb => x.binary(memory, u8::wrapping_mul)?,
        Divb => x.division(memory, u8::checked_div)?,
        Modb => x.division(memory, u8::checked_rem)?,
        Andb => x.binary(memory, |m: u8, s: u8| m & s)?,
        Orb => x.binary(memory, |m: u8, s: u8| m | s)?,
        Xorb => x.binary(memory, |m: u8, s: u8| m ^ s)?,
        Shlb => x.binary(memory, |m: u8, s| u32::from(m).wrapping_shl(s) as u8)?,
        Shrb => x.binary(memory, |m: u8, s| u32::from(m).wrapping_shr(s) as u8)?,
        Orl => x.binary(memory, |m: i64, s: i64| m | s)?,
        Lsrw => x.binary(memory, u32::wrapping_shr)?,
        Lsrl => x.binary(memory, |m: i64, s| (m as u64).wrapping_shr(s) as i64)?,
        Negf => x.unary(memory, |s: f64| -s)?,
        Expw => x.division(memory, arith::word_power)?,
        Expl => x.division(memory, arith::big_power)?,
        Expf => x.binary(memory, arith::real_power)?,
        op @ (Mulx | Divx | Cvtxx | Mulx0 | Divx0 | Cvtxx0 | Mulx1 | Divx1 | Cvtxx1) => {
            let [factor, shift] = [frame::FIXED_FACTOR, frame::FIXED_SHIFT]
                .map(|slot| memory.get(x.fp.plus(slot.0 as u32)));
            x.division(memory, |mid, src| {
                arith::fixed(
                    op,
                    FixedOperands {
                        src,
                        mid,
                        factor,
                        shift,
                    },
                )
            })?;
        }

        Cvtfw => x.unary(memory, convert::real_to_word)?,
        Cvtfl => x.unary(memory, convert::real_to_big)?,
        Cvtlf => x.unary(memory, |s: i64| s as f64)?,
        Cvtrf => x.unary(memory, |s: f32| f64::from(s))?,
        Cvtfr => x.unary(memory, |s: f64| s as f32)?,
        Cvtws => x.unary(memory, |s: i32| s as i16)?,
        Cvtsw => x.unary(memory, |s: i16| i32::from(s))?,
        Movpc => x.unary(memory, |s: i32| s)?,
        Cvtfx => {
            let scale: f64 = x.get(memory, MID)?;
            x.unary(memory, |s: f64| convert::real_to_word(s * scale))?;
        }
        Cvtxf => {
            let scale: f64 = x.get(memory, MID)?;
            x.unary(memory, |s: i32| f64::from(s) * scale)?;
        }
        Cvtcw => read(heap, x, |heap, s| {
            heap.parse_string(s, convert::string_to_word)
        })?,
        Cvtcl => read(heap, x, |heap, s| {
            heap.parse_string(s, convert::string_to_big)
        })?,
        Cvtcf => read(heap, x, |heap, s| {
            heap.parse_string(s, convert::string_to_real)
        })?,
        Cvtwc => make(heap, x, |heap, s: i32| heap.big_to_string(s.into()))?,
        Cvtlc => make(heap, x, Heap::big_to_string)?,
        Cvtfc => make(heap, x, |heap, s| {
            heap.new_string(&convert::real_to_string(s))
        })?,
        Cvtca => make(heap, x, Heap::string_to_array)?,
        Cvtac => make(heap, x, Heap::array_to_string)?,

        Bltb => return branch(heap, x, |_, s: u8, m| s < m),
        Bleb => return branch(heap, x, |_, s: u8, m| s <= m),
        Bgtb => return branch(heap, x, |_, s: u8, m| s > m),
        Bgeb => return branch(heap, x, |_, s: u8, m| s >= m),
        Beql => return branch(heap, x, |_, s: i64, m| s == m),
        Bnel => return branch(heap, x, |_, s: i64, m| s != m),
        Blel => return branch(heap, x, |_, s: i64, m| s <= m),
        Bgtl => return branch(heap, x, |_, s: i64, m| s > m),
        Beqf => return branch(heap, x, |_, s: f64, m| s == m),
        Bnef => return branch(heap, x, |_, s: f64, m| s != m),
        Beqc => return branch(heap, x, Heap::strings_equal),
        Bnec => return branch(heap, x, |heap, s, m| !heap.strings_equal(s, m)),
        Bltc => return branch(heap, x, |heap, s, m| heap.compare_strings(s, m).is_lt()),
        Blec => return branch(heap, x, |heap, s, m| heap.compare_strings(s, m).is_le()),
        Bgtc => return branch(heap, x, |heap, s, m| heap.compare_strings(s, m).is_gt()),
        Bgec => return branch(heap, x, |heap, s, m| heap.compare_strings(s, m).is_ge()),
        Casel => return case(heap, x, Heap::big_case),
        Casec => return case(heap, x, Heap::string_case),

        New | Newz => {
            let at = x.addr(memory, DST)?;
            let object = heap.new_record(type_at(SRC))?;
            heap.store(at, object);
        }
        Newa | Newaz => make(heap, x, |heap, len| {
            heap.new_array(TypeRef(x.op.extra), len)
        })?,
        Newcb => new_channel(heap, x, TypeRef::BYTE)?,
        Newcw => new_channel(heap, x, TypeRef::WORD)?,
        Newcl | Newcf => new_channel(heap, x, TypeRef::BIG)?,
        Newcp => new_channel(heap, x, TypeRef::POINTER)?,
        Newcmp => new_channel(heap, x, type_at(SRC))?,
        Newcm => {
            let size = x.get(memory, SRC)?;
            let message = heap.block_type(size)?;
            new_channel(heap, x, message)?;
        }
        Movm => copy_block(heap, x, x.addr(&heap.memory, SRC)?)?,
        Movmp => heap.copy_value(
            x.addr(&heap.memory, SRC)?,
            x.addr(&heap.memory, DST)?,
            type_at(MID),
        ),
        Tcmp => compare_types(heap, x.get(&heap.memory, SRC)?, x.get(&heap.memory, DST)?)?,

        Consb | Consw | Consl | Consf | Consp | Consm | Consmp => cons(heap, x)?,
        Headb => x.put(memory, memory.get::<u8>(head(memory, x)?))?,
        Headl | Headf => x.put(memory, memory.get::<i64>(head(memory, x)?))?,
        Headm => copy_block(heap, x, head(&heap.memory, x)?)?,
        Headmp => heap.copy_value(
            head(&heap.memory, x)?,
            x.addr(&heap.memory, DST)?,
            type_at(MID),
        ),
        Lenl => read(heap, x, |heap, list| heap.cells(list).count() as u32)?,

        Addc => add_strings(heap, x)?,
        Slicea => slice(heap, x, Heap::slice_array)?,
        Slicec => slice(heap, x, Heap::slice_string)?,
        Slicela => {
            let (source, start, target) = (
                x.get(memory, SRC)?,
                x.get(memory, MID)?,
                x.get(memory, DST)?,
            );
            heap.copy_elements(source, start, target)?;
        }
        _ => return Ok(Next::System),
    }
    Ok(Next::Instruction)
}

/// `dst = measure(src)`
#[inline(always)]
fn read<T: crate::Plain>(
    heap: &mut Heap,
    x: Instruction,
    measure: impl FnOnce(&Heap, Ptr) -> T,
) -> Result<(), Trap> {
    let value = measure(heap, x.get(&heap.memory, SRC)?);
    x.put(&mut heap.memory, value)
}

/// `dst = build(src)`, for a new object.
#[inline(always)]
fn make<S: Scalar>(
    heap: &mut Heap,
    x: Instruction,
    build: impl FnOnce(&mut Heap, S) -> Result<Ptr, Trap>,
) -> Result<(), Trap> {
    let (source, at) = (x.get(&heap.memory, SRC)?, x.addr(&heap.memory, DST)?);
    let object = build(heap, source)?;
    heap.store(at, object);
    Ok(())
}

#[inline(always)]
fn branch<T: Scalar>(
    heap: &Heap,
    x: Instruction,
    test: impl FnOnce(&Heap, T, T) -> bool,
) -> Result<Next, Trap> {
    let taken = test(heap, x.get(&heap.memory, SRC)?, x.get(&heap.memory, MID)?);
    Ok(if taken {
        Next::Jump(CodeIndex(x.op.values[DST]))
    } else {
        Next::Instruction
    })
}

fn case<T: Scalar>(
    heap: &Heap,
    x: Instruction,
    search: impl FnOnce(&Heap, T, Addr) -> u32,
) -> Result<Next, Trap> {
    let pc = search(heap, x.get(&heap.memory, SRC)?, x.addr(&heap.memory, DST)?);
    table_target(x.op, pc).map(Next::Jump)
}

fn head(memory: &crate::Memory, x: Instruction) -> Result<Addr, Trap> {
    Ok(cell(x.get(memory, SRC)?)?.field(list::HEAD))
}

fn copy_block(heap: &mut Heap, x: Instruction, from: Addr) -> Result<(), Trap> {
    let (len, to) = (x.get(&heap.memory, MID)?, x.addr(&heap.memory, DST)?);
    if len > canto_dis::MAX_TYPE_SIZE {
        return Err(Trap::Forged);
    }
    heap.memory.copy(from, to, len);
    Ok(())
}

#[inline]
fn cons(heap: &mut Heap, x: Instruction) -> Result<(), Trap> {
    let (head, at) = (x.addr(&heap.memory, SRC)?, x.addr(&heap.memory, DST)?);
    let mut cell_type = TypeRef(x.op.extra);
    if cell_type == TypeRef::FREE {
        let element = heap.block_type(x.get(&heap.memory, MID)?)?;
        cell_type = heap.types.list_of(element);
    }
    let cell = heap.cons(cell_type, head, heap.memory.get(at))?;
    heap.memory.set(at, cell);
    Ok(())
}

fn new_channel(heap: &mut Heap, x: Instruction, message: TypeRef) -> Result<(), Trap> {
    let (capacity, at) = (x.get(&heap.memory, MID)?, x.addr(&heap.memory, DST)?);
    let channel = heap.new_channel(message, capacity)?;
    heap.store(at, channel);
    Ok(())
}

fn add_strings(heap: &mut Heap, x: Instruction) -> Result<(), Trap> {
    let (right, left_at, at) = (
        x.get(&heap.memory, SRC)?,
        x.addr(&heap.memory, MID)?,
        x.addr(&heap.memory, DST)?,
    );
    let left = heap.memory.get(left_at);
    if left_at == at {
        let joined = heap.append(left, right)?;
        heap.memory.set(at, joined);
    } else {
        let joined = heap.concatenate(left, right)?;
        heap.store(at, joined);
    }
    Ok(())
}

#[inline(always)]
fn slice(
    heap: &mut Heap,
    x: Instruction,
    cut: impl FnOnce(&mut Heap, Ptr, i32, i32) -> Result<Ptr, Trap>,
) -> Result<(), Trap> {
    let (start, end, at) = (
        x.get(&heap.memory, SRC)?,
        x.get(&heap.memory, MID)?,
        x.addr(&heap.memory, DST)?,
    );
    let part = cut(heap, heap.memory.get(at), start, end)?;
    heap.store(at, part);
    Ok(())
}

/// All arrays are of one type to `tcmp`, and so are all lists.
fn compare_types(heap: &Heap, object: Ptr, model: Ptr) -> Result<(), Trap> {
    let same = match (heap.kind_of(object), heap.kind_of(model)) {
        (Kind::Array(_) | Kind::Slice(_), Kind::Array(_) | Kind::Slice(_))
        | (Kind::List, Kind::List) => true,
        _ => object.is_nil() || heap.type_of(object) == heap.type_of(model),
    };
    if same { Ok(()) } else { Err(Trap::TypeCheck) }
}
