//! Instructions as text, in both directions.
//!
//! Only the operands that an instruction has are written, and the opcode table says which places
//! they fill. One that the table would misplace has all three written, with `_` for those absent.

use std::fmt;

use super::cursor::{Cursor, Result};
use crate::{Instruction, Offset, Opcode, Operand, Role};

/// Which of source, middle and destination are meant when `count` operands are written.
fn places(op: Opcode, count: usize) -> Option<[bool; 3]> {
    let [src, mid, dst] = op.roles().map(|role| role != Role::Unused);
    [[src, mid, dst], [src, false, dst], [true; 3]]
        .into_iter()
        .find(|places| places.iter().filter(|&&filled| filled).count() == count)
}

impl fmt::Display for Operand {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Operand::None => f.write_str("_"),
            Operand::Imm(value) => write!(f, "${value}"),
            Operand::Fp(offset) => write!(f, "{}(fp)", offset.0),
            Operand::Mp(offset) => write!(f, "{}(mp)", offset.0),
            Operand::FpIndirect { base, field } => write!(f, "{}({}(fp))", field.0, base.0),
            Operand::MpIndirect { base, field } => write!(f, "{}({}(mp))", field.0, base.0),
        }
    }
}

impl fmt::Display for Instruction {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let operands = [self.src, self.mid, self.dst];
        let present = operands.map(|operand| operand != Operand::None);
        let count = present.iter().filter(|&&present| present).count();
        let usual = places(self.op, count) == Some(present);
        f.write_str(self.op.name())?;
        let written = operands
            .iter()
            .filter(|&&operand| operand != Operand::None || !usual);
        for (index, operand) in written.enumerate() {
            write!(f, "{}{operand}", if index == 0 { '\t' } else { ',' })?;
        }
        Ok(())
    }
}

impl Cursor<'_> {
    /// The operands of `op`, whose name began at `start`.
    pub fn instruction(&mut self, op: Opcode, start: usize) -> Result<Instruction> {
        let mut written = Vec::new();
        while !self.at_line_end() {
            if !written.is_empty() {
                self.expect(",")?;
            }
            written.push(self.operand()?);
        }
        let Some(places) = places(op, written.len()) else {
            let roles = ["source", "middle", "destination"]
                .into_iter()
                .zip(op.roles());
            let used: Vec<_> = roles
                .filter(|(_, role)| *role != Role::Unused)
                .map(|(name, _)| name)
                .collect();
            let wanted = if used.is_empty() {
                "no operands".into()
            } else {
                format!("the operands: {}", used.join(", "))
            };
            return Err(self.error_since(start, format!("`{}` takes {wanted}", op.name())));
        };
        let mut written = written.into_iter();
        let [src, mid, dst] =
            places.map(|filled| filled.then(|| written.next()).flatten().unwrap_or_default());
        let fits = match mid {
            Operand::None => true,
            Operand::Imm(value) => i16::try_from(value).is_ok(),
            Operand::Fp(offset) | Operand::Mp(offset) => u16::try_from(offset.0).is_ok(),
            Operand::FpIndirect { .. } | Operand::MpIndirect { .. } => false,
        };
        if !fits {
            let message = format!(
                "`{mid}` cannot be a middle operand, which has 16 bits and is never indirect"
            );
            return Err(self.error_since(start, message));
        }
        Ok(Instruction::new(op, src, mid, dst))
    }

    fn operand(&mut self) -> Result<Operand> {
        let start = self.position();
        if self.eat_name("_") {
            return Ok(Operand::None);
        }
        if self.eat("$") {
            return Ok(Operand::Imm(self.operand_number()?));
        }
        // Inferno's compiler writes an index into a module's own links this way.
        if self.eat("-$") {
            return Ok(Operand::Imm(!self.operand_number()?));
        }
        let field = if self.eat("*") {
            0
        } else {
            let is_symbol = self.at_name();
            let value = self.operand_number()?;
            if is_symbol && self.peek() != Some(b'(') {
                return Ok(Operand::Imm(value));
            }
            if !self.eat("(") {
                return Err(self.error_since(
                    start,
                    "write `$n` for a number, `n(fp)` or `n(mp)` for memory",
                ));
            }
            if let Some(direct) = self.register(value) {
                return self.expect(")").map(|()| direct);
            }
            let indirect = self.indirect(value, start)?;
            return self.expect(")").map(|()| indirect);
        };
        self.indirect(field, start)
    }

    fn indirect(&mut self, field: i32, start: usize) -> Result<Operand> {
        let base = self.operand_number()?;
        self.expect("(")?;
        let register = self
            .register(base)
            .ok_or_else(|| self.expected("`fp` or `mp`"))?;
        self.expect(")")?;
        if u16::try_from(base | field).is_err() {
            return Err(self.error_since(
                start,
                "both offsets of an indirect operand must be from 0 to 65535",
            ));
        }
        let (base, field) = (Offset(base), Offset(field));
        Ok(match register {
            Operand::Fp(_) => Operand::FpIndirect { base, field },
            _ => Operand::MpIndirect { base, field },
        })
    }

    fn register(&mut self, offset: i32) -> Option<Operand> {
        if self.eat_name("fp") {
            Some(Operand::Fp(Offset(offset)))
        } else {
            self.eat_name("mp").then_some(Operand::Mp(Offset(offset)))
        }
    }

    /// A number that the object format can hold in an operand.
    pub fn operand_number(&mut self) -> Result<i32> {
        let start = self.position();
        match self.expression()? {
            value @ -0x2000_0000..0x2000_0000 => Ok(value as i32),
            value => Err(self.error_since(start, format!("{value} does not fit in 30 bits"))),
        }
    }
}
