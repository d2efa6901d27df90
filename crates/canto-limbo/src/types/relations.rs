//! How types relate: assignment, widening, instantiation and reachability.

use rustc_hash::FxHashSet;

use super::{AdtId, Field, FunctionType, ModuleId, ParameterId, Type, TypeId, TypeList, Types};

/// What type parameters stand for.
pub type Bindings = Vec<(ParameterId, TypeId)>;

impl Types {
    /// Whether a value of type `from` can be stored, as it is, in a place of type `to`.
    pub fn assignable(&self, to: TypeId, from: TypeId) -> bool {
        self.fits(to, from, false)
    }

    /// Within an array or a channel, which are `shared`, a variant cannot pass for its adt.
    fn fits(&self, to: TypeId, from: TypeId, shared: bool) -> bool {
        use Type::*;
        if to == from {
            return true;
        }
        match (self.get(to), self.get(from)) {
            (Error, _) | (_, Error) => true,
            (Nil, _) => self.is_pointer(from),
            (Exception, _) => false,
            (_, Nil) => self.is_pointer(to),
            (Ref(to), Ref(from)) | (List(to), List(from)) => self.fits(to, from, shared),
            (Array(to), Array(from)) | (Chan(to), Chan(from)) => self.fits(to, from, true),
            (Tuple(_), Tuple(_) | Adt(..)) | (Adt(..), Tuple(_)) => {
                if self.has_pick(to) || self.has_pick(from) {
                    return false;
                }
                let (to, from) = (self.member_types(to), self.member_types(from));
                to.len() == from.len()
                    && to
                        .iter()
                        .zip(&from)
                        .all(|(&to, &from)| self.fits(to, from, shared))
            }
            (Adt(..), Variant(..)) if !shared => self.equal(to, self.parent(from)),
            _ => self.equal(to, from),
        }
    }

    /// A type that holds values of both types, if there is one: mixed variants widen to their adt.
    pub fn common(&self, left: TypeId, right: TypeId) -> Option<TypeId> {
        use Type::*;
        let widened = match (self.get(left), self.get(right)) {
            (Nil, _) if self.is_pointer(right) => right,
            (Tuple(a), Tuple(b)) if left != right => {
                let (a, b) = (self.list(a), self.list(b));
                let members = a.iter().zip(&*b).map(|(&a, &b)| self.common(a, b));
                self.make_tuple(&members.collect::<Option<Vec<_>>>()?)
            }
            (List(a), List(b)) => self.make(List(self.common(a, b)?)),
            _ if self.assignable(left, right) => return Some(left),
            (Ref(a), Ref(_)) => self.make(Ref(self.parent(a))),
            _ => return Option::None,
        };
        (self.assignable(widened, left) && self.assignable(widened, right)).then_some(widened)
    }

    /// The adt of a variant; any other type itself.
    pub fn parent(&self, ty: TypeId) -> TypeId {
        match self.get(ty) {
            Type::Variant(adt, actuals, _) => self.make(Type::Adt(adt, actuals)),
            _ => ty,
        }
    }

    /// Whether this is an adt with a pick, or one of its variants.
    pub fn has_pick(&self, ty: TypeId) -> bool {
        match self.get(ty) {
            Type::Adt(adt, _) => !self.adt(adt).variants.is_empty(),
            Type::Variant(..) => true,
            _ => false,
        }
    }

    /// The fields of an adt, or those that a variant adds, with type arguments filled in.
    pub fn own_fields(&self, ty: TypeId) -> Vec<Field> {
        let (fields, bindings) = match self.get(ty) {
            Type::Adt(adt, actuals) => (&*self.adt(adt).fields, self.bindings(adt, actuals)),
            Type::Variant(adt, actuals, tag) => (
                &*self.adt(adt).variants[tag as usize].fields,
                self.bindings(adt, actuals),
            ),
            _ => return Vec::new(),
        };
        let filled = |field: &Field| Field {
            ty: self.substitute(field.ty, &bindings),
            ..*field
        };
        fields.iter().map(filled).collect()
    }

    /// The fields of an adt or a variant, common ones included, with type arguments filled in.
    pub fn all_fields(&self, ty: TypeId) -> Vec<Field> {
        let mut fields = self.own_fields(self.parent(ty));
        if let Type::Variant(..) = self.get(ty) {
            fields.append(&mut self.own_fields(ty));
        }
        fields
    }

    /// The types of the members of a tuple, or of [`Self::all_fields`].
    pub fn member_types(&self, ty: TypeId) -> Vec<TypeId> {
        match self.get(ty) {
            Type::Tuple(members) => self.list(members).to_vec(),
            _ => self.all_fields(ty).iter().map(|field| field.ty).collect(),
        }
    }

    pub fn parameter_types(&self, parameters: &[ParameterId]) -> Vec<TypeId> {
        parameters
            .iter()
            .map(|&id| self.make(Type::Parameter(id)))
            .collect()
    }

    pub fn bindings(&self, adt: AdtId, actuals: TypeList) -> Bindings {
        let parameters = self.adt(adt).parameters.iter().copied();
        parameters.zip(self.list(actuals).iter().copied()).collect()
    }

    /// `ty` with each bound parameter replaced.
    pub fn substitute(&self, ty: TypeId, bindings: &[(ParameterId, TypeId)]) -> TypeId {
        use Type::*;
        if bindings.is_empty() {
            return ty;
        }
        let one = |ty| self.substitute(ty, bindings);
        let each =
            |list| self.make_list(&self.list(list).iter().copied().map(one).collect::<Vec<_>>());
        self.make(match self.get(ty) {
            Parameter(id) => {
                let binding = bindings.iter().find(|(parameter, _)| *parameter == id);
                return binding.map_or(ty, |&(_, actual)| actual);
            }
            Ref(referent) => Ref(one(referent)),
            List(element) => List(one(element)),
            Array(element) => Array(one(element)),
            Chan(element) => Chan(one(element)),
            Tuple(members) => Tuple(each(members)),
            Adt(adt, actuals) => Adt(adt, each(actuals)),
            Variant(adt, actuals, tag) => Variant(adt, each(actuals), tag),
            Function(id) => {
                let mut function = FunctionType::clone(&self.built.borrow().functions[id.index()]);
                let mut changed = false;
                let arguments = function
                    .arguments
                    .iter_mut()
                    .map(|argument| &mut argument.ty);
                for part in arguments.chain([&mut function.result]) {
                    let filled = one(*part);
                    changed |= std::mem::replace(part, filled) != filled;
                }
                return if changed {
                    self.make_function(function)
                } else {
                    ty
                };
            }
            _ => return ty,
        })
    }

    /// Adds to `found` the types that can be reached from a value of type `root`: through fields,
    /// elements, arguments, results, constraints and the members of modules.
    /// Types already in `found` are not searched again. Returns the new modules.
    pub fn reach(&self, root: TypeId, found: &mut FxHashSet<TypeId>) -> Vec<ModuleId> {
        use Type::*;
        let (mut pending, mut modules) = (vec![root], Vec::new());
        while let Some(ty) = pending.pop() {
            if !found.insert(ty) {
                continue;
            }
            match self.get(ty) {
                Ref(part) | List(part) | Array(part) | Chan(part) => pending.push(part),
                Tuple(members) => pending.extend(&*self.list(members)),
                Adt(adt, actuals) | Variant(adt, actuals, _) => {
                    let adt = self.adt(adt);
                    let own = adt.variants.iter().flat_map(|variant| &*variant.fields);
                    pending.extend(adt.fields.iter().chain(own).map(|field| field.ty));
                    pending.extend(&*self.list(actuals));
                }
                Module(id) => {
                    modules.push(id);
                    pending.extend(self.module(id).data.iter().map(|field| field.ty));
                    pending.extend(self.module(id).functions.iter().map(|member| member.ty));
                }
                Function(id) => {
                    let function = self.built.borrow().functions[id.index()].clone();
                    pending.extend(function.arguments.iter().map(|argument| argument.ty));
                    pending.push(function.result);
                }
                Parameter(id) => {
                    pending.extend(self.parameter(id).constraints.iter().map(|field| field.ty));
                }
                _ => {}
            }
        }
        modules
    }
}
