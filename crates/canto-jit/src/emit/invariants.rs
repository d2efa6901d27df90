//! Loads that are made once, ahead of a loop. Cranelift moves nothing past a loop's first exit.

use super::ir::Area;
use super::state::{Fact, NIL};
use super::{Emitted, Emitter};
use crate::field::Ty;
use canto_dis::{Kind, Operand, Pc, Role};
use cranelift_codegen::ir::{Block, Value, ValueDef};
use smallvec::SmallVec;

/// More would only be loaded again from the stack.
const MAX_GLOBALS: usize = 8;
const MAX_FIELDS: usize = 8;
/// A longer loop has no registers to spare.
pub const MAX_TIGHT_LOOP: u32 = 80;

/// The block that leads into a loop, and what has been loaded there.
pub struct Preheader {
    pub block: Block,
    /// The blocks of the loop are this one and later ones.
    pub head: Block,
    pub frame: usize,
    pub pcs: std::ops::RangeInclusive<Pc>,
    pub loaded: SmallVec<[(Value, i32, Value); MAX_FIELDS]>,
}

impl Emitter<'_> {
    /// Reads the global pointers of the loop that starts here, in case it leaves them alone.
    pub(super) fn load_globals(&mut self, end: Pc) -> Emitted {
        let body = self.body();
        let (function, profile, start) = (body.function.clone(), body.profile.clone(), body.pc);
        let sample = Fact::Holds {
            base: body.data,
            offset: 0,
            val: NIL,
        };
        if !self.plan.guess(self.loop_id()).keeps(&sample) {
            return Ok(());
        }
        let pcs = (start.0..=end.0)
            .map(Pc)
            .filter(|pc| profile.members.contains(pc));
        let known = self.state.facts.len();
        for (operand, role) in pcs.flat_map(|pc| function.module.code()[pc.index()].operands()) {
            let global = match (operand, role) {
                (Operand::Mp(_), Role::In(Kind::Pointer)) => operand,
                (Operand::MpIndirect { base, .. }, _) => Operand::Mp(base),
                _ => continue,
            };
            if self.state.facts.len() < known + MAX_GLOBALS && self.word_type(global) == Ty::Pointer
            {
                self.operand(global, Ty::Pointer)?;
            }
        }
        Ok(())
    }

    /// A word that never changes while its object lives.
    pub(super) fn fixed_word(&mut self, object: Value, offset: i32) -> Value {
        self.hoisted_word(object, offset)
            .unwrap_or_else(|| self.ir.load(Ty::Word, Area::Fixed, object, offset))
    }

    /// The same, if the object is older than a tight loop that this is in.
    pub(super) fn hoisted_word(&mut self, object: Value, offset: i32) -> Option<Value> {
        let index = self.preheaders.iter().rposition(|preheader| {
            let is_inside = |body: &super::flow::Body| {
                body.frame == preheader.frame && preheader.pcs.contains(&body.pc)
            };
            self.bodies.iter().any(is_inside) && self.state.knows(Fact::Passed(preheader.head))
        })?;
        let (preheader, function) = (&self.preheaders[index], &self.ir.function);
        if let Some(&(.., known)) = preheader
            .loaded
            .iter()
            .find(|loaded| (loaded.0, loaded.1) == (object, offset))
        {
            return Some(known);
        }
        let origin = match function.dfg.value_def(object) {
            ValueDef::Result(inst, _) => function.layout.inst_block(inst)?,
            ValueDef::Param(block, _) => block,
            ValueDef::Union(..) => return None,
        };
        (origin < preheader.head && preheader.loaded.len() < MAX_FIELDS).then_some(())?;
        let value = self.ir.at_end_of(preheader.block, |ir| {
            ir.load(Ty::Word, Area::Data, object, offset)
        });
        self.preheaders[index].loaded.push((object, offset, value));
        Some(value)
    }
}
