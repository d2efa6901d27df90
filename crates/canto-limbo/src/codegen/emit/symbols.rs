//! The symbol file: where each instruction came from, and the variables and their types.

use std::rc::Rc;

use canto_dis::sbl::{self, Symbols};
use canto_source::{SourceMap, Span};
use rustc_hash::FxHashMap;

use super::Placed;
use super::module_data::ModuleData;
use crate::SymbolDetail;
use crate::codegen::ir::Operand;
use crate::codegen::shape::WORD;
use crate::names::Name;
use crate::tree::Program;
use crate::types::{AdtId, Field, ModuleId, Type, TypeId, TypeList, Types};

/// Only adts have names in a symbol file, so other types are written out at every use.
/// One with more parts than this is cut short.
const MAX_TYPE_PARTS: u32 = 400;

struct Describer<'a> {
    types: &'a Types,
    sources: &'a SourceMap,
    symbols: Symbols,
    files: FxHashMap<&'a str, u32>,
    /// The adts that have been mentioned, in the order of the type table.
    adts: Vec<AdtId>,
    adt_indices: FxHashMap<AdtId, u32>,
    /// The module types that are being described; one may hold a handle of its own type.
    open_modules: Vec<ModuleId>,
    parts_left: u32,
}

pub fn describe(
    program: &Program,
    functions: &[Placed],
    data: &ModuleData,
    sources: &SourceMap,
    detail: SymbolDetail,
) -> Symbols {
    let mut describer = Describer {
        types: &program.types,
        sources,
        symbols: Symbols {
            module: program.name.clone(),
            ..Symbols::default()
        },
        files: FxHashMap::default(),
        adts: Vec::new(),
        adt_indices: FxHashMap::default(),
        open_modules: Vec::new(),
        parts_left: 0,
    };
    if detail == SymbolDetail::None {
        return describer.symbols;
    }
    if let Some((_, main)) = sources.files().next() {
        describer.file(main.name());
    }
    for function in functions {
        describer.function(program, function, detail);
    }
    if detail == SymbolDetail::Variables {
        for (global, offset) in program.globals.iter().zip(&data.offsets) {
            let described = offset
                .map(|offset| describer.top_variable(offset, global.name, global.span, global.ty));
            describer.symbols.globals.extend(described);
        }
        while let Some(&adt) = describer.adts.get(describer.symbols.types.len()) {
            let described = describer.adt(adt);
            describer.symbols.types.push(described);
        }
    }
    describer.symbols
}

impl<'a> Describer<'a> {
    fn file(&mut self, path: &'a str) -> u32 {
        *self.files.entry(path).or_insert_with(|| {
            self.symbols.files.push(path.into());
            self.symbols.files.len() as u32 - 1
        })
    }

    fn range(&mut self, span: Span) -> sbl::Range {
        let [start, end] = [span, span.after()].map(|at| {
            let place = self.sources.location(at);
            sbl::Position {
                file: self.file(place.file),
                line: place.line,
                column: place.column - 1,
            }
        });
        sbl::Range { start, end }
    }

    fn function(&mut self, program: &Program, placed: &Placed, detail: SymbolDetail) {
        let mut last: Option<(Span, sbl::Range)> = None;
        for instruction in &placed.routine.code {
            let known = last.filter(|(span, _)| *span == instruction.span);
            let (_, range) = *last
                .insert(known.unwrap_or_else(|| (instruction.span, self.range(instruction.span))));
            self.symbols.instructions.push(sbl::Origin {
                range,
                statement: instruction.statement,
            });
        }
        let function = &program.functions[placed.routine.id.index()];
        let mut described = sbl::Function {
            pc: placed.entry.pc.0,
            name: function.name.clone(),
            arguments: Vec::new(),
            locals: Vec::new(),
            result: sbl::Type::None,
        };
        if detail == SymbolDetail::Variables {
            for (index, (local, &home)) in function
                .locals
                .iter()
                .zip(&placed.routine.homes)
                .enumerate()
            {
                if let (Some(name), Some(slot), Operand::At(cell)) = (local.name, home.slot(), home)
                    && let Some(offset) = placed.frame.offsets[slot.index()]
                {
                    let list = if index < function.argument_count {
                        &mut described.arguments
                    } else {
                        &mut described.locals
                    };
                    list.push(self.top_variable(offset + cell.offset, name, local.span, local.ty));
                }
            }
            self.parts_left = MAX_TYPE_PARTS;
            described.result = self.ty(function.result);
        }
        self.symbols.functions.push(described);
    }

    fn top_variable(&mut self, offset: u32, name: Name, span: Span, ty: TypeId) -> sbl::Variable {
        self.parts_left = MAX_TYPE_PARTS;
        self.variable(offset, name, span, ty)
    }

    fn variable(&mut self, offset: u32, name: Name, span: Span, ty: TypeId) -> sbl::Variable {
        sbl::Variable {
            offset,
            name: self.types.name(name).into(),
            range: self.range(span),
            ty: self.ty(ty),
        }
    }

    fn ty(&mut self, ty: TypeId) -> sbl::Type {
        let Some(left) = self.parts_left.checked_sub(1) else {
            return sbl::Type::None;
        };
        self.parts_left = left;
        match self.types.get(ty) {
            Type::Error | Type::None => sbl::Type::None,
            Type::Nil => sbl::Type::Nil,
            Type::Byte => sbl::Type::Byte,
            Type::Int | Type::Fixed(_) => sbl::Type::Int,
            Type::Big => sbl::Type::Big,
            Type::Real => sbl::Type::Real,
            Type::String | Type::Exception => sbl::Type::String,
            Type::Parameter(_) => sbl::Type::Parameter,
            Type::Ref(referent) => sbl::Type::Ref(Box::new(self.ty(referent))),
            Type::List(element) => sbl::Type::List(Box::new(self.ty(element))),
            Type::Array(element) => sbl::Type::Array(Box::new(self.ty(element))),
            Type::Chan(element) => sbl::Type::Chan(Box::new(self.ty(element))),
            Type::Function(_) => tuple(
                2 * WORD,
                [(sbl::Type::Nil, 0), (sbl::Type::Int, WORD)].into_iter(),
            ),
            Type::Tuple(_) => {
                let record = self.types.record(ty);
                tuple(
                    record.size,
                    record
                        .fields
                        .iter()
                        .map(|&(member, offset)| (self.ty(member), offset)),
                )
            }
            Type::Adt(adt, _) | Type::Variant(adt, ..) => {
                sbl::Type::Named(*self.adt_indices.entry(adt).or_insert_with(|| {
                    self.adts.push(adt);
                    self.adts.len() as u32 - 1
                }))
            }
            Type::Module(id) => {
                let module = self.types.module(id);
                let data = if self.open_modules.contains(&id) {
                    &[]
                } else {
                    &module.data[..]
                };
                let range = self.range(module.span);
                self.open_modules.push(id);
                let members = data
                    .iter()
                    .zip(&self.types.record(ty).fields)
                    .map(|(member, &(_, offset))| {
                        self.variable(offset, member.name, member.span, member.ty)
                    })
                    .collect();
                self.open_modules.pop();
                sbl::Type::Module {
                    name: self.types.name(module.name).into(),
                    range,
                    members,
                }
            }
        }
    }

    /// The last `fields.len()` fields of `owner`.
    fn fields(&mut self, owner: TypeId, fields: &[Field]) -> Vec<sbl::Variable> {
        let record = self.types.record(owner);
        let offsets = &record.fields[record.fields.len() - fields.len()..];
        fields
            .iter()
            .zip(offsets)
            .map(|(field, &(_, offset))| {
                self.top_variable(offset, field.name, field.span, field.ty)
            })
            .collect()
    }

    fn adt(&mut self, id: AdtId) -> sbl::Type {
        let types = self.types;
        let (adt, whole) = (types.adt(id), types.make(Type::Adt(id, TypeList::EMPTY)));
        let name = match adt
            .module
            .map(|module| types.module(module))
            .filter(|module| !module.implemented)
        {
            Some(module) => format!("{}->{}", types.name(module.name), types.name(adt.name)),
            None => types.name(adt.name).into(),
        };
        let (range, fields) = (self.range(adt.span), self.fields(whole, &adt.fields));
        let variants = adt.variants.iter().enumerate().map(|(tag, variant)| {
            let ty = types.make(Type::Variant(id, TypeList::EMPTY, tag as u32));
            let is_shared = tag > 0 && Rc::ptr_eq(&adt.variants[tag - 1].fields, &variant.fields);
            sbl::Variant {
                name: types.name(variant.name).into(),
                range: self.range(variant.span),
                layout: (!is_shared).then(|| (types.size(ty), self.fields(ty, &variant.fields))),
            }
        });
        let variants: Vec<_> = variants.collect();
        let size = if variants.is_empty() {
            types.size(whole)
        } else {
            0
        };
        sbl::Type::Adt(Box::new(sbl::Adt {
            name,
            range,
            size,
            fields,
            variants,
        }))
    }
}

fn tuple(size: u32, members: impl Iterator<Item = (sbl::Type, u32)>) -> sbl::Type {
    let member = |(index, (ty, offset))| sbl::Variable {
        offset,
        name: format!("t{index}"),
        range: sbl::Range::default(),
        ty,
    };
    sbl::Type::Tuple {
        size,
        members: members.enumerate().map(member).collect(),
    }
}
