//! Builds a sequence of commands, simplifying as each is added.

use crate::analysis::{Facts, Symbols};
use crate::ir::{Arm, Choice, Command, Expr, Text};

#[derive(Default)]
pub struct Block {
    commands: Vec<Command>,
}

impl Block {
    pub fn is_empty(&self) -> bool {
        self.commands.is_empty()
    }

    pub fn finish(self) -> Vec<Command> {
        self.commands
    }

    pub fn append(&mut self, other: Block) {
        other
            .commands
            .into_iter()
            .for_each(|command| self.push(command));
    }

    pub fn push(&mut self, command: Command) {
        match (self.commands.last_mut(), command) {
            (Some(Command::Fail | Command::Abort(_)), _) => {}
            (_, Command::Guard(Expr::Constant(0))) => self.commands.push(Command::Fail),
            (_, Command::Guard(Expr::Constant(_))) => {}
            (_, Command::Assign(target, Expr::Variable(source))) if target == source => {}
            (Some(Command::Write(Text::Bytes(earlier))), Command::Write(Text::Bytes(later)))
            | (
                Some(Command::Complain(Text::Bytes(earlier))),
                Command::Complain(Text::Bytes(later)),
            ) => {
                earlier.extend(later);
            }
            // A guard on the byte just read becomes a class, on which choices can dispatch.
            (Some(Command::Read { into, class }), Command::Guard(test)) => {
                let verdicts = class
                    .bytes()
                    .map(|byte| Some((byte, test.value_given(*into, byte.into())?)));
                match verdicts.collect::<Option<Vec<_>>>() {
                    Some(verdicts) => {
                        let accepted = verdicts.into_iter().filter(|&(_, verdict)| verdict != 0);
                        *class = accepted.fold(Symbols::NONE, |class, (byte, _)| {
                            class | Symbols::byte(byte)
                        });
                    }
                    None => self.commands.push(Command::Guard(test)),
                }
            }
            (_, command) => self.commands.push(command),
        }
    }

    /// Adds this block to `arms`: as several if it is itself just a choice.
    pub fn into_arms(mut self, repeats: bool, own_locals: u32, arms: &mut Vec<Arm>) {
        match &mut *self.commands {
            [Command::Choice(inner)] if !inner.is_loop() => {
                arms.extend(inner.arms.drain(..).map(|arm| Arm { repeats, ..arm }));
            }
            [Command::Fail] => {}
            _ => arms.push(Arm {
                body: self.commands,
                repeats,
                own_locals,
                facts: Facts::default(),
            }),
        }
    }

    pub fn push_choice(&mut self, mut arms: Vec<Arm>) {
        match &mut *arms {
            [] => self.push(Command::Fail),
            [only] if !only.repeats => only.body.drain(..).for_each(|command| self.push(command)),
            _ => self.push(Command::Choice(
                Choice {
                    arms,
                    facts: Facts::default(),
                }
                .into(),
            )),
        }
    }
}
