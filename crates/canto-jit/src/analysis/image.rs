//! Module data as a new instance has it, and the jump tables in it.

use crate::field::{ByteSet, Ty};
use canto_dis::{DataValue, Instruction, Module, Opcode, Operand, Pc, Role};
use rustc_hash::FxHashMap;

/// No compiler writes a longer table.
const MAX_TABLE_ENTRIES: u32 = 1 << 14;
const MAX_LITERAL: usize = 32;

/// The values `first..=last` go to `target`.
#[derive(Clone, Copy, Debug)]
pub struct Arm {
    pub first: i64,
    pub last: i64,
    pub target: Pc,
}

/// A jump table. That of `casec` is keyed by the pc which its search gives.
#[derive(Clone, Debug, Default)]
pub struct Switch {
    /// Ascending and apart.
    pub arms: Vec<Arm>,
    pub otherwise: Option<Pc>,
}

impl Switch {
    pub fn targets(&self) -> impl Iterator<Item = Pc> + '_ {
        self.arms.iter().map(|arm| arm.target).chain(self.otherwise)
    }
}

/// A module's initial data.
pub struct Image {
    bytes: Vec<u8>,
    /// The pointers that start with an object.
    objects: ByteSet,
    /// Those of them that are short ASCII strings.
    literals: FxHashMap<u32, Box<[u8]>>,
    /// What an instruction names as its destination, or as the start of one.
    pub written: ByteSet,
    code_len: usize,
}

impl Image {
    pub fn of(module: &Module) -> Self {
        let mut image = Self {
            bytes: vec![0; module.data_size as usize],
            objects: ByteSet::default(),
            literals: FxHashMap::default(),
            written: ByteSet::default(),
            code_len: module.code.len(),
        };
        if module.data_size != 0 {
            for offset in module.types[0].pointers() {
                image.put(offset, [canto_dis::NIL.to_le_bytes()]);
            }
        }
        let mut depth = 0;
        for item in &module.data {
            let at = item.offset.0 as u32;
            match &item.value {
                DataValue::EnterElement(_) => depth += 1,
                DataValue::Leave => depth -= 1,
                _ if depth > 0 => {}
                DataValue::String(text)
                    if text.len() <= MAX_LITERAL
                        && text.is_ascii()
                        && !image.objects.contains(at) =>
                {
                    image.objects.insert(at..at + 4);
                    image.literals.insert(at, text[..].into());
                }
                DataValue::Bytes(bytes) => image.put(at, bytes.iter().map(|&byte| [byte])),
                DataValue::Words(words) => {
                    image.put(at, words.iter().map(|word| word.to_le_bytes()))
                }
                DataValue::Bigs(bigs) => image.put(at, bigs.iter().map(|big| big.to_le_bytes())),
                DataValue::Reals(reals) => {
                    image.put(at, reals.iter().map(|real| real.to_le_bytes()))
                }
                DataValue::String(_) | DataValue::Array { .. } => {
                    image.objects.insert(at..at + 4);
                    image.literals.remove(&at);
                }
            }
        }
        for instruction in &module.code {
            for (operand, role) in instruction.operands() {
                let size = match role {
                    Role::Out(_) | Role::InOut(_) => {
                        super::outline::extent(module, instruction, role).unwrap_or(1)
                    }
                    Role::Address if instruction.op == Opcode::Lea => 1,
                    _ => continue,
                };
                if let Operand::Mp(offset) = operand {
                    let start = offset.0 as u32;
                    image
                        .written
                        .insert(start..(start + size).min(module.data_size));
                }
            }
        }
        image
    }

    fn put<const N: usize>(&mut self, at: u32, values: impl IntoIterator<Item = [u8; N]>) {
        let places = self.bytes.iter_mut().skip(at as usize);
        places
            .zip(values.into_iter().flatten())
            .for_each(|(place, byte)| *place = byte);
    }

    /// The initial value of a variable that is not an object, and that no instruction names to write.
    pub fn value(&self, offset: u32, ty: Ty) -> Option<i64> {
        let range = ty.at(offset).bytes();
        if self.written.contains_any(range.clone()) || self.objects.contains_any(range.clone()) {
            return None;
        }
        let bytes = self.bytes.get(range.start as usize..range.end as usize)?;
        Some(match ty.size() {
            1 => bytes[0].into(),
            4 => i32::from_le_bytes(bytes.try_into().ok()?).into(),
            _ => i64::from_le_bytes(bytes.try_into().ok()?),
        })
    }

    pub fn literal(&self, offset: u32) -> Option<&[u8]> {
        self.literals
            .get(&offset)
            .filter(|_| !self.written.contains(offset))
            .map(|text| &**text)
    }

    /// The labels of a `casec` whose [`Self::switch`] is known, if each is one literal.
    pub fn labels(&self, instruction: &Instruction) -> Option<Vec<(&[u8], Pc)>> {
        let Operand::Mp(table) = instruction.dst else {
            return None;
        };
        let entries = (table.0 as u32 + 4..)
            .step_by(12)
            .take(self.value(table.0 as u32, Ty::Word)? as usize);
        let labels = entries.map(|at| {
            (self.value(at + 4, Ty::Pointer)? as u32 == canto_dis::NIL).then_some(())?;
            let is_nil = self
                .value(at, Ty::Pointer)
                .is_some_and(|bits| bits as u32 == canto_dis::NIL);
            Some((
                if is_nil { &[] } else { self.literal(at)? },
                Pc(self.value(at + 8, Ty::Word)? as u32),
            ))
        });
        labels
            .collect::<Option<Vec<_>>>()
            .filter(|labels| labels.is_sorted_by(|one, other| one.0 < other.0))
    }

    /// The table of a `goto` or of any kind of `case`, if it is well formed and never changed.
    pub fn switch(&self, instruction: &Instruction) -> Option<Switch> {
        let Operand::Mp(table) = instruction.dst else {
            return None;
        };
        let table = table.0 as u32;
        let pc_at = |offset| {
            let pc = usize::try_from(self.value(offset, Ty::Word)?).ok()?;
            (pc < self.code_len).then_some(Pc(pc as u32))
        };
        let count_at = |offset| {
            let count = u32::try_from(self.value(offset, Ty::Word)?).ok()?;
            (count <= MAX_TABLE_ENTRIES).then_some(count)
        };
        let single = |value: i64, target| Arm {
            first: value,
            last: value,
            target,
        };
        if instruction.op == Opcode::Goto {
            let entries = 0..count_at(table.checked_sub(4)?)?;
            let arms = entries.map(|index| Some(single(index.into(), pc_at(table + index * 4)?)));
            return Some(Switch {
                arms: arms.collect::<Option<_>>()?,
                otherwise: None,
            });
        }
        let key = if instruction.op == Opcode::Casel {
            Ty::Big
        } else {
            Ty::Word
        };
        let (count, size) = (count_at(table)?, key.size());
        let entry = |index: u32| table + size + index * 3 * size;
        let mut arms = Vec::new();
        for at in (0..count).map(entry) {
            let target = pc_at(at + 2 * size)?;
            arms.push(match instruction.op {
                Opcode::Casec => single(target.0.into(), target),
                _ => Arm {
                    first: self.value(at, key)?,
                    last: self.value(at + size, key)?.checked_sub(1)?,
                    target,
                },
            });
        }
        if instruction.op == Opcode::Casec {
            arms.sort_by_key(|arm| arm.first);
            arms.dedup_by_key(|arm| arm.first);
        }
        let is_ordered = arms.iter().all(|arm| arm.first <= arm.last)
            && arms.is_sorted_by(|a, b| a.last < b.first);
        // A default that cannot be reached is written as -1.
        self.value(entry(count), Ty::Word)?;
        is_ordered.then_some(Switch {
            arms,
            otherwise: pc_at(entry(count)),
        })
    }
}
