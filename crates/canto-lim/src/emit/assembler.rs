//! Collects instructions under symbolic labels, and the module data that they use.
//!
//! Any direct operand may be given in any place: one that the encoding has no room
//! for is moved through module data or the frame's scratch slot.

use canto_dis::{
    DataItem, DataValue, Instruction, Kind, Module, Offset, Opcode, Operand, Pc, Role,
    TypeDescriptor, TypeId, frame,
};
use rustc_hash::FxHashMap;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Label(u32);

/// A function, which may be called before it is defined.
#[derive(Clone, Copy, Debug)]
pub struct Function {
    pub entry: Label,
    pub frame: TypeId,
}

enum Item {
    Label(Label),
    /// A target in it is the number of a label.
    Instruction(Instruction),
}

/// A `case` table, which waits for the places of its labels.
struct Table {
    offset: Offset,
    ranges: Vec<(i32, i32, Label)>,
    otherwise: Label,
}

#[derive(Clone, PartialEq, Eq, Hash)]
enum Constant {
    Word(i32),
    Big(i64),
    Bytes(Vec<u8>),
    String(String),
}

pub const fn fp(offset: i32) -> Operand {
    Operand::Fp(Offset(offset))
}

pub const fn mp(offset: i32) -> Operand {
    Operand::Mp(Offset(offset))
}

pub const fn imm(value: i32) -> Operand {
    Operand::Imm(value)
}

/// The memory `field` bytes after the address in the frame slot `base`.
pub fn through(base: Operand, field: i32) -> Operand {
    Operand::FpIndirect {
        base: offset_of(base),
        field: Offset(field),
    }
}

pub fn offset_of(direct: Operand) -> Offset {
    match direct {
        Operand::Fp(offset) | Operand::Mp(offset) => offset,
        _ => unreachable!("{direct:?} is no slot"),
    }
}

/// Whether an immediate operand can hold `value`.
pub fn fits_immediate(value: i64) -> bool {
    (-1 << 29..1 << 29).contains(&value)
}

pub struct Assembler {
    items: Vec<Item>,
    /// Seldom-run code, kept out of line until its function ends.
    aside: Vec<Item>,
    labels: u32,
    /// The first is a place for the descriptor of module data.
    types: Vec<TypeDescriptor>,
    data: Vec<DataItem>,
    data_size: i32,
    data_pointers: Vec<u32>,
    constants: FxHashMap<Constant, Operand>,
    tables: Vec<Table>,
}

impl Assembler {
    /// Module data starts with `variables`, and constants follow.
    pub fn new(variables: &TypeDescriptor) -> Self {
        Self {
            items: Vec::new(),
            aside: Vec::new(),
            labels: 0,
            types: vec![TypeDescriptor::default()],
            data: Vec::new(),
            data_size: variables.size as i32,
            data_pointers: variables.pointers().collect(),
            constants: FxHashMap::default(),
            tables: Vec::new(),
        }
    }

    /// A bound on the instructions so far.
    pub fn size(&self) -> usize {
        self.items.len() + self.aside.len()
    }

    pub fn label(&mut self) -> Label {
        self.labels += 1;
        Label(self.labels - 1)
    }

    pub fn bind(&mut self, label: Label) {
        self.items.push(Item::Label(label));
    }

    pub fn here(&mut self) -> Label {
        let label = self.label();
        self.bind(label);
        label
    }

    /// Emits `code`, which must end with a jump, out of line. Gives its label.
    pub fn aside(&mut self, code: impl FnOnce(&mut Self)) -> Label {
        let in_line = std::mem::take(&mut self.items);
        let label = self.here();
        code(self);
        let code = std::mem::replace(&mut self.items, in_line);
        self.aside.extend(code);
        label
    }

    pub fn descriptor(&mut self, descriptor: TypeDescriptor) -> TypeId {
        self.types.push(descriptor);
        TypeId(self.types.len() as u32 - 1)
    }

    pub fn declare_function(&mut self) -> Function {
        Function {
            entry: self.label(),
            frame: self.descriptor(TypeDescriptor::default()),
        }
    }

    pub fn end_function(&mut self, function: Function, frame: TypeDescriptor) {
        self.items.append(&mut self.aside);
        self.types[function.frame.index()] = frame;
    }

    pub fn op0(&mut self, op: Opcode) {
        self.op1(op, Operand::None);
    }

    pub fn op1(&mut self, op: Opcode, src: Operand) {
        self.op2(op, src, Operand::None);
    }

    pub fn op2(&mut self, op: Opcode, src: Operand, dst: Operand) {
        self.op3(op, src, Operand::None, dst);
    }

    pub fn op3(&mut self, op: Opcode, src: Operand, mid: Operand, dst: Operand) {
        let src = match src {
            Operand::Imm(value) if !fits_immediate(value.into()) => {
                self.constant(Constant::Word(value))
            }
            _ => src,
        };
        let fits = match mid {
            Operand::Imm(value) => i16::try_from(value).is_ok(),
            Operand::Fp(offset) | Operand::Mp(offset) => u16::try_from(offset.0).is_ok(),
            _ => true,
        };
        let mid = if fits {
            mid
        } else {
            let copy = match op.roles()[1] {
                Role::In(Kind::Big) => Opcode::Movl,
                _ => Opcode::Movw,
            };
            self.op2(copy, mid, Operand::Fp(frame::SCRATCH));
            Operand::Fp(frame::SCRATCH)
        };
        self.items
            .push(Item::Instruction(Instruction::new(op, src, mid, dst)));
    }

    /// Continues at `target` if `left op right`.
    pub fn branch(&mut self, op: Opcode, left: Operand, right: Operand, target: Label) {
        self.op3(op, left, right, imm(target.0 as i32));
    }

    pub fn jump(&mut self, target: Label) {
        self.branch(Opcode::Jmp, Operand::None, Operand::None, target);
    }

    /// Jumps by `value`, through sorted ranges that exclude their ends.
    pub fn case(&mut self, value: Operand, ranges: Vec<(i32, i32, Label)>, otherwise: Label) {
        let offset = self.reserve(8 + 12 * ranges.len(), 4);
        self.tables.push(Table {
            offset,
            ranges,
            otherwise,
        });
        self.op2(Opcode::Case, value, Operand::Mp(offset));
    }

    pub fn big(&mut self, value: i64) -> Operand {
        self.constant(Constant::Big(value))
    }

    pub fn bytes(&mut self, bytes: &[u8]) -> Operand {
        self.constant(Constant::Bytes(bytes.to_vec()))
    }

    /// A string with one character for each byte.
    pub fn string(&mut self, bytes: impl AsRef<[u8]>) -> Operand {
        self.text(bytes.as_ref().iter().copied().map(char::from).collect())
    }

    pub fn text(&mut self, text: String) -> Operand {
        self.constant(Constant::String(text))
    }

    fn constant(&mut self, constant: Constant) -> Operand {
        if let Some(&place) = self.constants.get(&constant) {
            return place;
        }
        let (offset, value) = match &constant {
            Constant::Word(word) => (self.reserve(4, 4), DataValue::Words(vec![*word])),
            Constant::Big(big) => (self.reserve(8, 8), DataValue::Bigs(vec![*big])),
            Constant::Bytes(bytes) => (
                self.reserve(bytes.len(), 4),
                DataValue::Bytes(bytes.clone()),
            ),
            Constant::String(text) => {
                let offset = self.reserve(4, 4);
                self.data_pointers.push(offset.0 as u32);
                (offset, DataValue::String(text.clone().into_bytes()))
            }
        };
        self.data.push(DataItem { offset, value });
        self.constants.insert(constant, Operand::Mp(offset));
        Operand::Mp(offset)
    }

    pub fn data_size(&self) -> u32 {
        self.data_size as u32
    }

    fn reserve(&mut self, size: usize, alignment: u32) -> Offset {
        let offset = self.data_size().next_multiple_of(alignment) as i32;
        self.data_size = offset + size as i32;
        Offset(offset)
    }

    /// A module with code, types and data, and a function that gives the place of each label.
    pub fn finish(mut self) -> (Module, impl Fn(Label) -> Pc) {
        let mut places = vec![Pc(0); self.labels as usize];
        let mut code = Vec::new();
        for (index, item) in self.items.iter().enumerate() {
            match item {
                Item::Label(label) => places[label.0 as usize] = Pc(code.len() as u32),
                Item::Instruction(jump)
                    if jump.op == Opcode::Jmp && leads_to(jump, &self.items[index + 1..]) => {}
                Item::Instruction(instruction) => code.push(*instruction),
            }
        }
        let place = move |label: Label| places[label.0 as usize];
        for instruction in &mut code {
            if let Some(Pc(label)) = instruction.target() {
                instruction.dst = imm(place(Label(label)).0 as i32);
            }
        }
        for Table {
            offset,
            ranges,
            otherwise,
        } in self.tables
        {
            let mut words = vec![ranges.len() as i32];
            words.extend(
                ranges
                    .into_iter()
                    .flat_map(|(low, high, target)| [low, high, place(target).0 as i32]),
            );
            words.push(place(otherwise).0 as i32);
            self.data.push(DataItem {
                offset,
                value: DataValue::Words(words),
            });
        }
        let data_size = (self.data_size as u32).next_multiple_of(8);
        let largest_frame = self
            .types
            .iter()
            .map(|descriptor| descriptor.size)
            .max()
            .unwrap_or(0);
        self.types[0] = TypeDescriptor::new(data_size, self.data_pointers);
        let module = Module {
            stack_extent: largest_frame.max(16 << 10) as i32 * 2,
            data_size,
            code,
            types: self.types,
            data: self.data,
            ..Module::default()
        };
        (module, place)
    }
}

/// Whether `jump` only goes where the code would go anyway.
fn leads_to(jump: &Instruction, following: &[Item]) -> bool {
    let mut labels = following.iter().map_while(|item| match item {
        Item::Label(label) => Some(Pc(label.0)),
        Item::Instruction(_) => None,
    });
    labels.any(|label| Some(label) == jump.target())
}
