//! Type signatures: the hashes by which `load` compares a module with its interface.
//!
//! A type is written out as text, in which each adt, variant, tuple and module is numbered when
//! first met and is `@number` ever after. The signature is that text's MD5, folded to one word.

use canto_dis::Signature;
use canto_dis::convert::real_to_string;
use md5::{Digest, Md5};
use rustc_hash::FxHashMap;

use super::{Field, ModuleId, Type, TypeId, Types};
use crate::names::Name;

/// What is still to be written. A list of these stands in for recursion, since adts chain without limit.
#[derive(Clone, Copy)]
enum Piece {
    Text(&'static str),
    Name(Name),
    Type(TypeId),
}

/// What equal types have in common, and unequal ones seldom do.
type Shape = (u64, Vec<Name>);

struct Writer<'a> {
    types: &'a Types,
    text: String,
    numbers: FxHashMap<TypeId, usize>,
    by_shape: FxHashMap<Shape, Vec<TypeId>>,
    count: usize,
}

impl Types {
    /// The signature of a function.
    pub fn signature(&self, ty: TypeId) -> Signature {
        hash(&self.signature_text(ty))
    }

    /// The signature of a module's `.mp` link, if it has data.
    pub fn data_signature(&self, module: ModuleId) -> Option<Signature> {
        let data = &self.module(module).data;
        let mut pieces = Vec::new();
        members(data.iter().map(|field| (field.name, field.ty)), &mut pieces);
        (!data.is_empty()).then(|| hash(&self.write(pieces)))
    }

    pub fn signature_text(&self, ty: TypeId) -> String {
        self.write(vec![Piece::Type(ty)])
    }

    fn write(&self, mut pending: Vec<Piece>) -> String {
        let mut writer = Writer {
            types: self,
            text: String::new(),
            numbers: FxHashMap::default(),
            by_shape: FxHashMap::default(),
            count: 0,
        };
        pending.reverse();
        while let Some(piece) = pending.pop() {
            match piece {
                Piece::Text(text) => writer.text.push_str(text),
                Piece::Name(name) => writer.text.push_str(self.name(name)),
                Piece::Type(ty) => {
                    let start = pending.len();
                    writer.expand(ty, &mut pending);
                    pending[start..].reverse();
                }
            }
        }
        writer.text
    }
}

fn hash(text: &str) -> Signature {
    let digest = Md5::digest(text);
    let words = digest.as_chunks().0.iter().copied().map(u32::from_le_bytes);
    Signature(words.fold(0, |sum, word| sum ^ word))
}

fn members(members: impl Iterator<Item = (Name, TypeId)>, out: &mut Vec<Piece>) {
    for (name, ty) in members {
        out.extend([
            Piece::Name(name),
            Piece::Text(":"),
            Piece::Type(ty),
            Piece::Text(";"),
        ]);
    }
}

/// An opening bracket, then the items with commas between them.
fn open_list<T>(items: &[T], out: &mut Vec<Piece>, item: impl Fn(&T, &mut Vec<Piece>)) {
    out.push(Piece::Text("("));
    for (index, each) in items.iter().enumerate() {
        out.extend((index > 0).then_some(Piece::Text(",")));
        item(each, out);
    }
}

fn field(field: &Field, out: &mut Vec<Piece>) {
    let separator = if field.cyclic { ":y" } else { ":" };
    out.extend([
        Piece::Name(field.name),
        Piece::Text(separator),
        Piece::Type(field.ty),
    ]);
}

impl Writer<'_> {
    /// Writes `@number` if an equal type has been met; otherwise gives this one its number.
    fn is_repeat(&mut self, ty: TypeId) -> bool {
        let types = self.types;
        let names = |fields: &[Field]| fields.iter().map(|field| field.name).collect::<Vec<_>>();
        let number = self.numbers.get(&ty).copied().or_else(|| {
            let names = match types.get(ty) {
                Type::Adt(adt, _) => {
                    let tags = types.adt(adt).variants.iter().map(|variant| variant.name);
                    names(&types.adt(adt).fields)
                        .into_iter()
                        .chain(tags)
                        .collect()
                }
                Type::Variant(adt, _, tag) => names(&types.adt(adt).variants[tag as usize].fields),
                Type::Module(module) => types
                    .module(module)
                    .functions
                    .iter()
                    .map(|member| member.name)
                    .collect(),
                _ => Vec::new(),
            };
            let shape = (types.built.borrow().outlines[ty.index()].hash, names);
            let alike = self.by_shape.entry(shape).or_default();
            let equal = alike
                .iter()
                .find(|&&other| types.equal_to_inferno(other, ty))
                .copied();
            alike.extend(equal.is_none().then_some(ty));
            equal.map(|equal| self.numbers[&equal])
        });
        match number {
            Some(number) => self.text += &format!("@{number}"),
            None => self.count += 1,
        }
        self.numbers.insert(ty, number.unwrap_or(self.count));
        number.is_some()
    }

    fn expand(&mut self, ty: TypeId, out: &mut Vec<Piece>) {
        use Piece::Text;
        let types = self.types;
        match types.get(ty) {
            Type::Tuple(_) | Type::Adt(..) | Type::Variant(..) | Type::Module(_)
                if self.is_repeat(ty) => {}
            Type::Error | Type::None | Type::Nil | Type::Exception => self.text.push('n'),
            Type::Byte => self.text.push('b'),
            Type::Int => self.text.push('i'),
            Type::Big => self.text.push('B'),
            Type::Real => self.text.push('r'),
            Type::String => self.text.push('s'),
            Type::Parameter(_) => self.text.push('P'),
            Type::Fixed(scale) => self.text += &format!("x{}", real_to_string(scale.unit())),
            Type::Ref(referent) => out.extend([Text("R"), Piece::Type(referent)]),
            Type::List(element) => out.extend([Text("L"), Piece::Type(element)]),
            Type::Array(element) => out.extend([Text("A"), Piece::Type(element)]),
            Type::Chan(element) => out.extend([Text("C"), Piece::Type(element)]),
            Type::Tuple(members) => {
                self.text.push('t');
                open_list(&types.list(members), out, |&ty, out| {
                    out.push(Piece::Type(ty))
                });
                out.push(Text(")"));
            }
            Type::Adt(id, actuals) => {
                let adt = types.adt(id);
                self.text += if adt.parameters.is_empty() {
                    "a"
                } else {
                    "a()"
                };
                open_list(&types.own_fields(ty), out, field);
                for (tag, variant) in adt.variants.iter().enumerate() {
                    let ty = types.make(Type::Variant(id, actuals, tag as u32));
                    out.extend([
                        Text(","),
                        Piece::Name(variant.name),
                        Text("=>"),
                        Piece::Type(ty),
                    ]);
                }
                out.push(Text(")"));
            }
            Type::Variant(..) => {
                self.text.push('p');
                open_list(&types.own_fields(ty), out, field);
                out.extend([Text(")"), Piece::Type(types.parent(ty))]);
            }
            Type::Module(id) => {
                let module = types.module(id);
                self.text += "m{";
                members(module.data.iter().map(|field| (field.name, field.ty)), out);
                members(
                    module
                        .functions
                        .iter()
                        .map(|member| (member.name, member.ty)),
                    out,
                );
                out.push(Text("}"));
            }
            Type::Function(_) => {
                let Some(function) = types.function(ty) else {
                    return;
                };
                self.text += if function.variadic { "f*" } else { "f" };
                self.text += if function.parameters.is_empty() {
                    ""
                } else {
                    "()"
                };
                open_list(&function.arguments, out, |argument, out| {
                    out.extend(argument.is_self.then_some(Text("S")));
                    out.push(Piece::Type(argument.ty));
                });
                out.push(Text(")"));
                if let Some(raises) = &function.raises {
                    open_list(raises, out, |&name, out| out.push(Piece::Name(name)));
                    out.push(Text(")"));
                }
                out.push(Piece::Type(function.result));
            }
        }
    }
}
