//! Finding the handler for an exception, and unwinding to it.

use super::MAX_ERROR_LEN;
use crate::layout::frame;
use crate::{CodeIndex, Fault, Loaded, Ptr, TypeRef, Vm};
use canto_dis::{Handler, Pc};

/// A handler that matches.
struct Catch {
    frame: Ptr,
    target: CodeIndex,
    slot: u32,
    locals: Option<TypeRef>,
    /// Whether it gets a declared exception whole, rather than its name.
    keeps_object: bool,
}

impl Vm {
    /// Continues the running thread at a handler, or gives the fault back if none of its frames has one.
    pub(crate) fn catch(&mut self, fault: Fault) -> Result<(), Fault> {
        let mut text = std::mem::take(&mut self.threads.running().extras().error);
        text.clear();
        let mut is_object = false;
        match &fault {
            Fault::Trap(trap) => text.push_str(trap.text()),
            Fault::Text(whole) => text.push_str(&whole[..whole.floor_char_boundary(MAX_ERROR_LEN)]),
            &Fault::Raised(exception) => {
                is_object = self.name_of(exception) != exception;
                self.heap
                    .chars(self.name_of(exception))
                    .write_to(&mut text, MAX_ERROR_LEN);
            }
        }
        let found = if text.is_empty() {
            None
        } else {
            self.find_handler(&text, is_object)
        };
        let raised_at = CodeIndex(self.resume_index(self.frame).0.wrapping_sub(1));
        let extras = self.threads.running().extras();
        if found.is_some() {
            let caught = extras
                .caught
                .get_or_insert_with(|| (raised_at, String::new()));
            caught.0 = raised_at;
            caught.1.clone_from(&text);
        }
        extras.error = text;
        match found {
            Some(catch) => self.enter_handler(&catch, fault),
            None => return Err(fault),
        }
        Ok(())
    }

    /// The string itself, or the name in a declared exception.
    fn name_of(&self, exception: Ptr) -> Ptr {
        match self.heap.type_of(exception) {
            TypeRef::STRING => exception,
            _ => self.heap.memory.get(exception.addr()),
        }
    }

    /// Uses a fault up, for its whole text.
    pub(super) fn fault_text(&mut self, fault: Fault) -> String {
        match fault {
            Fault::Trap(trap) => trap.text().into(),
            Fault::Text(text) => text.into(),
            Fault::Raised(exception) => {
                let text = self.heap.text(self.name_of(exception));
                self.heap.release(exception);
                text
            }
        }
    }

    /// A declared exception is an object where it is raised and in the direct caller. If neither
    /// matches, it decays to its name, and the caller is tried again.
    fn find_handler(&self, text: &str, mut is_object: bool) -> Option<Catch> {
        let in_modules = self.heap.frames(self.frame).filter_map(|frame| {
            let (module, pc) = self
                .programs
                .locate(CodeIndex(self.resume_index(frame).0.wrapping_sub(1)))?;
            Some((frame, module, pc))
        });
        for (depth, (frame, module, pc)) in in_modules.enumerate() {
            let mut found = catch_in(module, frame, pc, text, is_object);
            if found.is_none() && is_object && depth > 0 {
                is_object = false;
                found = catch_in(module, frame, pc, text, false);
            }
            if found.is_some() {
                return found;
            }
        }
        None
    }

    fn enter_handler(&mut self, catch: &Catch, fault: Fault) {
        let exception = match fault {
            Fault::Trap(trap) => self.heap.retain(self.trap_texts[trap as usize]),
            Fault::Text(text) => self
                .heap
                .new_string(&text)
                .unwrap_or_else(|trap| self.heap.retain(self.trap_texts[trap as usize])),
            Fault::Raised(exception) if catch.keeps_object => exception,
            Fault::Raised(exception) => {
                let name = self.heap.retain(self.name_of(exception));
                self.heap.release(exception);
                name
            }
        };
        self.heap.pop_frames(self.frame, catch.frame);
        self.frame = catch.frame;
        if self
            .heap
            .memory
            .get::<Ptr>(catch.frame.field(frame::UNCALLED))
            != super::NO_FRAME
        {
            self.heap.release_uncalled(catch.frame);
        }
        if let Some(locals) = catch.locals {
            self.heap.clear_value(catch.frame.addr(), locals);
        }
        self.heap
            .store(catch.frame.addr().plus(catch.slot), exception);
        self.set_resume_index(catch.frame, catch.target);
    }
}

fn catch_in(module: &Loaded, frame: Ptr, pc: Pc, text: &str, is_object: bool) -> Option<Catch> {
    let mut guarding = module
        .program
        .module
        .handlers
        .iter()
        .filter(|handler| (handler.start..handler.end).contains(&pc));
    guarding.find_map(|handler| {
        Some(Catch {
            frame,
            target: module.index_of(arm_for(handler, text, is_object)?),
            slot: handler.slot.0 as u32,
            locals: handler.locals.map(|id| module.types[id.index()]),
            keeps_object: is_object,
        })
    })
}

fn arm_for(handler: &Handler, text: &str, is_object: bool) -> Option<Pc> {
    let (typed, strings) = handler.labels.split_at(handler.typed_labels as usize);
    let matches = |pattern: &str| {
        pattern
            .strip_suffix('*')
            .map_or(pattern == text, |prefix| text.starts_with(prefix))
    };
    let mut labels = if is_object { typed } else { strings }.iter();
    labels
        .find(|label| matches(&label.pattern))
        .map(|label| label.target)
        .or(handler.otherwise)
}
