//! Expressions. They change no variable, and only reckless ones can fault.
//!
//! For that, a portable program keeps every reference non-nil and every array non-empty. No operator
//! gets two constants, which a compiler would fold or refuse.

use super::types::{Kind, Type};
use super::{Function, Generator, Variable, join};

const INTS: [i32; 24] = [
    0,
    1,
    -1,
    2,
    3,
    4,
    7,
    8,
    -8,
    10,
    31,
    32,
    127,
    255,
    256,
    32767,
    32768,
    -32769,
    65536,
    0x1fff_ffff,
    0x2000_0000,
    0x4000_0000,
    i32::MAX,
    i32::MIN,
];
const BIGS: [i64; 8] = [
    1 << 31,
    (1 << 32) - 1,
    1 << 32,
    -1 << 32,
    (1 << 53) + 1,
    1 << 62,
    i64::MAX,
    -i64::MAX,
];
/// Small enough for a fixed-point type.
const EXACT_REALS: [&str; 9] = [
    "0.5", "-0.5", "1.0", "2.0", "2.5", "-2.5", "3.75", "-7.25", "255.5",
];
const LARGE_REALS: [&str; 2] = ["2147483647.5", "4294967296.0"];
/// Some builds of Inferno's compiler round these wrongly, so no portable program has them.
const INEXACT_REALS: [&str; 5] = ["3.7", "0.1", "1e-9", "1e19", "1e300"];
const STRINGS: [&str; 14] = [
    "",
    "a",
    "b",
    "ab",
    "abc",
    "m",
    "zebra",
    "é",
    "ÿes",
    "世界",
    "a😀",
    " 42",
    "-7.5e1x",
    "99999999999",
];
pub const CHARACTERS: [&str; 6] = ["'a'", "'z'", "'7'", "'é'", "'世'", "16r1f600"];

impl Generator<'_> {
    /// A variable, or a part of one.
    pub fn place(&mut self, ty: Type) -> String {
        self.place_from(ty, |_| true)
    }

    pub fn assignable_place(&mut self, ty: Type) -> String {
        self.place_from(ty, |variable| variable.assignable)
    }

    fn place_from(&mut self, wanted: Type, accept: impl Fn(&Variable) -> bool) -> String {
        let types = self.types;
        let Variable {
            name: mut path,
            mut ty,
            ..
        } = self.variable(|variable| accept(variable) && types.leads_to(variable.ty, wanted));
        while ty != wanted {
            if let Kind::Array(element) = *types.kind(ty) {
                (path, ty) = (format!("{path}[{}]", self.index_into(&path)), element);
            } else {
                let mut fields = types.fields(ty);
                fields.retain(|&(_, field)| types.leads_to(field, wanted));
                let (name, field) = self.pick(&fields);
                (path, ty) = (format!("{path}.{name}"), field);
            }
        }
        path
    }

    /// Mostly a local, since those are what a compiler keeps in registers. Some global must be accepted.
    pub fn variable(&mut self, accept: impl Fn(&Variable) -> bool) -> Variable {
        let mut found: Vec<_> = self
            .scope
            .iter()
            .filter(|variable| accept(variable))
            .cloned()
            .collect();
        if found.iter().any(|variable| !variable.global) && !self.one_in(4) {
            found.retain(|variable| !variable.global);
        }
        self.pick(&found)
    }

    pub fn int_variable(&mut self) -> String {
        self.variable(|variable| variable.ty == Type::INT).name
    }

    fn index_into(&mut self, array: &str) -> String {
        let number = self.int_variable();
        match self.one_in(3) {
            _ if self.reckless() => format!("{number} % 4"),
            true => "0".into(),
            false => format!("({number} & 16r7fff) % len {array}"),
        }
    }

    /// An expression that is not a constant, unless it builds a value from parts.
    pub fn expression(&mut self, ty: Type, depth: u32) -> String {
        if depth == 0 || self.one_in(5) {
            return self.place(ty);
        }
        let depth = depth - 1;
        match *self.types.kind(ty) {
            Kind::Byte | Kind::Int | Kind::Big | Kind::Real | Kind::String | Kind::Fixed(_)
                if self.one_in(5) =>
            {
                self.conversion(ty, depth)
            }
            Kind::Int if self.one_in(3) => self.measurement(depth),
            Kind::Byte | Kind::Int | Kind::Big => self.integer_arithmetic(ty, depth),
            Kind::Real => self.real_arithmetic(depth),
            Kind::Fixed(_) => {
                let operator = self.pick(&["+", "-", "*"]);
                self.binary(ty, operator, depth)
            }
            Kind::String if self.rng.bool() => format!("cut{}", self.binary(ty, "+", depth)),
            // One short operand keeps growth linear.
            Kind::String => format!("({} + {})", self.expression(ty, depth), self.constant(ty)),
            Kind::Array(_) if self.one_in(3) => {
                let array = self.place(ty);
                let index = self.index_into(&array);
                if self.rng.bool() {
                    format!("{array}[{index}:]")
                } else {
                    format!("{array}[:{index} + 1]")
                }
            }
            Kind::Array(Type::BYTE) if self.one_in(3) => format!(
                "(array of byte (cut({}) + \"!\"))",
                self.place(Type::STRING)
            ),
            Kind::List(element) if !self.one_in(4) => format!(
                "({} :: {})",
                self.operand(element, depth),
                self.expression(ty, depth)
            ),
            Kind::Ref(adt) if self.one_in(3) => format!("(ref {})", self.place(adt)),
            Kind::Adt(_) if self.one_in(3) => match self
                .types
                .all()
                .find(|&other| *self.types.kind(other) == Kind::Ref(ty))
            {
                Some(reference) => format!("(*{})", self.place(reference)),
                None => self.place(ty),
            },
            _ => self.construct(ty, |g, member| g.operand(member, depth)),
        }
    }

    pub fn operand(&mut self, ty: Type, depth: u32) -> String {
        if Type::SCALARS.contains(&ty) && self.one_in(3) {
            self.constant(ty)
        } else {
            self.expression(ty, depth)
        }
    }

    /// A value that depends on no variable.
    pub fn constant(&mut self, ty: Type) -> String {
        self.construct(ty, Self::constant)
    }

    fn construct(&mut self, ty: Type, mut member: impl FnMut(&mut Self, Type) -> String) -> String {
        let types = self.types;
        let mut members =
            |g: &mut Self, members: &[Type]| join(members.iter().map(|&ty| member(g, ty)));
        match types.kind(ty) {
            Kind::Byte => format!(
                "(byte {})",
                self.pick(&[0, 1, 2, 7, 65, 127, 128, 200, 255])
            ),
            Kind::Int => format!("(int {})", self.int_constant()),
            Kind::Big if self.rng.bool() => format!("(big {})", self.int_constant()),
            Kind::Big => format!("(big {})", self.pick(&BIGS)),
            Kind::Real if !self.portable && self.one_in(3) => {
                format!("({})", self.pick(&INEXACT_REALS))
            }
            Kind::Real if self.one_in(8) => format!("({})", self.pick(&LARGE_REALS)),
            Kind::Real => format!("({})", self.pick(&EXACT_REALS)),
            Kind::String => format!("\"{}\"", self.pick(&STRINGS)),
            Kind::Fixed(name) => format!("{name}({})", self.pick(&EXACT_REALS)),
            Kind::Operation => format!("operation({})", self.rng.u32(..4)),
            Kind::File => "file()".into(),
            Kind::Adt(fields) => format!("{}({})", types.name(ty), members(self, fields)),
            Kind::Tuple(fields) => format!("({})", members(self, fields)),
            Kind::Ref(adt) => format!("(ref {})", members(self, &[*adt])),
            Kind::Pick { common, variants } => {
                let tag = self.rng.usize(..variants.len());
                format!(
                    "make{}v{tag}({})",
                    ty.index(),
                    members(self, &[*common, variants[tag]])
                )
            }
            Kind::Array(element) if self.one_in(3) => format!(
                "(array[{}] of {{* => {}}})",
                self.rng.u32(1..9),
                members(self, &[*element])
            ),
            Kind::Array(element) => {
                let length = self.rng.usize(1..5);
                format!(
                    "(array[] of {{{}}})",
                    members(self, &vec![*element; length])
                )
            }
            Kind::List(_) if self.one_in(4) => format!("empty{}", ty.index()),
            Kind::List(element) => format!("(list of {{{}}})", members(self, &[*element; 2])),
        }
    }

    fn int_constant(&mut self) -> i32 {
        match self.rng.u32(..4) {
            0 => self.rng.i32(-20..100),
            1 => self.rng.i32(..),
            _ => self.pick(&INTS),
        }
    }

    fn binary(&mut self, ty: Type, operator: &str, depth: u32) -> String {
        let (first, second) = (self.expression(ty, depth), self.operand(ty, depth));
        let (left, right) = if self.one_in(3) {
            (second, first)
        } else {
            (first, second)
        };
        format!("({left} {operator} {right})")
    }

    fn integer_arithmetic(&mut self, ty: Type, depth: u32) -> String {
        match self.pick(&[
            "+", "+", "-", "-", "*", "*", "/", "%", "&", "|", "^", "<<", ">>", "**", "~", "negate",
        ]) {
            "~" => format!("(~{})", self.expression(ty, depth)),
            "negate" => format!("(-{})", self.expression(ty, depth)),
            "**" if ty == Type::BYTE => self.binary(ty, "*", depth),
            operator @ ("/" | "%" | "<<" | ">>" | "**") => {
                format!(
                    "({} {operator} {})",
                    self.expression(ty, depth),
                    self.right_operand(ty, operator, depth)
                )
            }
            operator => self.binary(ty, operator, depth),
        }
    }

    /// What may follow an operator whose left operand is an integer.
    pub fn right_operand(&mut self, ty: Type, operator: &str, depth: u32) -> String {
        let name = self.types.name(ty);
        let bits = match ty {
            Type::BYTE => 8,
            Type::INT => 32,
            _ => 64,
        };
        match operator {
            "/" | "%" if self.reckless() => self.place(ty),
            "/" | "%" if self.rng.bool() => format!("({} | {name} 1)", self.expression(ty, depth)),
            "/" | "%" if ty == Type::BYTE => {
                format!("(byte {})", self.pick(&[1, 2, 3, 16, 200, 255]))
            }
            "/" | "%" => format!(
                "({name} {})",
                self.pick(&[
                    1,
                    -1,
                    2,
                    -2,
                    3,
                    7,
                    -7,
                    8,
                    10,
                    1024,
                    65521,
                    i32::MAX,
                    i32::MIN
                ])
            ),
            "<<" | ">>" if self.rng.bool() => self.rng.u32(..bits).to_string(),
            "<<" | ">>" if !self.portable => self.place(Type::INT),
            "<<" | ">>" => format!("({} & {})", self.place(Type::INT), bits - 1),
            "**" if self.reckless() => format!("({} % 3)", self.place(Type::INT)),
            "**" => format!("({} & 7)", self.place(Type::INT)),
            _ => self.operand(ty, depth),
        }
    }

    fn real_arithmetic(&mut self, depth: u32) -> String {
        match self.pick(&["+", "+", "-", "*", "/", "**", "negate"]) {
            "negate" => format!("(-{})", self.expression(Type::REAL, depth)),
            _ if self.exact => format!("({} * -2.0)", self.expression(Type::REAL, depth)),
            // Inferno's compiler folds `x - x` and `x / x`, whatever `x` is.
            operator @ ("-" | "/") if self.portable => format!(
                "({} {operator} ordered({}))",
                self.expression(Type::REAL, depth),
                self.operand(Type::REAL, depth)
            ),
            "**" => format!(
                "({} ** ({} % 4))",
                self.expression(Type::REAL, depth),
                self.place(Type::INT)
            ),
            operator => self.binary(Type::REAL, operator, depth),
        }
    }

    fn conversion(&mut self, to: Type, depth: u32) -> String {
        let name = self.types.name(to);
        let fixed = [Type::SIXTEENTHS, Type::CENTS];
        if fixed.contains(&to) {
            let from = self.pick(&[Type::INT, Type::REAL, fixed[0], fixed[1]]);
            let cast = format!("{name}({})", self.expression(from, depth));
            // Inferno's compiler can lose the scale of a cast that is an operand of `*` or `/`.
            return if self.portable {
                format!("({cast} + {name}(1.0))")
            } else {
                cast
            };
        }
        let from = match to {
            Type::INT | Type::REAL if self.one_in(5) => self.pick(&fixed),
            Type::REAL if self.exact => self.pick(&[Type::BYTE, Type::INT]),
            _ => self.pick(&Type::SCALARS),
        };
        // A portable program does not pass through other types and back, which a compiler may skip.
        let depth = if self.portable { 0 } else { depth };
        format!("({name} {})", self.expression(from, depth))
    }

    /// An int that tells something of a value of another type.
    fn measurement(&mut self, depth: u32) -> String {
        let ty = self.pick(&self.types.all().collect::<Vec<_>>());
        let value = self.place(ty);
        match *self.types.kind(ty) {
            Kind::String if self.reckless() => format!("{value}[{} % 3]", self.int_variable()),
            Kind::String if self.rng.bool() => {
                format!("at({value}, {})", self.operand(Type::INT, depth))
            }
            Kind::List(Type::INT) if self.reckless() => format!("(hd tl {value})"),
            Kind::String | Kind::Array(_) => format!("(len {value})"),
            Kind::List(_) if !self.context.hot => format!("(len {value})"),
            Kind::Pick { .. } => format!("(tagof {value})"),
            Kind::Operation if self.context.result.is_some() => {
                format!(
                    "{value}({}, {})",
                    self.operand(Type::INT, depth),
                    self.operand(Type::STRING, depth)
                )
            }
            _ => self.condition(depth),
        }
    }

    /// An int that is 0 or 1.
    pub fn condition(&mut self, depth: u32) -> String {
        if depth > 0 && self.one_in(4) {
            let (left, right) = (self.condition(depth - 1), self.condition(depth - 1));
            return format!(
                "({}{left} {} {right})",
                self.pick(&["", "", "!"]),
                self.pick(&["&&", "||"])
            );
        }
        let ty = self.any_type();
        let operator = self.pick(&["==", "!=", "<", "<=", ">", ">="]);
        match self.types.kind(ty) {
            // Inferno's compiler negates a comparison without regard to NaN.
            Kind::Real if self.portable => format!(
                "(ordered({}) {operator} {})",
                self.expression(ty, depth),
                self.constant(ty)
            ),
            // It also misfolds the value of a comparison that is compared with a constant.
            Kind::Int if self.portable => {
                format!(
                    "({} {operator} {})",
                    self.place(ty),
                    self.operand(ty, depth)
                )
            }
            Kind::Byte | Kind::Int | Kind::Big | Kind::Real | Kind::String | Kind::Fixed(_) => {
                self.binary(ty, operator, depth)
            }
            Kind::Ref(_) | Kind::Pick { .. } => {
                format!("({} == {})", self.place(ty), self.place(ty))
            }
            Kind::List(_) | Kind::File => format!("({} != nil)", self.place(ty)),
            _ => format!(
                "(({} & {}) == 0)",
                self.expression(Type::INT, depth),
                self.pick(&[1, 2, 3, 4])
            ),
        }
    }

    /// A call of a function that may do anything.
    pub fn call(&mut self, function: &Function) -> String {
        let arguments = join(function.parameters.iter().map(|&ty| self.operand(ty, 1)));
        format!(
            "{}{}({arguments})",
            self.pick(&["", "", "peer->"]),
            function.name
        )
    }
}
