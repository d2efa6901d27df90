//! Equality of types.
//!
//! It is structural and types can be recursive, so it works through a list of pairs that are
//! assumed equal until one is shown not to be. It never recurses on the host stack.

use rustc_hash::FxHashMap;

use super::{AdtId, Field, FunctionType, ParameterId, Type, TypeId, Types};

pub type Pair = (TypeId, TypeId);

/// How alike two types must be.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Likeness {
    Equal,
    /// As Inferno's signatures have it: among an adt's type arguments, any two type parameters are
    /// the same, and so are any two lists, arrays or channels, unless the
    /// fields of a variant differ by them.
    Signed,
}

/// A comparison in progress.
struct Equation<'a> {
    types: &'a Types,
    likeness: Likeness,
    pending: Vec<Pair>,
}

impl Equation<'_> {
    fn all(&mut self, left: &[TypeId], right: &[TypeId]) -> bool {
        self.pending
            .extend(left.iter().copied().zip(right.iter().copied()));
        left.len() == right.len()
    }

    fn fields(&mut self, left: &[Field], right: &[Field]) -> bool {
        let pairs = left.iter().zip(right);
        self.pending
            .extend(pairs.clone().map(|(a, b)| (a.ty, b.ty)));
        left.len() == right.len()
            && pairs
                .into_iter()
                .all(|(a, b)| a.name == b.name && a.cyclic == b.cyclic)
    }

    fn functions(&mut self, left: &FunctionType, right: &FunctionType) -> bool {
        let pairs = left.arguments.iter().zip(&right.arguments);
        self.pending
            .extend(pairs.clone().map(|(a, b)| (a.ty, b.ty)));
        self.pending.push((left.result, right.result));
        let types = self.types;
        left.variadic == right.variadic
            && left.arguments.len() == right.arguments.len()
            && pairs.into_iter().all(|(a, b)| a.is_self == b.is_self)
            && self.all(
                &types.parameter_types(&left.parameters),
                &types.parameter_types(&right.parameters),
            )
    }

    /// Compares the outermost parts of two types, and leaves the rest pending.
    fn step(&mut self, left: TypeId, right: TypeId) -> bool {
        use Type::*;
        let types = self.types;
        let right = if self.likeness == Likeness::Signed {
            types.with_actuals_like(right, left)
        } else {
            right
        };
        match (types.get(left), types.get(right)) {
            (Error, _) | (_, Error) => true,
            (Ref(a), Ref(b)) | (List(a), List(b)) | (Array(a), Array(b)) | (Chan(a), Chan(b)) => {
                self.all(&[a], &[b])
            }
            (Tuple(a), Tuple(b)) => self.all(&types.list(a), &types.list(b)),
            (Function(_), Function(_)) => match (types.function(left), types.function(right)) {
                (Some(a), Some(b)) => self.functions(&a, &b),
                _ => false,
            },
            (Adt(a, a_actuals), Adt(b, b_actuals)) => {
                if !self.all(&types.list(a_actuals), &types.list(b_actuals)) {
                    return false;
                }
                let (a_tags, b_tags) = (&types.adt(a).variants, &types.adt(b).variants);
                a == b
                    || a_tags.len() == b_tags.len()
                        && self.fields(&types.own_fields(left), &types.own_fields(right))
                        && (0..a_tags.len()).all(|tag| {
                            let a_variant = types.make(Variant(a, a_actuals, tag as u32));
                            let b_variant = types.make(Variant(b, b_actuals, tag as u32));
                            a_tags[tag].name == b_tags[tag].name
                                && self.all(&[a_variant], &[b_variant])
                        })
            }
            (Variant(..), Variant(..)) => {
                self.all(&[types.parent(left)], &[types.parent(right)])
                    && self.fields(&types.own_fields(left), &types.own_fields(right))
            }
            (Module(a), Module(b)) => {
                let (a, b) = (types.module(a), types.module(b));
                a.functions.len() == b.functions.len()
                    && self.fields(&a.data, &b.data)
                    && a.functions.iter().zip(&b.functions).all(|(a, b)| {
                        a.name == b.name
                            && a.adt.is_some() == b.adt.is_some()
                            && self.all(&[a.ty], &[b.ty])
                    })
            }
            (Parameter(a), Parameter(b)) => {
                let (a, b) = (types.parameter(a), types.parameter(b));
                a.name == b.name && self.fields(&a.constraints, &b.constraints)
            }
            _ => false,
        }
    }
}

impl Types {
    /// Structural equality.
    pub fn equal(&self, left: TypeId, right: TypeId) -> bool {
        left == right || self.alike(left, right, Likeness::Equal)
    }

    /// Whether Inferno's compiler and its signatures take two types for the same. See [`Likeness::Signed`].
    pub fn equal_to_inferno(&self, left: TypeId, right: TypeId) -> bool {
        left == right || self.alike(left, right, Likeness::Signed)
    }

    /// `ty`, with those type arguments of `model` that signatures do not tell from its own.
    fn with_actuals_like(&self, ty: TypeId, model: TypeId) -> TypeId {
        use Type::*;
        let merged = |adt: AdtId, own, other| {
            let (mut own, other) = (self.list(own).to_vec(), self.list(other));
            for ((own, &other), &parameter) in
                own.iter_mut().zip(&*other).zip(&self.adt(adt).parameters)
            {
                if let (Parameter(_), Parameter(_))
                | (List(_), List(_))
                | (Array(_), Array(_))
                | (Chan(_), Chan(_)) = (self.get(*own), self.get(other))
                    && !self.variants_depend_on(adt, parameter)
                {
                    *own = other;
                }
            }
            self.make_list(&own)
        };
        match (self.get(ty), self.get(model)) {
            (Adt(adt, own), Adt(_, other)) => self.make(Adt(adt, merged(adt, own, other))),
            (Variant(adt, own, tag), Variant(_, other, _)) => {
                self.make(Variant(adt, merged(adt, own, other), tag))
            }
            _ => ty,
        }
    }

    /// Whether a variant has a field that involves this parameter, other than by referring to its own adt.
    fn variants_depend_on(&self, adt: AdtId, parameter: ParameterId) -> bool {
        let mut fields = self
            .adt(adt)
            .variants
            .iter()
            .flat_map(|variant| &*variant.fields);
        fields.any(|field| {
            !matches!(self.get(self.referent(field.ty)), Type::Adt(own, _) if own == adt)
                && self.substitute(field.ty, &[(parameter, TypeId::NIL)]) != field.ty
        })
    }

    fn alike(&self, left: TypeId, right: TypeId, likeness: Likeness) -> bool {
        if let Some(&known) = self.compared.borrow().get(&((left, right), likeness)) {
            return known;
        }
        let mut equation = Equation {
            types: self,
            likeness,
            pending: Vec::new(),
        };
        if !equation.step(left, right) {
            return false;
        }
        // Each pair that is assumed equal, with the one that depends on it.
        let mut assumed = FxHashMap::from_iter([((left, right), None)]);
        let mut causes = vec![(left, right); equation.pending.len()];
        let mut compared = self.compared.borrow_mut();
        while let Some((pair, cause)) = equation.pending.pop().zip(causes.pop()) {
            let known = compared.get(&(pair, likeness)).copied();
            if pair.0 == pair.1 || known == Some(true) || assumed.contains_key(&pair) {
                continue;
            }
            if known == Some(false) || !equation.step(pair.0, pair.1) {
                let dependents = std::iter::successors(Some(cause), |pair| assumed[pair]);
                compared.extend(
                    dependents
                        .filter(|pair| matches!(self.get(pair.0), Type::Adt(..) | Type::Module(_)))
                        .map(|pair| ((pair, likeness), false)),
                );
                return false;
            }
            assumed.insert(pair, Some(cause));
            causes.resize(equation.pending.len(), pair);
        }
        compared.insert(((left, right), likeness), true);
        true
    }
}
