//! Which of a module's data never changes.
//!
//! Dis does not say: reals, bigs, strings and nil itself lie among the variables. What no
//! instruction writes is constant, unless a result or message of unknown size may reach it.

use super::outline::call_of_result;
use super::{Analyses, Image};
use crate::field::{ByteSet, Field};
use canto_dis::{Instruction, Opcode, Operand, Pc, Role};
use canto_vm::Loaded;
use std::sync::Arc;

/// A module's constant data.
#[derive(Clone)]
pub struct Constants {
    image: Arc<Image>,
    reached: ByteSet,
}

impl Constants {
    pub fn is_constant(&self, field: Field) -> bool {
        !self.reached.contains_any(field.bytes()) && !self.image.written.contains_any(field.bytes())
    }

    /// The value, where every instance has the same.
    pub fn value(&self, field: Field) -> Option<i64> {
        self.is_constant(field)
            .then(|| self.image.value(field.offset, field.ty))?
    }
}

impl Analyses {
    pub fn constants(&mut self, module: &Loaded) -> Arc<Constants> {
        if let Some(known) = self.constants.get(&module.id) {
            return known.clone();
        }
        let size = module.program.module.data_size;
        let mut reached = ByteSet::default();
        // An importer can write the module's data members, and the file does not say where they end.
        if module
            .program
            .module
            .links
            .iter()
            .any(|link| link.entry.is_none())
        {
            reached.insert(0..size);
        }
        for (pc, instruction) in (0..).map(Pc).zip(module.code()) {
            if let Some(start) = open_destination(module, instruction) {
                let call =
                    call_of_result(module.code(), pc).filter(|_| instruction.op == Opcode::Lea);
                reached.insert(start..self.end_of_result(module, call, start));
            }
        }
        let constants = Arc::new(Constants {
            image: self.image(module),
            reached,
        });
        self.constants.insert(module.id, constants.clone());
        constants
    }

    /// An `mcall` that has never run is taken to store nothing, until [`Self::note_first_result`].
    fn end_of_result(&mut self, module: &Loaded, call: Option<Pc>, start: u32) -> u32 {
        let size = module.program.module.data_size;
        match call {
            Some(call)
                if module.code()[call.index()].op == Opcode::Mcall
                    && module.call_targets(call).is_empty() =>
            {
                start
            }
            Some(call) => self
                .results_of_call(module, call)
                .map_or(size, |results| (start + results.size()).min(size)),
            None => size,
        }
    }

    /// Takes in that an `mcall` is about to run for the first time. Returns whether its result will
    /// overwrite something that was taken for a constant.
    pub fn note_first_result(&mut self, module: &Loaded, call: Pc, start: u32) -> bool {
        let Some(known) = self.constants.get(&module.id).cloned() else {
            return false;
        };
        let bytes = start..self.end_of_result(module, Some(call), start);
        let is_news = bytes
            .clone()
            .any(|byte| known.is_constant(crate::field::Ty::Byte.at(byte)));
        if is_news {
            let mut constants = Constants::clone(&known);
            constants.reached.insert(bytes);
            self.constants.insert(module.id, Arc::new(constants));
        }
        is_news
    }
}

/// Where in module data an instruction may write, or let others write, without saying how much.
fn open_destination(module: &Loaded, instruction: &Instruction) -> Option<u32> {
    instruction
        .operands()
        .into_iter()
        .find_map(|(operand, role)| {
            let is_open = match role {
                Role::Address => instruction.op == Opcode::Lea,
                Role::Out(_) => {
                    super::outline::extent(&module.program.module, instruction, role).is_none()
                }
                _ => false,
            };
            match operand {
                Operand::Mp(offset) if is_open => Some(offset.0 as u32),
                _ => None,
            }
        })
}
