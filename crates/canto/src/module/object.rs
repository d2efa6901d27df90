//! Taking a `.dis` file, or saying helpfully why not.

use canto_dis::{Module, Opcode, Operand, ReadError, ReadErrorKind, Verified, VerifyError, frame};

/// How an unsigned and a signed module begin.
const MAGICS: [&[u8]; 2] = [b"\xc0\x0c\x80\x30", b"\xc0\x0e\x17\x22"];

const RECOMPILE: &str = "compile its source again with `canto build`";

pub fn is_object_code(name: &str, bytes: &[u8]) -> bool {
    name.ends_with(".dis") || MAGICS.iter().any(|magic| bytes.starts_with(magic))
}

/// Why bytes are not a module that can run. It displays as the error string of a `load`.
#[derive(Debug, thiserror::Error)]
pub enum Refusal {
    #[error("bad magic")]
    Empty,
    #[error("{}", .0.kind)]
    Unreadable(ReadError),
    #[error("implausible Dis file: it has 64-bit words")]
    WideWords,
    #[error("bad code verification: {0}")]
    Unsound(VerifyError),
}

pub fn decode(bytes: &[u8]) -> Result<Verified, Refusal> {
    let module = Module::read(bytes).map_err(|mut error| {
        if bytes.is_empty() {
            return Refusal::Empty;
        } else if MAGICS.iter().any(|magic| magic.starts_with(bytes)) {
            error.kind = ReadErrorKind::Truncated;
        }
        Refusal::Unreadable(error)
    })?;
    if has_wide_words(&module) {
        return Err(Refusal::WideWords);
    }
    module.verify().map_err(Refusal::Unsound)
}

/// Inferno's 64-bit forks keep the magic number, but double every offset in a frame's header. So
/// their calls put the address of the result where the first argument belongs, which ours never do.
fn has_wide_words(module: &Module) -> bool {
    let passes_result_at = |offset: i32| {
        module
            .code
            .windows(2)
            .any(|pair| match (pair[0].op, pair[0].dst, pair[1].op) {
                (
                    Opcode::Lea,
                    Operand::FpIndirect { base, field },
                    Opcode::Call | Opcode::Mcall,
                ) => field.0 == offset && pair[1].src == Operand::Fp(base),
                _ => false,
            })
    };
    !passes_result_at(frame::RESULT.0) && passes_result_at(2 * frame::RESULT.0)
}

impl Refusal {
    /// The whole story, for the person who named the file.
    pub fn explain(&self, name: &str) -> String {
        match self {
            Refusal::Empty => format!("{name} is empty; {RECOMPILE}"),
            Refusal::WideWords => {
                format!(
                    "{name} has 64-bit words, so it is from one of Inferno's forks; canto runs 32-bit modules: {RECOMPILE}"
                )
            }
            Refusal::Unsound(error) => format!("{name} is not safe to run: {error}"),
            Refusal::Unreadable(error) => match error.kind {
                ReadErrorKind::BadMagic => format!(
                    "{name} is not a Dis module (bad magic); if it is Limbo source, give it a name that ends in .b"
                ),
                ReadErrorKind::Obsolete => format!(
                    "{name} is in an obsolete Dis format, older than Inferno's Fourth Edition; {RECOMPILE}"
                ),
                ReadErrorKind::Truncated => format!(
                    "{name} is truncated: it ends in the {}; copy it again, or {RECOMPILE}",
                    error.section
                ),
                ReadErrorKind::TooLarge => format!("{name}: {}", error.kind),
                ReadErrorKind::Malformed(_) => format!(
                    "{name}: {error}; it is damaged, or from a fork of Inferno with 64-bit words"
                ),
            },
        }
    }
}
