//! References, records, arrays, lists and strings.

use super::prelude::*;
use crate::Plain;
use crate::heap::Kind;
use crate::layout::list;
use canto_dis::convert;

instructions! { x;
    Movp [FxF MxF PxF FxP MxP PxP] => { let object = x.get(SRC)?; x.assign(object) },
    Movm [FIF PIF FIP PIP] => { let from = x.addr(SRC)?; x.copy_block(from) },
    Movmp [PxF FxP] => { let from = x.addr(SRC)?; x.copy_value(from) },
    New [xxF] => x.new_record(),
    Newz [xxF] => x.new_record(),
    Tcmp [] => compare_types(&x.vm.heap, x.get(SRC)?, x.get(DST)?),

    Newa [] => x.new_array(),
    Newaz [] => x.new_array(),
    Lena [FxF MxF] => x.measure(Heap::len),
    Indb [FFF PFF MFF PFP] => x.index(|_, _| 1),
    Indw [FFF PFF MFF FFP] => x.index(|_, _| 4),
    Indl [FFF PFF] => x.index(|_, _| 8),
    Indf [FFF PFF] => x.index(|_, _| 8),
    Indx [FFF PFF] => x.index(Heap::stride),
    Slicea [] => x.slice(Heap::slice_array),
    Slicela [] => {
        let (source, start, target) = (x.get(SRC)?, x.get(MID)?, x.get(DST)?);
        x.heap().copy_elements(source, start, target).map(|()| Flow::Next)
    },

    Consb [] => x.cons(|_, head: u8| head),
    Consw [FxF] => x.cons(|_, head: i32| head),
    Consl [] => x.cons(|_, head: i64| head),
    Consf [] => x.cons(|_, head: i64| head),
    Consp [FxF] => x.cons(Heap::retain),
    Consm [] => x.cons_block(),
    Consmp [] => x.cons_block(),
    Headb [] => x.put_head::<u8>(),
    Headw [FxF] => x.put_head::<i32>(),
    Headl [] => x.put_head::<i64>(),
    Headf [] => x.put_head::<i64>(),
    Headp [FxF] => { let head = x.read(x.cell(list::HEAD)?); x.assign(head) },
    Headm [] => { let from = x.cell(list::HEAD)?; x.copy_block(from) },
    Headmp [] => { let from = x.cell(list::HEAD)?; x.copy_value(from) },
    Tail [FxF] => { let tail = x.read(x.cell(list::TAIL)?); x.assign(tail) },
    Lenl [] => x.measure(|heap, list| heap.cells(list).count() as u32),

    Lenc [FxF PxF] => x.measure(Heap::len),
    Indc [FFF PFF] => {
        let (string, index, at) = (x.get(SRC)?, x.get(MID)?, x.addr(DST)?);
        let character = x.heap().char(string, index)?;
        x.write(at, character)
    },
    Insc [FFF] => {
        let (character, index, string) = (x.get(SRC)?, x.get(MID)?, x.get(DST)?);
        Ok(match x.heap().insert_in_place(string, index, character) {
            true => Flow::Next,
            false => Flow::Instead(handle::<(InsertInCopy<ANY>, ())>),
        })
    },
    Addc [] => x.add_strings(),
    Slicec [] => x.slice(Heap::slice_string),

    Cvtcw [] => x.measure(|heap, s| heap.parse_string(s, convert::string_to_word)),
    Cvtcl [] => x.measure(|heap, s| heap.parse_string(s, convert::string_to_big)),
    Cvtcf [] => x.measure(|heap, s| heap.parse_string(s, convert::string_to_real)),
    Cvtwc [] => x.make(|heap, s: i32| heap.big_to_string(s.into())),
    Cvtlc [] => x.make(Heap::big_to_string),
    Cvtfc [] => x.make(real_to_string),
    Cvtca [] => x.make(Heap::string_to_array),
    Cvtac [] => x.make(Heap::array_to_string),
}

steps! { x;
    NewSlowly => {
        let (ty, at) = (x.ty(SRC), x.addr(DST)?);
        let object = x.heap().new_record(ty)?;
        x.store(at, object)
    },
    InsertInCopy => {
        let (character, index, at) = (x.get(SRC)?, x.get(MID)?, x.addr(DST)?);
        let string = x.vm.heap.insert(x.read(at), index, character)?;
        x.write(at, string)
    },
}

impl<const FORM: Form> Instruction<'_, FORM> {
    #[inline(always)]
    fn new_record(self) -> Outcome {
        let at = self.addr(DST)?;
        match self.vm.heap.try_new_record(self.ty(SRC)) {
            Some(object) => self.store(at, object),
            None => Ok(Flow::Instead(handle::<(NewSlowly<ANY>, ())>)),
        }
    }

    #[inline(always)]
    fn new_array(self) -> Outcome {
        let ty = TypeRef(self.op.extra.get());
        self.make(|heap, len| heap.new_array(ty, len))
    }

    #[inline(always)]
    fn copy_block(self, from: Addr) -> Outcome {
        let (len, to) = (self.get(MID)?, self.addr(DST)?);
        if len > canto_dis::MAX_TYPE_SIZE {
            return Err(Trap::Forged);
        }
        self.vm.heap.memory.copy(from, to, len);
        Ok(Flow::Next)
    }

    #[inline(always)]
    fn copy_value(self, from: Addr) -> Outcome {
        let (ty, to) = (self.ty(MID), self.addr(DST)?);
        self.vm.heap.copy_value(from, to, ty);
        Ok(Flow::Next)
    }

    #[inline(always)]
    fn index(self, stride: impl FnOnce(&Heap, Ptr) -> u32) -> Outcome {
        let (array, at, heap) = (self.get(SRC)?, self.addr(MID)?, &self.vm.heap);
        let element = heap.element(array, self.get(DST)?, stride(heap, array))?;
        self.write(at, element)
    }

    #[inline(always)]
    fn slice(self, cut: impl FnOnce(&mut Heap, Ptr, i32, i32) -> Result<Ptr, Trap>) -> Outcome {
        let (start, end, at) = (self.get(SRC)?, self.get(MID)?, self.addr(DST)?);
        let whole = self.read(at);
        let part = cut(&mut self.vm.heap, whole, start, end)?;
        self.store(at, part)
    }

    /// A field of the list cell that is the source.
    #[inline(always)]
    fn cell(&self, field: i32) -> Result<Addr, Trap> {
        Ok(non_nil(self.get(SRC)?)?.field(field))
    }

    #[inline(always)]
    fn put_head<T: Plain>(self) -> Outcome {
        let head: T = self.read(self.cell(list::HEAD)?);
        self.put(head)
    }

    #[inline(always)]
    fn cons<T: Scalar>(self, keep: impl FnOnce(&mut Heap, T) -> T) -> Outcome {
        let (head, at) = (self.get(SRC)?, self.addr(DST)?);
        let (tail, heap): (Ptr, _) = (self.read(at), &mut self.vm.heap);
        let size = list::HEAD as usize + size_of::<T>();
        let cell = heap.allocate(TypeRef(self.op.extra.get()), size as u64)?;
        let head = keep(heap, head);
        heap.memory.set(cell.field(list::HEAD), head);
        heap.memory.set(cell.field(list::TAIL), tail);
        self.write(at, cell)
    }

    #[inline(always)]
    fn cons_block(self) -> Outcome {
        let (head, at) = (self.addr(SRC)?, self.addr(DST)?);
        let mut cell_type = TypeRef(self.op.extra.get());
        if cell_type == TypeRef::FREE {
            let element = self.vm.heap.block_type(self.get(MID)?)?;
            cell_type = self.vm.heap.types.list_of(element);
        }
        let cell = self.vm.heap.cons(cell_type, head, self.read(at))?;
        self.write(at, cell)
    }

    #[inline(always)]
    fn add_strings(self) -> Outcome {
        let (right, left, at) = (self.get(SRC)?, self.get(MID)?, self.addr(DST)?);
        if self.addr(MID)? == at {
            let joined = self.vm.heap.append(left, right)?;
            self.write(at, joined)
        } else {
            let joined = self.vm.heap.concatenate(left, right)?;
            self.store(at, joined)
        }
    }
}

#[inline(never)]
fn real_to_string(heap: &mut Heap, number: f64) -> Result<Ptr, Trap> {
    heap.new_string(&convert::real_to_string(number))
}

/// All arrays are of one type to `tcmp`, and so are all lists.
fn compare_types(heap: &Heap, object: Ptr, model: Ptr) -> Outcome {
    let same = match (heap.kind_of(object), heap.kind_of(model)) {
        (Kind::Array(_) | Kind::Slice(_), Kind::Array(_) | Kind::Slice(_))
        | (Kind::List, Kind::List) => true,
        _ => object.is_nil() || heap.type_of(object) == heap.type_of(model),
    };
    same.then_some(Flow::Next).ok_or(Trap::TypeCheck)
}
