//! Writing Cranelift's instructions, and reaching guest memory with them.

use crate::field::Ty;
use crate::site::Spill;
use canto_vm::{Addr, Control};
use cranelift_codegen::cursor::{Cursor, FuncCursor};
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{
    AbiParam, AliasRegion, AliasRegionData, Block, BlockArg, Function, InstBuilder, MemFlagsData,
    Signature, Type, Value, types,
};
use cranelift_codegen::isa::CallConv;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;
use std::mem::offset_of;

/// The host addresses of one VM.
#[derive(Clone, Copy, Debug)]
pub struct Addresses {
    pub memory: usize,
    pub control: usize,
}

/// What may change a word of guest memory.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Area {
    Data,
    /// Reference counts and free lists.
    Counts,
    /// Nothing, while its object lives. Such a load can move out of loops.
    Fixed,
}

pub type Values = SmallVec<[Value; 8]>;

/// A function under construction.
pub struct Ir {
    pub function: Function,
    pub addresses: Addresses,
    /// The convention of the runtime's functions.
    pub host: CallConv,
    /// Whether every new block is cold.
    pub is_cold: bool,
    current: Option<Block>,
    regions: [AliasRegion; 2],
    /// The whole register that each pointer was loaded into.
    loaded_wide: FxHashMap<Value, Value>,
}

pub fn signature(
    convention: CallConv,
    parameters: impl IntoIterator<Item = Type>,
    results: impl IntoIterator<Item = Type>,
) -> Signature {
    let mut signature = Signature::new(convention);
    signature
        .params
        .extend(parameters.into_iter().map(AbiParam::new));
    signature
        .returns
        .extend(results.into_iter().map(AbiParam::new));
    signature
}

impl Ir {
    /// Starts a function, and returns its parameters too.
    pub fn new(signature: Signature, addresses: Addresses, host: CallConv) -> (Self, Values) {
        let mut function = Function::with_name_signature(Default::default(), signature.clone());
        let regions = [0, 1].map(|user_id| {
            function.dfg.alias_regions.insert(AliasRegionData {
                user_id,
                description: "guest".into(),
            })
        });
        let mut ir = Self {
            function,
            addresses,
            host,
            is_cold: false,
            current: None,
            regions,
            loaded_wide: FxHashMap::default(),
        };
        let entry = ir.block();
        let parameters = signature
            .params
            .iter()
            .map(|parameter| ir.parameter(entry, parameter.value_type))
            .collect();
        ir.open(entry);
        (ir, parameters)
    }

    pub fn block(&mut self) -> Block {
        let block = self.function.dfg.make_block();
        self.function.layout.append_block(block);
        if self.is_cold {
            self.function.layout.set_cold(block);
        }
        block
    }

    pub fn cold_block(&mut self) -> Block {
        let block = self.block();
        self.function.layout.set_cold(block);
        block
    }

    pub fn parameter(&mut self, block: Block, ty: Type) -> Value {
        self.function.dfg.append_block_param(block, ty)
    }

    pub fn open(&mut self, block: Block) {
        self.current = Some(block);
    }

    /// # Panics
    /// If no block is open.
    pub fn current(&self) -> Block {
        self.current.expect("a block is open")
    }

    /// Where the next instruction goes.
    pub fn at(&mut self) -> FuncCursor<'_> {
        let block = self.current();
        FuncCursor::new(&mut self.function).at_bottom(block)
    }

    /// Adds instructions to a finished block, ahead of its jump.
    pub fn at_end_of<T>(&mut self, block: Block, add: impl FnOnce(&mut Self) -> T) -> T {
        let (current, jump) = (
            self.current.replace(block),
            self.function.layout.last_inst(block),
        );
        jump.into_iter()
            .for_each(|jump| self.function.layout.remove_inst(jump));
        let added = add(self);
        jump.into_iter()
            .for_each(|jump| self.function.layout.append_inst(jump, block));
        self.current = current;
        added
    }

    pub fn type_of(&self, value: Value) -> Type {
        self.function.dfg.value_type(value)
    }

    pub fn jump(&mut self, block: Block, arguments: &[Value]) {
        self.at().ins().jump(block, &block_arguments(arguments));
        self.current = None;
    }

    pub fn branch(
        &mut self,
        condition: Value,
        taken: (Block, &[Value]),
        otherwise: (Block, &[Value]),
    ) {
        self.at().ins().brif(
            condition,
            taken.0,
            &block_arguments(taken.1),
            otherwise.0,
            &block_arguments(otherwise.1),
        );
        self.current = None;
    }

    /// Goes to `block` unless the condition holds, and opens a new block for when it does.
    pub fn require(&mut self, condition: Value, block: Block) {
        let next = self.block();
        self.branch(condition, (next, &[]), (block, &[]));
        self.open(next);
    }

    /// The same, for several comparisons.
    pub fn require_all<const N: usize>(&mut self, tests: [(IntCC, Value, Value); N], block: Block) {
        for (test, left, right) in tests {
            let passes = self.at().ins().icmp(test, left, right);
            self.require(passes, block);
        }
    }

    pub fn word(&mut self, value: impl Into<i64>) -> Value {
        self.at()
            .ins()
            .iconst(types::I32, value.into() & 0xffff_ffff)
    }

    pub fn host_word(&mut self, value: usize) -> Value {
        self.at().ins().iconst(types::I64, value as i64)
    }

    pub fn constant(&mut self, ty: Ty, bits: i64) -> Value {
        match ty {
            Ty::Real => self.at().ins().f64const(f64::from_bits(bits as u64)),
            Ty::Big => self.at().ins().iconst(types::I64, bits),
            _ => self.word(bits),
        }
    }

    pub fn add(&mut self, value: Value, amount: impl Into<i64>) -> Value {
        let amount = self.word(amount);
        self.at().ins().iadd(value, amount)
    }

    pub fn compare(&mut self, condition: IntCC, value: Value, constant: impl Into<i64>) -> Value {
        let ty = if self.type_of(value) == types::I64 {
            Ty::Big
        } else {
            Ty::Word
        };
        let constant = self.constant(ty, constant.into());
        self.at().ins().icmp(condition, value, constant)
    }

    pub fn bitcast(&mut self, ty: Type, value: Value) -> Value {
        if self.type_of(value) == ty {
            value
        } else {
            self.at().ins().bitcast(ty, MemFlagsData::new(), value)
        }
    }

    fn flags(&self, area: Area) -> MemFlagsData {
        let flags = MemFlagsData::new().with_notrap();
        match area {
            Area::Fixed => flags.with_readonly().with_can_move(),
            area => flags.with_alias_region(Some(self.regions[area as usize])),
        }
    }

    /// Cranelift would clear the upper half again, which adds a cycle to each step along a chain.
    fn widened(&mut self, word: Value) -> Value {
        let known = self.loaded_wide.get(&word).copied();
        known.unwrap_or_else(|| self.at().ins().uextend(types::I64, word))
    }

    /// Every word plus any offset that the verifier allows is inside the VM's mapping.
    fn address(&mut self, base: Value, offset: i32) -> (Value, i32) {
        let wide = self.widened(base);
        match i32::try_from(self.addresses.memory as i64 + i64::from(offset)) {
            Ok(displacement) => (wide, displacement),
            Err(_) => {
                let memory = self.host_word(self.addresses.memory);
                (self.at().ins().iadd(memory, wide), offset)
            }
        }
    }

    pub fn load(&mut self, ty: Ty, area: Area, base: Value, offset: i32) -> Value {
        let (flags, (address, offset)) = (self.flags(area), self.address(base, offset));
        match ty {
            Ty::Byte => self.at().ins().uload8(types::I32, flags, address, offset),
            Ty::Pointer => {
                let wide = self.at().ins().uload32(flags, address, offset);
                let pointer = self.at().ins().ireduce(types::I32, wide);
                self.loaded_wide.insert(pointer, wide);
                pointer
            }
            _ => self.at().ins().load(ty.register(), flags, address, offset),
        }
    }

    pub fn store(&mut self, ty: Ty, area: Area, value: Value, base: Value, offset: i32) {
        let (flags, (address, offset)) = (self.flags(area), self.address(base, offset));
        match ty {
            Ty::Byte => self.at().ins().istore8(flags, value, address, offset),
            _ => self.at().ins().store(flags, value, address, offset),
        };
    }

    /// The host address of a fixed place in guest memory, in two parts, so that all share the first.
    fn fixed_address(&mut self, at: Addr) -> (Value, i32) {
        (self.host_word(self.addresses.memory), at.0 as i32)
    }

    pub fn load_at(&mut self, ty: Type, at: Addr) -> Value {
        let (flags, (address, offset)) = (self.flags(Area::Counts), self.fixed_address(at));
        self.at().ins().load(ty, flags, address, offset)
    }

    pub fn store_at(&mut self, value: Value, at: Addr) {
        let (flags, (address, offset)) = (self.flags(Area::Counts), self.fixed_address(at));
        self.at().ins().store(flags, value, address, offset);
    }

    pub fn spill(&mut self, values: &[Value]) {
        for (cell, &value) in (0..).map(Spill).zip(values) {
            self.store_at(value, cell.addr());
        }
    }

    pub fn unspill(&mut self, types: impl IntoIterator<Item = Type>) -> Values {
        (0..)
            .map(Spill)
            .zip(types)
            .map(|(cell, ty)| self.load_at(ty, cell.addr()))
            .collect()
    }

    pub fn control_word(&mut self, offset: usize) -> Value {
        let address = self.host_word(self.addresses.control + offset);
        self.at()
            .ins()
            .load(types::I64, MemFlagsData::trusted(), address, 0)
    }

    /// Another host thread writes it, so it must be read afresh.
    pub fn stack_limit(&mut self) -> Value {
        let address = self.host_word(self.addresses.control + offset_of!(Control, stack_limit));
        self.at()
            .ins()
            .atomic_load(types::I64, MemFlagsData::trusted(), address)
    }

    pub fn call(
        &mut self,
        convention: CallConv,
        callee: Value,
        arguments: &[Value],
        results: impl IntoIterator<Item = Type>,
    ) -> Values {
        let signature = signature(
            convention,
            arguments.iter().map(|&argument| self.type_of(argument)),
            results,
        );
        let known = self
            .function
            .dfg
            .signatures
            .iter()
            .find(|(_, known)| **known == signature)
            .map(|(id, _)| id);
        let signature = known.unwrap_or_else(|| self.function.import_signature(signature));
        let call = self.at().ins().call_indirect(signature, callee, arguments);
        self.function.dfg.inst_results(call).into()
    }

    /// Calls one of the runtime's functions, which takes the running context first.
    pub fn call_runtime(
        &mut self,
        function: *const (),
        arguments: &[Value],
        result: Option<Type>,
    ) -> Values {
        let mut all = Values::from_elem(self.control_word(offset_of!(Control, tier)), 1);
        all.extend_from_slice(arguments);
        let callee = self.host_word(function.expose_provenance());
        self.call(self.host, callee, &all, result)
    }

    /// The same, for a function that returns a word.
    pub fn ask_runtime(&mut self, function: *const (), arguments: &[Value]) -> Value {
        self.call_runtime(function, arguments, Some(types::I32))[0]
    }

    pub fn finish(&mut self, results: &[Value]) {
        self.at().ins().return_(results);
        self.current = None;
    }
}

fn block_arguments(values: &[Value]) -> SmallVec<[BlockArg; 8]> {
    values.iter().map(|&value| value.into()).collect()
}
