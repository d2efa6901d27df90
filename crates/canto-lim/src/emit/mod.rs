//! From the analysed program to a Dis module.
//!
//! Code is made for a set of `known` symbols, one of which is next. If the set lacks
//! the end of the input, then the next byte is already in the buffer.

mod assembler;
mod choices;
mod context;
mod expressions;
mod layout;
mod routines;
mod runs;
mod runtime;
mod streams;

use canto_dis::{Entry, Link, MAX_TYPE_SIZE, Module, Operand, Signature};
use rustc_hash::FxHashMap;

use self::assembler::{Assembler, Function, offset_of};
use self::context::{Exposure, Undo};
use self::routines::{Current, Version};
use self::runtime::Runtime;
use crate::ir::{Program, Variable};
use crate::limits::MAX_INSTRUCTIONS;

/// The type of a command's `init`.
const INIT: Signature = Signature(0x4244_b354);

/// The module would pass [`MAX_INSTRUCTIONS`] or [`MAX_TYPE_SIZE`].
pub struct TooLarge;

/// The program's messages call it `name`.
pub fn emit(program: &Program, name: &str) -> Result<Module, TooLarge> {
    let results = program
        .routines
        .iter()
        .map(|routine| routine.results.len() as u32)
        .max();
    let mut asm = Assembler::new(&layout::module_variables(
        program.globals + results.unwrap_or(0),
    ));
    let runtime = Runtime::declare(&mut asm);
    let mut emitter = Emitter {
        program,
        asm,
        runtime,
        tracks_high_water: !program.routines[program.start().0].facts.fails.is_empty(),
        functions: FxHashMap::default(),
        wanted: Vec::new(),
        current: None,
        next_slot: 0,
        slots: 0,
    };
    let exposure = Exposure {
        on_failure: Undo::Main,
        afterwards: Undo::Nobody,
    };
    let start = emitter.function(Version {
        routine: program.start(),
        exposure,
    });
    while let Some(version) = emitter.wanted.pop() {
        emitter.routine(version);
        if emitter.is_too_large() {
            return Err(TooLarge);
        }
    }
    let catch = runtime.define(&mut emitter.asm, name, start);
    let (module, place) = emitter.asm.finish();
    let entry = Some(Entry {
        pc: place(runtime.init.entry),
        frame: runtime.init.frame,
    });
    Ok(Module {
        entry,
        name: "Lim".into(),
        links: vec![Link {
            name: "init".into(),
            signature: INIT,
            entry,
        }],
        imports: Some(vec![runtime::imports()]),
        handlers: vec![catch.handler(place)],
        source: Some(name.into()),
        ..module
    })
}

struct Emitter<'p> {
    program: &'p Program,
    asm: Assembler,
    runtime: Runtime,
    /// The mark is wanted only in the message for a failure of `Main`.
    tracks_high_water: bool,
    functions: FxHashMap<Version, Function>,
    /// Functions that have been called but not yet emitted.
    wanted: Vec<Version>,
    current: Option<Current>,
    next_slot: u32,
    /// The most frame slots that the current routine has used at once.
    slots: u32,
}

impl Emitter<'_> {
    fn is_too_large(&self) -> bool {
        // The run-time support adds a little to the data.
        let largest = self
            .asm
            .data_size()
            .max(offset_of(layout::frame_slot(self.slots)).0 as u32);
        self.asm.size() > MAX_INSTRUCTIONS || largest > MAX_TYPE_SIZE - (64 << 10)
    }

    fn temporary(&mut self) -> Operand {
        self.next_slot += 1;
        self.slots = self.slots.max(self.next_slot);
        layout::frame_slot(self.next_slot - 1)
    }

    /// Runs `code`, then frees the temporaries that it took.
    fn scoped<T>(&mut self, code: impl FnOnce(&mut Self) -> T) -> T {
        let in_use = self.next_slot;
        let made = code(self);
        self.next_slot = in_use;
        made
    }
}

fn place_of(variable: Variable) -> Operand {
    match variable {
        Variable::Global(index) => layout::data_slot(index),
        Variable::Local(index) => layout::frame_slot(index),
    }
}
