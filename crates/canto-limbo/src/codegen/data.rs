//! The variables and constants that code can name in module data.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::ir::DatumId;
use super::shape::ShapeId;
use crate::tree::{Constant, Expr, ExprKind, GlobalId};

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Datum {
    Variable(GlobalId),
    /// Every pointer nil, and all else 0.
    Zero(ShapeId),
    Byte(u8),
    Word(i32),
    Big(i64),
    /// As bits.
    Real(u64),
    String(Rc<str>),
}

/// Each datum, once. Those that no instruction names in the end take no room.
pub struct Data {
    data: Vec<Datum>,
    constants: FxHashMap<Datum, DatumId>,
}

impl Data {
    pub fn new(global_count: usize) -> Self {
        let variables = (0..global_count).map(|index| Datum::Variable(GlobalId::new(index)));
        Self {
            data: variables.collect(),
            constants: FxHashMap::default(),
        }
    }

    pub fn variable(global: GlobalId) -> DatumId {
        DatumId::new(global.index())
    }

    pub fn constant(&mut self, datum: Datum) -> DatumId {
        *self.constants.entry(datum).or_insert_with_key(|datum| {
            self.data.push(datum.clone());
            DatumId::new(self.data.len() - 1)
        })
    }

    /// Indexed by [`DatumId`].
    pub fn all(&self) -> &[Datum] {
        &self.data
    }

    pub fn is_constant(&self, id: DatumId) -> bool {
        !matches!(self.data[id.index()], Datum::Variable(_))
    }
}

/// Whether new memory holds this value already.
pub fn is_blank(value: &Expr) -> bool {
    match &value.kind {
        ExprKind::Constant(Constant::Real(number)) => number.to_bits() == 0,
        ExprKind::Record(fields) => fields.iter().all(is_blank),
        kind => matches!(
            kind,
            ExprKind::Nil | ExprKind::Zero | ExprKind::Constant(Constant::Integer(0))
        ),
    }
}
