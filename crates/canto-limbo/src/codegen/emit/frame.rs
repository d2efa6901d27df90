//! The layout of a function's frame.

use canto_dis::TypeDescriptor;

use crate::codegen::ir::{Area, Routine, SlotId};
use crate::codegen::shape::{LONG, Layout, Shapes};

pub struct Frame {
    /// For each slot; none if no instruction names it.
    pub offsets: Vec<Option<u32>>,
    pub size: u32,
    /// Absent if the frame is too large.
    pub descriptor: Option<TypeDescriptor>,
}

impl Frame {
    /// The arguments, then `first`, then the other slots in an order that needs little padding.
    pub fn lay_out(routine: &Routine, shapes: &Shapes, first: Option<SlotId>) -> Self {
        let mut is_used = vec![false; routine.slots.len()];
        let named = routine
            .code
            .iter()
            .flat_map(|instruction| instruction.operands())
            .filter_map(|operand| operand.area());
        for area in named.chain(routine.handlers.iter().map(|handler| handler.variable.area)) {
            if let Area::Slot(slot) = area {
                is_used[slot.index()] = true;
            }
        }

        let shape = |index: usize| shapes.get(routine.slots[index].shape);
        let mut offsets: Vec<_> = routine.slots.iter().map(|slot| slot.fixed_offset).collect();
        let arguments =
            (SlotId::HEADER.index() + 1..offsets.len()).filter(|&index| offsets[index].is_some());
        let mut order: Vec<usize> = arguments.chain(first.map(SlotId::index)).collect();
        let fixed = order.len();
        order.extend((0..offsets.len()).filter(|&index| {
            is_used[index] && offsets[index].is_none() && Some(index) != first.map(SlotId::index)
        }));
        order[fixed..].sort_by_key(|&index| (shape(index).size > LONG, shape(index).align));

        let mut layout = Layout::frame();
        for index in order {
            offsets[index] = Some(layout.add(shape(index)));
        }
        Self {
            offsets,
            size: layout.size(),
            descriptor: layout.fits().then(|| layout.descriptor()),
        }
    }
}
