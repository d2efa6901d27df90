//! Types as a programmer writes them, for messages.

use canto_dis::convert::real_to_string;

use super::{AdtId, Type, TypeId, TypeList, Types};

/// A longer type is cut short: tuples of tuples grow exponentially.
const LONGEST: usize = 200;

impl Types {
    /// The type in Limbo's syntax.
    pub fn show(&self, ty: TypeId) -> String {
        let mut text = String::new();
        self.show_into(ty, &mut text);
        if text.len() > LONGEST {
            text.truncate(text.floor_char_boundary(LONGEST));
            text.push_str("...");
        }
        text
    }

    fn show_list(&self, list: &[TypeId], [open, close]: [char; 2], out: &mut String) {
        out.push(open);
        for (index, &ty) in list.iter().enumerate() {
            out.push_str(if index > 0 { ", " } else { "" });
            self.show_into(ty, out);
        }
        out.push(close);
    }

    fn show_adt(&self, adt: AdtId, actuals: TypeList, out: &mut String) {
        let adt = self.adt(adt);
        if let Some(module) = adt.module.filter(|&id| !self.module(id).implemented) {
            out.push_str(self.name(self.module(module).name));
            out.push_str("->");
        }
        out.push_str(self.name(adt.name));
        if actuals != TypeList::EMPTY {
            self.show_list(&self.list(actuals), ['[', ']'], out);
        }
    }

    fn show_into(&self, ty: TypeId, out: &mut String) {
        if out.len() > LONGEST {
            return;
        }
        let mut prefixed = |prefix, rest| {
            out.push_str(prefix);
            self.show_into(rest, out);
        };
        match self.get(ty) {
            Type::Ref(referent) => prefixed("ref ", referent),
            Type::List(element) => prefixed("list of ", element),
            Type::Array(element) => prefixed("array of ", element),
            Type::Chan(element) => prefixed("chan of ", element),
            Type::Error => out.push('?'),
            Type::None => out.push_str("no value"),
            Type::Nil => out.push_str("nil"),
            Type::Byte => out.push_str("byte"),
            Type::Int => out.push_str("int"),
            Type::Big => out.push_str("big"),
            Type::Real => out.push_str("real"),
            Type::String => out.push_str("string"),
            Type::Exception => out.push_str("exception"),
            Type::Fixed(_) if let Some(&name) = self.fixed_names.get(&ty) => {
                out.push_str(self.name(name))
            }
            Type::Fixed(scale) => *out += &format!("fixed({})", real_to_string(scale.unit())),
            Type::Tuple(members) => self.show_list(&self.list(members), ['(', ')'], out),
            Type::Adt(adt, actuals) => self.show_adt(adt, actuals, out),
            Type::Variant(adt, actuals, tag) => {
                self.show_adt(adt, actuals, out);
                out.push('.');
                out.push_str(self.name(self.adt(adt).variants[tag as usize].name));
            }
            Type::Module(module) => out.push_str(self.name(self.module(module).name)),
            Type::Parameter(parameter) => out.push_str(self.name(self.parameter(parameter).name)),
            Type::Function(_) => self.show_function(ty, out),
        }
    }

    fn show_function(&self, ty: TypeId, out: &mut String) {
        let Some(function) = self.function(ty) else {
            return;
        };
        out.push_str("fn");
        if !function.parameters.is_empty() {
            self.show_list(&self.parameter_types(&function.parameters), ['[', ']'], out);
        }
        out.push('(');
        for (index, argument) in function.arguments.iter().enumerate() {
            out.push_str(if index > 0 { ", " } else { "" });
            out.push_str(argument.name.map_or("nil", |name| self.name(name)));
            out.push_str(if argument.is_self { ": self " } else { ": " });
            self.show_into(argument.ty, out);
        }
        out.push_str(if function.variadic { ", *)" } else { ")" });
        if function.result != TypeId::NONE {
            out.push_str(": ");
            self.show_into(function.result, out);
        }
    }
}
