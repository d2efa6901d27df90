//! Which part of the emitter sees to each opcode.

use super::exits::Leaving;
use super::flow::{Next, test_of};
use super::state::Held;
use super::{Emitted, Emitter, Unsupported};
use crate::field::Ty;
use crate::runtime::{objects, text};
use canto_dis::{Instruction, Opcode, Role};
use canto_vm::Trap;

/// The type of each operand, where it has one that native code keeps in registers.
pub fn types_of(instruction: &Instruction) -> [Emitted<Ty>; 3] {
    instruction.op.roles().map(|role| match role {
        Role::In(kind) | Role::Out(kind) | Role::InOut(kind) => Ty::of(kind).ok_or(Unsupported),
        _ => Err(Unsupported),
    })
}

impl Emitter<'_> {
    /// An instruction that fails to be emitted has changed nothing that its program can see.
    pub(super) fn instruction(&mut self, instruction: &Instruction) -> Emitted<Next> {
        use Opcode::*;
        let [source_type, ..] = types_of(instruction);
        if let Some(test) = test_of(instruction.op) {
            return match source_type? {
                Ty::Pointer => self.branch_on_strings(instruction, test),
                ty => self.branch(instruction, ty, test),
            };
        }
        match instruction.op {
            Jmp => return self.decide(true, instruction),
            Goto | Case | Casel | Casec => return self.switch(instruction),
            Call => return self.call(instruction),
            Mcall => return self.call_import(instruction),
            Ret => return self.ret(),
            Raise => {
                let exception = self.operand(instruction.src, Ty::Pointer)?;
                self.dereferenced(exception, Trap::Nil)?;
                self.leave(Leaving::Raise(exception));
                return Ok(Next::Done);
            }
            Runt | Eclr => Ok(()),
            Frame | Mframe => self.new_frame(instruction),

            Movb | Movw | Movl | Movf | Movp | Movpc => {
                let ty = source_type?;
                let (held, place) = (
                    self.held(instruction.src, ty)?,
                    self.output(instruction.dst, ty)?,
                );
                self.write(place, ty, held)
            }
            Lea => {
                let place = self.place(instruction.src, 0)?;
                let (address, place) = (
                    self.address_of(place)?,
                    self.output(instruction.dst, Ty::Word)?,
                );
                self.write(place, Ty::Word, Held::stable(address))
            }
            Movm | Movmp | Headm | Headmp => self.move_block(instruction),

            Addb | Addw | Addl | Addf | Subb | Subw | Subl | Subf | Mulb | Mulw | Mull | Mulf
            | Divf | Andb | Andw | Andl | Orb | Orw | Orl | Xorb | Xorw | Xorl | Shlb | Shlw
            | Shll | Shrb | Shrw | Shrl | Lsrw | Lsrl => self.arithmetic(instruction),
            Divb | Divw | Divl | Modb | Modw | Modl => self.division(instruction),
            Expw | Expl | Expf => self.power(instruction),
            Mulx | Divx | Cvtxx | Mulx0 | Divx0 | Cvtxx0 | Mulx1 | Divx1 | Cvtxx1 => {
                self.fixed_point(instruction)
            }
            Negf | Cvtbw | Cvtwb | Cvtwl | Cvtlw | Cvtwf | Cvtlf | Cvtfw | Cvtfl | Cvtfx
            | Cvtxf => self.convert(instruction),

            New | Newz => self.new_record(instruction),
            SelfRef => self.own_handle(instruction),
            Newcb | Newcw | Newcl | Newcf | Newcp | Newcmp => self.new_channel(instruction),
            Newa | Newaz => self.new_array(instruction),
            Indb | Indw | Indl | Indf | Indx => self.index(instruction),
            Lena | Lenc => self.length(instruction),
            Slicea => self.slice_array(instruction),
            Slicela => self.copy_elements(instruction),
            Consb | Consw | Consl | Consf | Consp | Consm | Consmp => self.cons(instruction),
            Headb | Headw | Headl | Headf | Headp | Tail => self.take_from_list(instruction),
            Lenl => self.through_runtime(instruction, objects::list_length as _),

            Indc => self.character(instruction),
            Insc => self.insert_character(instruction),
            Addc => self.add_strings(instruction),
            Slicec => self.slice_string(instruction),
            Cvtca => self.through_runtime(instruction, text::to_bytes as _),
            Cvtac => self.through_runtime(instruction, text::from_bytes as _),
            Cvtwc => self.through_runtime(instruction, text::from_word as _),
            Cvtlc => self.through_runtime(instruction, text::from_big as _),
            Cvtfc => self.through_runtime(instruction, text::from_real as _),
            Cvtcw => self.through_runtime(instruction, text::to_word as _),
            Cvtcl => self.through_runtime(instruction, text::to_big as _),
            Cvtcf => self.through_runtime(instruction, text::to_real as _),

            // Those that need the scheduler, and a few that are too rare to be worth code here.
            _ => Err(Unsupported),
        }
        .map(|()| Next::Instruction)
    }

    /// `dst = function(src)`
    fn through_runtime(&mut self, instruction: &Instruction, function: *const ()) -> Emitted {
        let [source_type, _, ty] = types_of(instruction);
        let (source, place) = (
            self.input(instruction.src, source_type?)?,
            self.output(instruction.dst, ty?)?,
        );
        if ty? == Ty::Pointer {
            let object = self.made_by(function, &[source]);
            return self.put(place, Ty::Pointer, object);
        }
        let result = self
            .ir
            .call_runtime(function, &[source], Some(ty?.register()))[0];
        self.put(place, ty?, result)
    }
}
