//! The interpreter in small doses, for a watched thread.
//!
//! The handlers return when their window on the code is used up, so a window of one instruction
//! steps them without their knowing.

use super::operands::{ANY, Instruction, SRC};
use super::{Event, instructions};
use crate::thread::{MAX_ERROR_LEN, Notice, Site};
use crate::{Stop, Trap, Vm, Watcher};
use canto_dis::Opcode;

impl Vm {
    /// Executes the current frame's next instruction, which is at `site` unless it is the VM's own.
    pub(crate) fn step(&mut self, site: Option<&Site>, watcher: &dyn Watcher) -> Result<(), Stop> {
        let (fp, index) = (self.frame, self.resume_index(self.frame));
        if site.is_some_and(|site| !site.module.has_executed(site.pc)) {
            self.decode(index);
        }
        let event = {
            let ops = self.code.ops.clone();
            let window = ops.0.get(index.index()..index.index() + 2);
            let window = window.ok_or(Trap::Forged)?;
            // The handler that is installed may take in the instructions that follow.
            let handler = site.map_or(window[0].handler, |site| {
                instructions::variant_of(site.instruction()).handler
            });
            handler(self, &ops, window, fp);
            self.code.event
        };
        if event == Event::System(Opcode::Load) {
            let op = &self.code.ops.0[index.index()].clone();
            let string = Instruction::<ANY> { vm: self, op, fp }.get(SRC)?;
            let mut path = String::new();
            self.heap.chars(string).write_to(&mut path, MAX_ERROR_LEN);
            watcher.notice(self, Notice::Loading(&path));
        }
        let result = self.attend_to(event);
        watcher.after(self, site);
        result
    }

    /// Executes up to a window of instructions at the interpreter's usual speed.
    pub(crate) fn stride(&mut self, watcher: &dyn Watcher) -> Result<(), Stop> {
        let event = self.run_handlers();
        watcher.after(self, None);
        match event {
            Event::Undecoded => self.decode(self.resume_index(self.frame)),
            Event::System(_) => {
                let site = self.site_in_progress();
                let result = self.attend_to(event);
                watcher.after(self, site.as_ref());
                result?;
            }
            _ => self.attend_to(event)?,
        }
        Ok(())
    }

    /// As in [`Self::interpret`], but nothing is decoded before it is about to run.
    fn attend_to(&mut self, event: Event) -> Result<(), Stop> {
        match event {
            Event::Paused | Event::Undecoded | Event::Resumed => Ok(()),
            Event::System(opcode) => self.execute_system(opcode),
            Event::Blocked => Err(Stop::Blocked),
            Event::Failed(trap) => Err(trap.into()),
            Event::Hot(arrival) => self.on_hot(arrival),
            Event::Finished => Err(Stop::Exit),
            Event::Boundary => Err(Trap::Forged.into()),
        }
    }
}
