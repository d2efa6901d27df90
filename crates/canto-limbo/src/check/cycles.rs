//! Types that contain themselves.
//!
//! By value that is an error. Through references it is what `cyclic` declares; paths through
//! channels and functions do not count.

use canto_dis::MAX_TYPE_SIZE;
use canto_source::Diagnostic;
use rustc_hash::FxHashMap;

use super::Checker;
use super::complete::Composite;
use super::scope::Kind;
use crate::limits::MAX_NESTING;
use crate::types::{AdtId, Field, Type, TypeId, Types};

/// How deep an adt holds others by value, and how many fields it has with theirs counted.
#[derive(Clone, Copy, Default)]
pub struct Extent {
    depth: usize,
    fields: u32,
}

pub type Extents = FxHashMap<AdtId, Extent>;

/// How a field leads to an adt or a module.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Path {
    Value,
    Reference,
    Array,
}

fn mentions(types: &Types, ty: TypeId, path: Path, visit: &mut impl FnMut(Composite, Path)) {
    let indirect = path.max(Path::Reference);
    match types.get(ty) {
        Type::Ref(part) | Type::List(part) => mentions(types, part, indirect, visit),
        Type::Array(part) => mentions(types, part, Path::Array, visit),
        Type::Tuple(members) => types
            .list(members)
            .iter()
            .for_each(|&part| mentions(types, part, path, visit)),
        Type::Adt(adt, actuals) | Type::Variant(adt, actuals, _) => {
            visit(Composite::Adt(adt), path);
            types
                .list(actuals)
                .iter()
                .for_each(|&part| mentions(types, part, indirect, visit));
        }
        Type::Module(module) => visit(Composite::Module(module), indirect),
        _ => {}
    }
}

/// The nodes of a graph in the order that a depth-first search from `roots` leaves them.
fn post_order(
    edges: &[Vec<usize>],
    roots: impl IntoIterator<Item = usize>,
    seen: &mut [bool],
) -> Vec<usize> {
    let (mut order, mut stack) = (Vec::new(), Vec::new());
    for root in roots {
        stack.extend((!std::mem::replace(&mut seen[root], true)).then_some((root, 0)));
        while let Some((node, next)) = stack.pop() {
            let Some(&successor) = edges[node].get(next) else {
                order.push(node);
                continue;
            };
            stack.push((node, next + 1));
            stack
                .extend((!std::mem::replace(&mut seen[successor], true)).then_some((successor, 0)));
        }
    }
    order
}

/// For each node, a number that it shares with just those that lie on a cycle with it (Kosaraju).
fn components(edges: &[Vec<usize>]) -> Vec<usize> {
    let mut reversed = vec![Vec::new(); edges.len()];
    for (from, successors) in edges.iter().enumerate() {
        successors.iter().for_each(|&to| reversed[to].push(from));
    }
    let (mut component, mut seen) = (vec![0; edges.len()], vec![false; edges.len()]);
    for root in post_order(edges, 0..edges.len(), &mut seen.clone())
        .into_iter()
        .rev()
    {
        post_order(&reversed, [root], &mut seen)
            .into_iter()
            .for_each(|node| component[node] = root);
    }
    component
}

impl Checker<'_, '_> {
    /// Every data field, with the tag of the first variant that has it, unless it is common.
    fn all_fields(&self, composite: Composite) -> Vec<(Field, Option<usize>)> {
        let id = match composite {
            Composite::Adt(id) => id,
            Composite::Module(id) => {
                return self
                    .types
                    .module(id)
                    .data
                    .iter()
                    .map(|&field| (field, None))
                    .collect();
            }
        };
        let (adt, scopes) = (self.types.adt(id), &self.adts[id.index()].variant_scopes);
        let firsts = (0..scopes.len()).filter(|&tag| tag == 0 || scopes[tag] != scopes[tag - 1]);
        let own = firsts.flat_map(|tag| {
            adt.variants[tag]
                .fields
                .iter()
                .map(move |&field| (field, Some(tag)))
        });
        adt.fields
            .iter()
            .map(|&field| (field, None))
            .chain(own)
            .collect()
    }

    /// Checks types that have just been completed together. No cycle leaves such a batch.
    pub fn check_cycles(&mut self, batch: &[Composite]) {
        let nodes: FxHashMap<Composite, usize> = batch.iter().copied().zip(0..).collect();
        let fields: Vec<_> = batch
            .iter()
            .map(|&composite| self.all_fields(composite))
            .collect();
        let (mut edges, mut value_edges) =
            (vec![Vec::new(); batch.len()], vec![Vec::new(); batch.len()]);
        for (from, fields) in fields.iter().enumerate() {
            for (field, _) in fields {
                mentions(&self.types, field.ty, Path::Value, &mut |to, path| {
                    edges[from].extend(nodes.get(&to));
                    value_edges[from].extend(nodes.get(&to).filter(|_| path == Path::Value));
                });
            }
        }
        let component = components(&edges);
        for node in post_order(&value_edges, 0..batch.len(), &mut vec![false; batch.len()]) {
            let Composite::Adt(adt) = batch[node] else {
                continue;
            };
            let mut contained = true;
            let mut extent = Extent::default();
            for &(field, tag) in &fields[node] {
                contained = contained && self.add_extent(adt, field, &mut extent);
                let mut cycle = None;
                mentions(&self.types, field.ty, Path::Value, &mut |to, path| {
                    let closes = nodes
                        .get(&to)
                        .is_some_and(|&to| component[to] == component[node]);
                    cycle = cycle.max(closes.then_some(path));
                });
                self.check_cyclic(adt, field, tag, cycle);
            }
            if !(contained && self.is_within_limits(adt, extent)) {
                self.erase_fields(adt);
                extent = Extent::default();
            }
            self.agenda.extents.insert(adt, extent);
        }
    }

    /// Adts are measured after those that they hold, so one without an extent holds its holder.
    fn add_extent(&mut self, adt: AdtId, field: Field, extent: &mut Extent) -> bool {
        let mut endless = false;
        extent.fields = extent.fields.saturating_add(1);
        mentions(&self.types, field.ty, Path::Value, &mut |held, path| {
            if let (Composite::Adt(held), Path::Value) = (held, path) {
                let inner = self.agenda.extents.get(&held);
                endless |= inner.is_none();
                extent.depth = extent
                    .depth
                    .max(inner.map_or(0, |inner| inner.depth) + self.types.depth(field.ty));
                extent.fields = extent
                    .fields
                    .saturating_add(inner.map_or(0, |inner| inner.fields));
            }
        });
        if endless {
            let (adt, name) = (self.name(self.types.adt(adt).name), self.name(field.name));
            let error = Diagnostic::error(
                field.span,
                format!("`{adt}` contains itself, through its field `{name}`"),
            );
            self.fail(error.help("hold it by reference, with `ref`"));
        }
        !endless
    }

    fn is_within_limits(&mut self, id: AdtId, extent: Extent) -> bool {
        let adt = self.types.adt(id);
        let too_large = || {
            let Type::Adt(_, own) = self.types.get(self.generic_type(id)) else {
                return false;
            };
            let variants = (0..adt.variants.len() as u32).map(|tag| Type::Variant(id, own, tag));
            variants
                .chain([Type::Adt(id, own)])
                .any(|ty| self.types.size(self.types.make(ty)) > MAX_TYPE_SIZE)
        };
        let problem = if extent.depth > MAX_NESTING {
            format!("holds adts nested deeper than the limit of {MAX_NESTING} levels")
        } else if extent.fields > MAX_TYPE_SIZE || too_large() {
            format!("is larger than the limit of {} MiB", MAX_TYPE_SIZE >> 20)
        } else {
            return true;
        };
        self.error(adt.span, format!("`{}` {problem}", self.name(adt.name)));
        false
    }

    /// Leaves an adt that has no layout with fields that need none.
    fn erase_fields(&mut self, id: AdtId) {
        let adt = &mut self.types.adts[id.index()];
        let erased = |field: &Field| Field {
            ty: TypeId::ERROR,
            ..*field
        };
        adt.fields = adt.fields.iter().map(erased).collect();
        for variant in &mut adt.variants {
            variant.fields = variant.fields.iter().map(erased).collect();
        }
    }

    fn check_cyclic(&mut self, adt: AdtId, field: Field, tag: Option<usize>, cycle: Option<Path>) {
        let (name, adt_name) = (self.name(field.name), self.name(self.types.adt(adt).name));
        match cycle {
            None if field.cyclic && field.ty != TypeId::ERROR => {
                let message =
                    format!("`{name}` is declared `cyclic`, but cannot lead back to `{adt_name}`");
                self.fail(Diagnostic::error(field.span, message).help("remove `cyclic`"));
            }
            _ if field.cyclic || !self.options.strict_cycles => {}
            Some(Path::Array) => {
                let cause = format!("`{name}` leads back to `{adt_name}` through an array");
                self.error(field.span, format!("{cause}, so it must be `cyclic`"));
            }
            Some(Path::Reference) => {
                let source = &self.adts[adt.index()];
                let scope = tag.map_or(source.members, |tag| source.variant_scopes[tag]);
                if let Some(id) = self.symbols.member(scope, field.name)
                    && let Kind::Field { closes_cycle, .. } = &mut self.decl_mut(id).kind
                {
                    *closes_cycle = true;
                }
            }
            _ => {}
        }
    }
}
