//! The table of types.
//!
//! A [`TypeId`] names a type as it was built. Limbo's equality is structural, so two ids
//! may name equal types; only the basic types can be compared with `==`.
//!
//! Type arguments are always pointers, so all instances of a polymorphic adt share one layout.

mod display;
mod equality;
mod growth;
mod layout;
mod relations;
mod signature;

use std::cell::RefCell;
use std::rc::Rc;

use canto_source::Span;
use rustc_hash::FxHashMap;

pub use layout::Record;
pub use relations::Bindings;

use crate::ids::ids;
use crate::names::{Name, Names};

ids! {
    /// A type.
    TypeId;
    /// A sequence of types.
    TypeList;
    /// An adt declaration.
    AdtId;
    /// A module declaration.
    ModuleId;
    /// A function's type.
    FunctionTypeId;
    /// A type parameter's declaration.
    ParameterId;
}

impl TypeId {
    pub const ERROR: Self = Self(0);
    pub const NONE: Self = Self(1);
    pub const NIL: Self = Self(2);
    pub const BYTE: Self = Self(3);
    pub const INT: Self = Self(4);
    pub const BIG: Self = Self(5);
    pub const REAL: Self = Self(6);
    pub const STRING: Self = Self(7);
    pub const EXCEPTION: Self = Self(8);
}

impl TypeList {
    pub const EMPTY: Self = Self(0);
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Type {
    /// Stands for whatever a mistake has left unknown, and agrees with everything.
    /// It never reaches code generation.
    Error,
    /// The result of a function that has none.
    None,
    /// The type of `nil`: some pointer.
    Nil,
    Byte,
    Int,
    Big,
    Real,
    String,
    /// What a handler has caught: a pointer to a string or an exception object.
    Exception,
    /// Stored as an int.
    Fixed(Scale),
    /// To an adt, a variant, a tuple or a function.
    Ref(TypeId),
    List(TypeId),
    Array(TypeId),
    Chan(TypeId),
    Tuple(TypeList),
    /// With its type arguments.
    Adt(AdtId, TypeList),
    /// One case of an adt with a pick: the adt, its type arguments, and the tag.
    Variant(AdtId, TypeList, u32),
    Module(ModuleId),
    Function(FunctionTypeId),
    /// A type parameter: some pointer.
    Parameter(ParameterId),
}

/// The value of one unit of a fixed-point type.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Scale(u64);

impl Scale {
    pub fn new(unit: f64) -> Self {
        Self(unit.to_bits())
    }

    pub fn unit(self) -> f64 {
        f64::from_bits(self.0)
    }
}

#[derive(Debug)]
pub struct Adt {
    pub name: Name,
    pub span: Span,
    /// The module that declares it.
    pub module: Option<ModuleId>,
    pub parameters: Vec<ParameterId>,
    /// The data fields; with a pick, those common to all variants.
    pub fields: Vec<Field>,
    /// Indexed by tag. Empty without a pick.
    pub variants: Vec<Variant>,
}

#[derive(Clone, Debug)]
pub struct Variant {
    pub name: Name,
    pub span: Span,
    /// Its own fields, which follow the common ones. Tags joined by `or` share them.
    pub fields: Rc<[Field]>,
}

/// A field of an adt, or a data member of a module.
#[derive(Clone, Copy, Debug)]
pub struct Field {
    pub name: Name,
    pub span: Span,
    pub ty: TypeId,
    pub cyclic: bool,
}

#[derive(Debug)]
pub struct Module {
    pub name: Name,
    pub span: Span,
    /// Whether this compilation implements it.
    pub implemented: bool,
    /// Sorted by name, which is their order at the start of module data.
    pub data: Vec<Field>,
    /// Its own and its adts', in the order of a full import table (after `.mp`, if there is data).
    pub functions: Vec<Member>,
}

/// A function of a module.
#[derive(Clone, Copy, Debug)]
pub struct Member {
    pub name: Name,
    pub adt: Option<AdtId>,
    pub ty: TypeId,
}

#[derive(Clone, Debug)]
pub struct FunctionType {
    pub parameters: Vec<ParameterId>,
    pub arguments: Vec<Argument>,
    pub variadic: bool,
    pub result: TypeId,
    /// The `raises` clause, as spelled.
    pub raises: Option<Vec<Name>>,
}

#[derive(Clone, Copy, Debug)]
pub struct Argument {
    pub name: Option<Name>,
    pub span: Span,
    pub ty: TypeId,
    pub is_self: bool,
}

#[derive(Debug)]
pub struct Parameter {
    pub name: Name,
    /// The functions that `for {...}` asks of it.
    pub constraints: Vec<Field>,
}

/// Types are made on demand even while they are compared, so this part changes under `&Types`.
#[derive(Debug, Default)]
struct Built {
    types: Vec<Type>,
    /// Beside `types`.
    outlines: Vec<growth::Outline>,
    /// Whether a type has been refused for its size.
    overgrown: bool,
    type_ids: FxHashMap<Type, TypeId>,
    lists: Vec<Rc<[TypeId]>>,
    list_ids: FxHashMap<Rc<[TypeId]>, TypeList>,
    functions: Vec<Rc<FunctionType>>,
}

#[derive(Debug)]
pub struct Types {
    pub names: Names,
    pub adts: Vec<Adt>,
    pub modules: Vec<Module>,
    pub parameters: Vec<Parameter>,
    /// What each fixed-point type was first called, which tells a reader more than its scale.
    pub fixed_names: FxHashMap<TypeId, Name>,
    built: RefCell<Built>,
    records: RefCell<FxHashMap<TypeId, Rc<Record>>>,
    /// Pairs of types whose equality took work to decide.
    compared: RefCell<FxHashMap<(equality::Pair, equality::Likeness), bool>>,
}

impl Types {
    pub fn new(names: Names) -> Self {
        let types = Self {
            names,
            adts: Vec::new(),
            modules: Vec::new(),
            parameters: Vec::new(),
            fixed_names: FxHashMap::default(),
            built: RefCell::default(),
            records: RefCell::default(),
            compared: RefCell::default(),
        };
        use Type::*;
        // In the order of the constants of `TypeId`.
        for basic in [Error, None, Nil, Byte, Int, Big, Real, String, Exception] {
            types.make(basic);
        }
        types.make_list(&[]);
        types
    }

    pub fn get(&self, id: TypeId) -> Type {
        self.built.borrow().types[id.index()]
    }

    /// The id of a type; or of [`Type::Error`], if it is beyond the limits (see [`Self::take_overgrown`]).
    pub fn make(&self, ty: Type) -> TypeId {
        let built = &mut *self.built.borrow_mut();
        if let Some(&id) = built.type_ids.get(&ty) {
            return id;
        }
        let Some(outline) = built.outline(ty) else {
            built.overgrown = true;
            return TypeId::ERROR;
        };
        let id = TypeId::new(built.types.len());
        built.types.push(ty);
        built.outlines.push(outline);
        // Each function type is made only once.
        if !matches!(ty, Type::Function(_)) {
            built.type_ids.insert(ty, id);
        }
        id
    }

    pub fn list(&self, id: TypeList) -> Rc<[TypeId]> {
        self.built.borrow().lists[id.index()].clone()
    }

    pub fn make_list(&self, types: &[TypeId]) -> TypeList {
        let built = &mut *self.built.borrow_mut();
        if let Some(&id) = built.list_ids.get(types) {
            return id;
        }
        let (id, list) = (TypeList::new(built.lists.len()), Rc::<[_]>::from(types));
        built.lists.push(list.clone());
        built.list_ids.insert(list, id);
        id
    }

    pub fn make_tuple(&self, members: &[TypeId]) -> TypeId {
        self.make(Type::Tuple(self.make_list(members)))
    }

    /// The function type that `ty` is, or refers to.
    pub fn function(&self, ty: TypeId) -> Option<Rc<FunctionType>> {
        match self.get(self.referent(ty)) {
            Type::Function(id) => Some(self.built.borrow().functions[id.index()].clone()),
            _ => None,
        }
    }

    pub fn make_function(&self, function: FunctionType) -> TypeId {
        let id = FunctionTypeId::new(self.built.borrow().functions.len());
        self.built.borrow_mut().functions.push(Rc::new(function));
        self.make(Type::Function(id))
    }

    pub fn adt(&self, id: AdtId) -> &Adt {
        &self.adts[id.index()]
    }

    pub fn module(&self, id: ModuleId) -> &Module {
        &self.modules[id.index()]
    }

    pub fn parameter(&self, id: ParameterId) -> &Parameter {
        &self.parameters[id.index()]
    }

    pub fn name(&self, name: Name) -> &str {
        self.names.get(name)
    }

    /// What a reference points at; any other type itself.
    pub fn referent(&self, ty: TypeId) -> TypeId {
        match self.get(ty) {
            Type::Ref(referent) => referent,
            _ => ty,
        }
    }

    /// What a list, array or channel holds.
    pub fn element(&self, ty: TypeId) -> Option<TypeId> {
        match self.get(ty) {
            Type::List(element) | Type::Array(element) | Type::Chan(element) => Some(element),
            _ => None,
        }
    }

    /// Whether a value of this type is one counted pointer.
    pub fn is_pointer(&self, ty: TypeId) -> bool {
        use Type::*;
        matches!(
            self.get(ty),
            Nil | String
                | Exception
                | Ref(_)
                | List(_)
                | Array(_)
                | Chan(_)
                | Module(_)
                | Parameter(_)
        )
    }

    /// The name by which a module's function is linked: `f` or `Adt.f`.
    pub fn link_name(&self, member: &Member) -> String {
        match member.adt {
            Some(adt) => format!(
                "{}.{}",
                self.name(self.adt(adt).name),
                self.name(member.name)
            ),
            None => self.name(member.name).to_owned(),
        }
    }
}
