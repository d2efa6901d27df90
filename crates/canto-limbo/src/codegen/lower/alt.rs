//! Channel operations: sending, receiving and `alt`.
//!
//! Another thread reads or writes the value while this one waits, so it is always in the frame
//! or constant.

use canto_dis::Opcode;

use super::{Dest, Exposure, Lowerer, order};
use crate::codegen::ir::{LabelId, Operand, Table};
use crate::codegen::shape::{LONG, ShapeId, WORD};
use crate::tree::{Alt, Expr, ExprKind, Guard};
use crate::types::Type;

/// The size of an `alt` table's two counts, and of each entry: a channel, and a value's address.
const ENTRY: u32 = 2 * WORD;

fn channel_of(guard: &Guard) -> &Expr {
    match &guard.communication.kind {
        ExprKind::Send(channel, _) | ExprKind::Receive(channel) => channel,
        _ => unreachable!("a guard sends or receives"),
    }
}

fn sent_value(guard: &Guard) -> Option<&Expr> {
    match &guard.communication.kind {
        ExprKind::Send(_, value) => Some(value),
        _ => None,
    }
}

fn uses_value(guard: &Guard) -> bool {
    !matches!(guard.then.kind, ExprKind::Communicated)
}

impl<'p> Lowerer<'_, 'p> {
    /// Returns the value that was sent.
    pub(super) fn send(&mut self, channel: &'p Expr, value: &'p Expr) -> Operand {
        let (channel, message) = if order::right_goes_first(channel, value) {
            let message = self.message(value, true);
            (self.operand(channel), message)
        } else {
            (
                self.operand_before(channel, order::has_effects(value)),
                self.message(value, false),
            )
        };
        self.emit_pair(Opcode::Send, message, channel);
        message
    }

    fn message(&mut self, value: &'p Expr, before_effects: bool) -> Operand {
        let operand = self.operand_before(value, before_effects);
        if operand.slot().is_some() || self.is_constant(operand) {
            return self.in_memory(operand);
        }
        let shape = self.shape(value.ty);
        self.saved(shape, operand)
    }

    pub(super) fn receive(&mut self, whole: &'p Expr, channel: &'p Expr, dest: Dest) -> Operand {
        let shape = self.shape(whole.ty);
        self.through_slot(shape, dest, true, |this, slot| {
            if !matches!(this.program.types.get(channel.ty), Type::Array(_)) {
                let channel = this.operand(channel);
                return this.emit_pair(Opcode::Recv, channel, slot);
            }
            let table = this.alt_table(&[channel]);
            this.enter_channel(table.plus(ENTRY), channel);
            this.enter_receiver(table.plus(ENTRY + WORD), channel, whole, slot);
            this.wait(Opcode::Alt, table, 0, 1);
            this.settle_index(channel, whole, slot);
        })
    }

    /// The machine stores an array's index at the address that it is given, and the value one word
    /// later. For a value that is aligned to 8 bytes, this is how far the index must be displaced.
    fn index_displacement(&self, channel: &Expr, received: &Expr) -> u32 {
        let types = &self.program.types;
        let from_array = matches!(types.get(channel.ty), Type::Array(_));
        if from_array && types.align(received.ty) == LONG {
            WORD
        } else {
            0
        }
    }

    fn enter_receiver(&mut self, entry: Operand, channel: &Expr, received: &Expr, slot: Operand) {
        self.emit_pair(
            Opcode::Lea,
            slot.plus(self.index_displacement(channel, received)),
            entry,
        );
    }

    fn settle_index(&mut self, channel: &Expr, received: &Expr, slot: Operand) {
        self.copy(
            ShapeId::WORD,
            slot.plus(self.index_displacement(channel, received)),
            slot,
        );
    }

    /// A table counts a reference only to the channels that no variable holds.
    fn alt_table(&mut self, channels: &[&Expr]) -> Operand {
        let entries = channels.iter().zip((ENTRY..).step_by(ENTRY as usize));
        let counted = entries.filter(|(channel, _)| !order::is_addressable(channel));
        let pointers = counted.map(|(_, offset)| offset).collect();
        let shape = self
            .unit
            .shapes
            .block(ENTRY * (channels.len() as u32 + 1), WORD, pointers);
        self.temporary(shape)
    }

    fn enter_channel(&mut self, entry: Operand, channel: &'p Expr) {
        if order::is_addressable(channel) {
            let channel = self.operand(channel);
            self.copy(ShapeId::WORD, channel, entry);
        } else {
            self.compute(channel, Dest::At(entry, Exposure::Private));
        }
    }

    /// Returns the temporary that tells which entry was chosen.
    fn wait(&mut self, op: Opcode, table: Operand, sends: usize, receives: usize) -> Operand {
        self.copy(ShapeId::WORD, Operand::Imm(sends as i32), table);
        self.copy(
            ShapeId::WORD,
            Operand::Imm(receives as i32),
            table.plus(WORD),
        );
        let chosen = self.temporary(ShapeId::WORD);
        self.emit_pair(op, table, chosen);
        chosen
    }

    pub(super) fn alt(&mut self, alt: &'p Alt) {
        let exit = self.open_target(alt.target).exit;
        alt.guards
            .iter()
            .for_each(|guard| self.admit_early(&guard.communication));
        let outer = self.mark();
        let values = self.guard_values(alt);
        let entries = self.new_labels(alt.guards.len() + usize::from(alt.default.is_some()));
        self.wait_for_guards(alt, &values, &entries);

        let mut guards_of = vec![Vec::new(); alt.arms.len()];
        for (index, guard) in alt.guards.iter().enumerate() {
            guards_of[guard.arm].push(index);
        }
        if let Some(arm) = alt.default {
            guards_of[arm].push(alt.guards.len());
        }
        let kept_sends = alt
            .guards
            .iter()
            .zip(&values)
            .filter(|(guard, _)| sent_value(guard).is_some());
        let kept_sends: Vec<_> = kept_sends.filter_map(|(_, value)| value.slot()).collect();
        for (arm, guards) in alt.arms.iter().zip(guards_of) {
            let body = self.new_label();
            self.open_scope(arm);
            for index in guards {
                self.place_label(entries[index]);
                if let Some(guard) = alt.guards.get(index) {
                    self.finish_guard(guard, values[index]);
                }
                self.jump(body);
            }
            self.place_label(body);
            kept_sends.iter().for_each(|&slot| self.release_slot(slot));
            self.statements(&arm.statements);
            self.close_scope();
            self.jump(exit);
        }
        self.abandon(outer);
        self.place_label(exit);
    }

    /// The temporary of each guard whose value outlives the choice. Receivers of one shape share one.
    fn guard_values(&mut self, alt: &Alt) -> Vec<Operand> {
        let mut receivers: Vec<(ShapeId, Operand)> = Vec::new();
        let value = |guard: &Guard| {
            let shape = self.shape(guard.communication.ty);
            match (
                sent_value(guard),
                receivers.iter().find(|shared| shared.0 == shape),
            ) {
                (Some(_), _) if uses_value(guard) => self.temporary(shape),
                (Some(_), _) => Operand::None,
                (None, Some(&(_, shared))) => shared,
                (None, None) => {
                    let receiver = self.temporary(shape);
                    receivers.push((shape, receiver));
                    receiver
                }
            }
        };
        alt.guards.iter().map(value).collect()
    }

    fn wait_for_guards(&mut self, alt: &'p Alt, values: &[Operand], entries: &[LabelId]) {
        // The table has the sends first.
        let mut order: Vec<usize> = (0..alt.guards.len()).collect();
        order.sort_by_key(|&index| sent_value(&alt.guards[index]).is_none());
        let mut offsets = vec![0; order.len()];
        for (&index, position) in order.iter().zip(1..) {
            offsets[index] = position * ENTRY;
        }

        let mark = self.mark();
        let channels: Vec<_> = order
            .iter()
            .map(|&index| channel_of(&alt.guards[index]))
            .collect();
        let table = self.alt_table(&channels);
        for ((guard, &value), offset) in alt.guards.iter().zip(values).zip(offsets) {
            let (channel, address) = (channel_of(guard), table.plus(offset + WORD));
            self.at(guard.communication.span, |this| {
                this.enter_channel(table.plus(offset), channel);
                let message = match sent_value(guard) {
                    None => {
                        return this.enter_receiver(address, channel, &guard.communication, value);
                    }
                    Some(sent) if value == Operand::None => this.message(sent, true),
                    Some(sent) => this.compute(sent, Dest::At(value, Exposure::Private)),
                };
                this.emit_pair(Opcode::Lea, message, address);
            });
        }
        let sends = alt.guards.iter().filter_map(sent_value).count();
        let op = if alt.default.is_some() {
            Opcode::Nbalt
        } else {
            Opcode::Alt
        };
        let chosen = self.wait(op, table, sends, order.len() - sends);
        self.release_except(mark, chosen);
        order.extend(alt.default.map(|_| alt.guards.len()));
        let targets = order.into_iter().map(|index| entries[index]).collect();
        self.jump_through(
            chosen,
            Table {
                op: Opcode::Goto,
                ranges: Vec::new(),
                targets,
            },
        );
        self.release(mark);
    }

    fn finish_guard(&mut self, guard: &'p Guard, value: Operand) {
        self.begin_statement(guard.then.span);
        let is_receiver = sent_value(guard).is_none();
        if is_receiver {
            self.settle_index(channel_of(guard), &guard.communication, value);
        }
        if uses_value(guard) {
            self.communicated = value;
            self.discard(&guard.then);
        }
        if let Some(slot) = value.slot().filter(|_| is_receiver) {
            self.release_slot(slot);
        }
    }
}
