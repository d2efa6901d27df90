//! Cranelift, set up for the host, and the place where its output goes.

use crate::code_memory::CodeMemory;
use crate::request::CodeAddress;
use cranelift_codegen::binemit::Reloc;
use cranelift_codegen::control::ControlPlane;
use cranelift_codegen::isa::{CallConv, OwnedTargetIsa};
use cranelift_codegen::settings::{self, Configurable};
use cranelift_codegen::{Context, ir};
use std::fs::File;
use std::io::Write;

/// Machine code that can be copied anywhere.
pub struct Code {
    pub bytes: Vec<u8>,
    /// Where it has eight bytes for the address of a symbol.
    pub holes: Vec<usize>,
}

pub struct Backend {
    isa: OwnedTargetIsa,
    context: Context,
    memory: CodeMemory,
    perf_map: Option<File>,
    /// Bytes placed since this was last taken.
    pub placed: usize,
}

impl Backend {
    /// None on a processor that native code has not been tried on.
    pub fn new(perf_map: bool) -> Option<Self> {
        cfg!(target_arch = "x86_64").then_some(())?;
        let mut flags = settings::builder();
        let checks = if cfg!(debug_assertions) {
            "true"
        } else {
            "false"
        };
        let choices = [
            ("opt_level", "speed"),
            ("enable_verifier", checks),
            ("unwind_info", "false"),
            // The convention of native calls needs them.
            ("preserve_frame_pointers", "true"),
            ("enable_multi_ret_implicit_sret", "true"),
        ];
        choices
            .into_iter()
            .try_for_each(|(name, value)| flags.set(name, value))
            .ok()?;
        let open_map = || {
            File::options()
                .append(true)
                .create(true)
                .open(format!("/tmp/perf-{}.map", std::process::id()))
                .ok()
        };
        Some(Self {
            isa: cranelift_native::builder()
                .ok()?
                .finish(settings::Flags::new(flags))
                .ok()?,
            context: Context::new(),
            memory: CodeMemory::default(),
            perf_map: perf_map.then(open_map).flatten(),
            placed: 0,
        })
    }

    pub fn host_convention(&self) -> CallConv {
        self.isa.default_call_conv()
    }

    /// None if it needs more of the processor than there is.
    pub fn compile(&mut self, function: ir::Function) -> Option<Code> {
        self.context.clear();
        self.context.func = function;
        let compiled = self
            .context
            .compile(&*self.isa, &mut ControlPlane::default());
        debug_assert!(compiled.is_ok(), "{:?}", compiled.err());
        let compiled = compiled.ok()?;
        let is_symbol = |reloc: &&cranelift_codegen::FinalizedMachReloc| {
            reloc.kind == Reloc::Abs8
                && matches!(
                    reloc.target,
                    cranelift_codegen::FinalizedRelocTarget::ExternalName(ir::ExternalName::User(
                        _
                    ))
                )
        };
        let holes = compiled
            .buffer
            .relocs()
            .iter()
            .map(|reloc| is_symbol(&reloc).then_some(reloc.offset as usize));
        Some(Code {
            holes: holes.collect::<Option<_>>()?,
            bytes: compiled.code_buffer().to_vec(),
        })
    }

    /// The code can run after [`Self::seal`].
    pub fn place(&mut self, bytes: &[u8], name: impl FnOnce() -> String) -> Option<CodeAddress> {
        let address = self.memory.add(bytes)?;
        self.placed += bytes.len();
        if let Some(map) = &mut self.perf_map {
            // A profile with names missing is still a profile.
            let _ =
                map.write_all(format!("{:x} {:x} {}\n", address.0, bytes.len(), name()).as_bytes());
        }
        Some(address)
    }

    pub fn add(
        &mut self,
        function: ir::Function,
        name: impl FnOnce() -> String,
    ) -> Option<CodeAddress> {
        let code = self.compile(function)?;
        self.place(&code.bytes, name)
    }

    pub fn seal(&mut self) -> Option<()> {
        self.memory.seal()
    }
}
