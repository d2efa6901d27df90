//! Leaving native code: the state becomes a table, and its registers go to the spill area.

use super::Emitter;
use super::ir::Values;
use super::state::{Frame, Hold, IMPORT_HANDLE, IMPORT_INDEX, Kind, NIL, Piece, Val};
use crate::field::Ty;
use crate::site::{Content, Exit, FrameImage, Reason, Record, Role, Source, Spill};
use canto_dis::Pc;
use canto_vm::Trap;
use canto_vm::layout::frame;
use cranelift_codegen::ir::{Block, Value, types};

/// Tables grow as exits times live values. A unit that needs more is left to the interpreter.
const MAX_TABLE_BYTES: usize = 8 << 20;

/// A [`Reason`], before its values are spilled.
#[derive(Clone, Copy)]
pub enum Leaving {
    Interpret,
    Unforeseen,
    LostBet,
    Yield,
    Trap(Trap),
    Raise(Val),
    /// The newest frame, if it is uncalled, has the references that the callee borrowed.
    Callee {
        result: Val,
        has_arguments: bool,
    },
}

/// The registers that a site stores.
#[derive(Default)]
pub struct Spills(pub Values);

impl Spills {
    pub fn source(&mut self, val: Val) -> Source {
        match val {
            Val::Const(bits) => Source::Const(bits),
            Val::Address(slot) => Source::Address(slot),
            Val::Ssa(value) => {
                let index = self
                    .0
                    .iter()
                    .position(|&known| known == value)
                    .unwrap_or_else(|| {
                        self.0.push(value);
                        self.0.len() - 1
                    });
                Source::Spilled(Spill(index as u32))
            }
        }
    }

    fn content(&mut self, piece: &Piece) -> Content {
        Content {
            field: piece.field,
            source: self.source(piece.val),
            is_borrowed: piece.field.is_pointer() && piece.hold != Hold::Owned,
        }
    }

    /// A frame that has yet to be called.
    pub fn uncalled(&mut self, frame: &Frame, keeps: impl Fn(&Piece) -> bool) -> FrameImage {
        let arguments = || {
            frame
                .pieces
                .iter()
                .filter(|piece| piece.field.offset >= frame::RESULT as u32 && keeps(piece))
        };
        let role = match frame.kind {
            Kind::Uncalled(_, ty) => Role::Uncalled(ty),
            _ => {
                let mut operand = |offset| {
                    self.source(
                        frame
                            .at(offset)
                            .filter(&keeps)
                            .map_or(NIL, |piece| piece.val),
                    )
                };
                let fallback = Record::new(arguments().map(|piece| piece.field));
                Role::UncalledImport {
                    handle: operand(IMPORT_HANDLE),
                    index: operand(IMPORT_INDEX),
                    fallback,
                }
            }
        };
        FrameImage {
            role,
            contents: arguments().map(|piece| self.content(piece)).collect(),
        }
    }

    fn keeper(&mut self, frame: &Frame) -> Option<FrameImage> {
        let kept = frame
            .pieces
            .iter()
            .filter(|piece| matches!(piece.hold, Hold::Owned | Hold::Weak));
        let fields = (frame::ARGUMENTS as u32..)
            .step_by(4)
            .map(|offset| Ty::Pointer.at(offset));
        let contents: Vec<_> = kept
            .zip(fields)
            .map(|(piece, field)| self.content(&Piece { field, ..*piece }))
            .collect();
        let role = Role::Keeper(Record::new(contents.iter().map(|content| content.field)));
        (!contents.is_empty()).then_some(FrameImage { role, contents })
    }
}

impl Emitter<'_> {
    /// Goes on only if the condition holds.
    pub(super) fn require(&mut self, condition: Value, leaving: Leaving) {
        let exit = self.exit_block(leaving);
        self.ir.require(condition, exit);
    }

    /// Ends the open block with an exit.
    pub(super) fn leave(&mut self, leaving: Leaving) {
        let exit = self.exit_block(leaving);
        self.ir.jump(exit, &[]);
    }

    /// A block that leaves the unit in the present state, before the current instruction.
    pub(super) fn exit_block(&mut self, leaving: Leaving) -> Block {
        let (current, block) = (self.ir.current(), self.ir.cold_block());
        if self.plan.is_stale || self.has_failed {
            return block;
        }
        let mut spills = Spills::default();
        let exit = self.describe(leaving, &mut spills);
        self.has_failed |= spills.0.len() > Spill::LAST_RECORD.0 as usize
            || self.sites.footprint() > MAX_TABLE_BYTES;
        let shared = self.spilling_block(spills.0);
        self.ir.open(block);
        let site = self.sites.add_exit(exit);
        let site = self.ir.host_word(site);
        self.ir.jump(shared, &[site]);
        self.ir.open(current);
        block
    }

    /// Neighbouring exits mostly have the same registers, and differ only in their tables.
    fn spilling_block(&mut self, values: Values) -> Block {
        if let Some(&block) = self.spilling_blocks.get(&values) {
            return block;
        }
        let block = self.ir.cold_block();
        let site = self.ir.parameter(block, types::I64);
        self.ir.open(block);
        self.ir.spill(&values);
        self.ir.jump(self.epilogue, &[site]);
        self.spilling_blocks.insert(values, block);
        block
    }

    fn describe(&self, leaving: Leaving, spills: &mut Spills) -> Exit {
        let is_guarded = self.bodies.iter().any(|body| body.is_guarded());
        let is_fault = matches!(leaving, Leaving::Trap(_) | Leaving::Raise(_));
        // Frames that an exception is sure to unwind need only what must be released.
        let is_doomed = is_fault && !is_guarded;
        let keeps = |piece: &Piece| !is_doomed || piece.hold == Hold::Owned;
        let has_started = is_fault || matches!(leaving, Leaving::Callee { .. });

        let mut frames = Vec::with_capacity(self.state.frames.len());
        for (index, frame) in self.state.frames.iter().enumerate() {
            let is_newest = index + 1 == self.state.frames.len();
            frames.extend(match frame.kind {
                Kind::Results => {
                    let contents = frame
                        .pieces
                        .iter()
                        .filter(|piece| keeps(piece))
                        .map(|piece| spills.content(piece))
                        .collect();
                    Some(FrameImage {
                        role: Role::Holder(self.holder.clone()),
                        contents,
                    })
                }
                Kind::Active => Some(self.describe_active(index, has_started, is_doomed, spills)),
                _ if is_newest
                    && matches!(
                        leaving,
                        Leaving::Callee {
                            has_arguments: true,
                            ..
                        }
                    ) =>
                {
                    spills.keeper(frame)
                }
                _ => Some(spills.uncalled(frame, keeps)),
            });
        }
        let reason = match leaving {
            Leaving::Interpret => Reason::Interpret,
            Leaving::Unforeseen => Reason::Unforeseen,
            Leaving::LostBet => Reason::LostBet,
            Leaving::Yield => Reason::Yield,
            Leaving::Trap(trap) => Reason::Trap(trap),
            Leaving::Raise(exception) => Reason::Raise(spills.source(exception)),
            Leaving::Callee { result, .. } => Reason::Callee {
                result: spills.source(result),
            },
        };
        Exit {
            frames,
            reason,
            is_guarded,
            feedback: self.plan.feedback.clone(),
        }
    }

    fn describe_active(
        &self,
        index: usize,
        has_started: bool,
        is_doomed: bool,
        spills: &mut Spills,
    ) -> FrameImage {
        let body = self
            .bodies
            .iter()
            .find(|body| body.frame == index)
            .unwrap_or(self.body());
        let is_running = body.frame == self.body().frame;
        let resume = body
            .function
            .module
            .index_of(Pc(body.pc.0 + u32::from(has_started || !is_running)));
        let (is_real, live) = (
            self.real_frame(index).is_some(),
            body.function.live_at(body.pc),
        );
        let (mut contents, mut owns_data) = (Vec::new(), false);
        for piece in &self.state.frames[index].pieces {
            let is_needed = match piece.field.is_pointer() {
                true => piece.hold == Hold::Owned || (!is_doomed && piece.val != NIL),
                // An inlined callee may have stored part of its result here.
                false => !is_doomed && (!is_running || live.contains_any(piece.field.bytes())),
            };
            if is_needed {
                owns_data |= piece.field.offset == frame::DATA as u32;
                contents.push(spills.content(piece));
            } else if is_real && piece.field.is_pointer() {
                contents.push(spills.content(&Piece { val: NIL, ..*piece }));
            }
        }
        let role = if is_real {
            Role::Existing { resume }
        } else {
            let data = spills.source(if is_doomed && !owns_data {
                Val::Const(0)
            } else {
                Val::Ssa(body.data)
            });
            Role::Active {
                ty: body.function.module.types[body.function.key.frame.index()],
                resume,
                data,
                owns_data,
            }
        };
        FrameImage { role, contents }
    }
}
