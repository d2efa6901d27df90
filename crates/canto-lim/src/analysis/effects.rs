//! Sets of the parts of a program's state.
//!
//! Globals are bits, so a call costs the same however many it changes. In a program
//! with more globals than bits they share, and are saved together.

use std::collections::BTreeSet;

use crate::ir::Variable;

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Effects {
    pub input: bool,
    pub output: bool,
    globals: u128,
    locals: BTreeSet<u32>,
}

impl Effects {
    pub const INPUT: Self = Self {
        input: true,
        output: false,
        globals: 0,
        locals: BTreeSet::new(),
    };

    pub fn is_empty(&self) -> bool {
        *self == Self::default()
    }

    pub fn add(&mut self, other: &Self) {
        self.input |= other.input;
        self.output |= other.output;
        self.globals |= other.globals;
        self.locals.extend(&other.locals);
    }

    pub fn add_variable(&mut self, variable: Variable) {
        match variable {
            Variable::Global(index) => self.globals |= 1 << (index % u128::BITS),
            Variable::Local(index) => drop(self.locals.insert(index)),
        }
    }

    pub fn forget_locals_from(&mut self, first: u32) {
        self.locals.split_off(&first);
    }

    /// Its variables, in a program that has this many `globals`.
    pub fn variables(&self, globals: u32) -> impl Iterator<Item = Variable> {
        let bits = (0..u128::BITS).filter(|bit| self.globals >> bit & 1 == 1);
        let globals = bits.flat_map(move |bit| (bit..globals).step_by(u128::BITS as usize));
        globals
            .map(Variable::Global)
            .chain(self.locals.iter().copied().map(Variable::Local))
    }
}
