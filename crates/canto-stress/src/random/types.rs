//! The types of one program. Each is built from earlier ones, so no value of them lies in a cycle,
//! and the moment of its release does not depend on the collector.

use fastrand::Rng;

use super::join;

/// An index into [`Types`].
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Type(usize);

impl Type {
    pub const BYTE: Self = Self(0);
    pub const INT: Self = Self(1);
    pub const BIG: Self = Self(2);
    pub const REAL: Self = Self(3);
    pub const STRING: Self = Self(4);
    pub const SIXTEENTHS: Self = Self(5);
    pub const CENTS: Self = Self(6);
    pub const SCALARS: [Self; 5] = [Self::BYTE, Self::INT, Self::BIG, Self::REAL, Self::STRING];

    pub fn index(self) -> usize {
        self.0
    }
}

#[derive(Clone, PartialEq)]
pub enum Kind {
    Byte,
    Int,
    Big,
    Real,
    String,
    Fixed(&'static str),
    Operation,
    /// An open file, whose release can be seen.
    File,
    /// Its fields are `m0`, `m1` and so on.
    Adt(Vec<Type>),
    Tuple(Vec<Type>),
    /// A reference to the given adt.
    Ref(Type),
    /// A reference to an adt with the field `common`, and variants `V0`, `V1`... with one field, `own`.
    Pick {
        common: Type,
        variants: Vec<Type>,
    },
    Array(Type),
    List(Type),
}

pub struct Types(Vec<Kind>);

impl Types {
    pub fn invent(rng: &mut Rng, portable: bool) -> Self {
        let mut types = Self(vec![
            Kind::Byte,
            Kind::Int,
            Kind::Big,
            Kind::Real,
            Kind::String,
            Kind::Fixed("Sixteenths"),
            Kind::Fixed("Cents"),
            Kind::Operation,
            Kind::Array(Type::BYTE),
            Kind::Array(Type::INT),
        ]);
        if !portable {
            types.0.push(Kind::File);
        }
        for _ in 0..rng.usize(5..11) {
            let small: Vec<_> = types.all().filter(|&ty| types.weight(ty) <= 8).collect();
            let shape = rng.u32(..7);
            let count = rng.usize(2..5);
            let mut member = || match rng.bool() {
                true => Type::SCALARS[rng.usize(..Type::SCALARS.len())],
                false => small[rng.usize(small.len() / 2..small.len())],
            };
            let first = member();
            let members: Vec<_> = (0..count).map(|_| member()).collect();
            types.0.push(match shape {
                0..=2 => Kind::Adt(members),
                3 => Kind::Tuple(members),
                4 => Kind::Pick {
                    common: first,
                    variants: members,
                },
                5 => Kind::Array(first),
                _ => Kind::List(first),
            });
            if shape < 2 {
                types.0.push(Kind::Ref(Type(types.0.len() - 1)));
            }
        }
        types
    }

    pub fn all(&self) -> impl Iterator<Item = Type> + use<> {
        (0..self.0.len()).map(Type)
    }

    pub fn kind(&self, ty: Type) -> &Kind {
        &self.0[ty.0]
    }

    /// The types that a value of this one holds directly.
    fn members(&self, ty: Type) -> Vec<Type> {
        match self.kind(ty) {
            Kind::Adt(members) | Kind::Tuple(members) => members.clone(),
            Kind::Pick { common, variants } => [&[*common], &variants[..]].concat(),
            Kind::Ref(inner) | Kind::Array(inner) | Kind::List(inner) => vec![*inner],
            _ => Vec::new(),
        }
    }

    /// Roughly how much text it takes to write a value.
    fn weight(&self, ty: Type) -> usize {
        let repeats = if matches!(self.kind(ty), Kind::Array(_) | Kind::List(_)) {
            3
        } else {
            1
        };
        1 + repeats
            * self
                .members(ty)
                .iter()
                .map(|&member| self.weight(member))
                .sum::<usize>()
    }

    /// Whether a value can keep a file open. A function reference can, through its module's data,
    /// but that lives to the end anyway.
    pub fn holds_file(&self, ty: Type) -> bool {
        *self.kind(ty) == Kind::File
            || self
                .members(ty)
                .iter()
                .any(|&member| self.holds_file(member))
    }

    /// The fields that can be selected from a value, with their types.
    pub fn fields(&self, ty: Type) -> Vec<(String, Type)> {
        let numbered = |prefix, members: &[Type]| {
            (0..)
                .zip(members)
                .map(|(index, &ty)| (format!("{prefix}{index}"), ty))
                .collect()
        };
        match self.kind(ty) {
            Kind::Adt(members) => numbered("m", members),
            Kind::Tuple(members) => numbered("t", members),
            Kind::Ref(adt) => self.fields(*adt),
            Kind::Pick { common, .. } => vec![("common".into(), *common)],
            _ => Vec::new(),
        }
    }

    /// Whether selecting and indexing lead from a value of one type to one of another.
    pub fn leads_to(&self, from: Type, to: Type) -> bool {
        from == to
            || matches!(*self.kind(from), Kind::Array(element) if self.leads_to(element, to))
            || self
                .fields(from)
                .iter()
                .any(|&(_, field)| self.leads_to(field, to))
    }

    pub fn name(&self, ty: Type) -> String {
        match self.kind(ty) {
            Kind::Byte => "byte".into(),
            Kind::Int => "int".into(),
            Kind::Big => "big".into(),
            Kind::Real => "real".into(),
            Kind::String => "string".into(),
            Kind::Fixed(name) => (*name).into(),
            Kind::Operation => "Operation".into(),
            Kind::File => "ref Sys->FD".into(),
            Kind::Adt(_) => format!("T{}", ty.0),
            Kind::Tuple(members) => format!(
                "({})",
                join(members.iter().map(|&member| self.name(member)))
            ),
            Kind::Ref(adt) => format!("ref T{}", adt.0),
            Kind::Pick { .. } => format!("ref T{}", ty.0),
            Kind::Array(element) => format!("array of {}", self.name(*element)),
            Kind::List(element) => format!("list of {}", self.name(*element)),
        }
    }

    /// An expression for a short text that tells much of a value, and never faults.
    pub fn show(&self, ty: Type, value: &str) -> String {
        format!("show{}({value})", ty.0)
    }

    /// The adts; and for each type its `show` function, and a thread that sends a value of it.
    pub fn declarations(&self) -> String {
        let mut text = String::new();
        for ty in self.all() {
            let (id, name) = (ty.0, self.name(ty));
            let fields: String = self
                .fields(ty)
                .iter()
                .map(|(field, ty)| format!("{field}: {}; ", self.name(*ty)))
                .collect();
            match self.kind(ty) {
                Kind::Adt(_) => text += &format!("T{id}: adt {{ {fields}}};\n"),
                Kind::Pick { variants, .. } => {
                    let arms: String = (0..)
                        .zip(variants)
                        .map(|(tag, &own)| format!("V{tag} => own: {}; ", self.name(own)))
                        .collect();
                    text += &format!("T{id}: adt {{ {fields}pick {{ {arms}}} }};\n");
                    for (tag, &own) in variants.iter().enumerate() {
                        let parameters = format!(
                            "common: {}, own: {}",
                            self.name(self.members(ty)[0]),
                            self.name(own)
                        );
                        text += &format!(
                            "make{id}v{tag}({parameters}): {name} {{ return ref T{id}.V{tag}(common, own); }}\n"
                        );
                    }
                }
                Kind::List(_) => text += &format!("empty{id}: {name};\n"),
                _ => {}
            }
            text += &format!("show{id}(v: {name}): string {{ {} }}\n", self.show_body(ty));
            text += &format!(
                "send{id}(c: chan of {name}, v: {name}, n: int) {{ while(n-- > 0) c <-= v; }}\n"
            );
        }
        text
    }

    fn show_body(&self, ty: Type) -> String {
        const UNLESS_NIL: &str = "if(v == nil) return \"nil\";";
        let fields = self
            .fields(ty)
            .into_iter()
            .map(|(field, ty)| self.show(ty, &format!("v.{field}")));
        let fields = format!(
            "\"(\" + {} + \")\"",
            fields.collect::<Vec<_>>().join(" + \" \" + ")
        );
        match self.kind(ty) {
            Kind::Byte => "return string int v;".into(),
            Kind::Int | Kind::Big | Kind::Real => "return string v;".into(),
            Kind::Fixed(_) => "return string real v;".into(),
            Kind::String => "return string len v + \"'\" + cut(v);".into(),
            Kind::Operation => "return string (v != nil);".into(),
            Kind::File => format!("{UNLESS_NIL} return \"fd\" + string v.fd;"),
            Kind::Adt(_) | Kind::Tuple(_) => format!("return {fields};"),
            Kind::Ref(_) => format!("{UNLESS_NIL} return {fields};"),
            Kind::Pick { variants, .. } => {
                let arms: String = (0..)
                    .zip(variants)
                    .map(|(tag, &own)| format!("V{tag} => s += {}; ", self.show(own, "p.own")))
                    .collect();
                format!(
                    "{UNLESS_NIL} s := string tagof v + {fields}; pick p := v {{ {arms}}} return s;"
                )
            }
            Kind::Array(element) => format!(
                "s := string len v; for(i := 0; i < len v && i < 6; i++) s += \",\" + {}; return s;",
                self.show(*element, "v[i]")
            ),
            Kind::List(element) => format!(
                "s := \"[\"; for(i := 0; v != nil && i < 4; (i, v) = (i + 1, tl v)) s += \":\" + {}; return s;",
                self.show(*element, "hd v")
            ),
        }
    }
}
