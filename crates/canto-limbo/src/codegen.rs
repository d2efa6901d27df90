//! From the checked program to a Dis module.

use canto_source::{Diagnostic, SourceMap};

use crate::tree::Program;
use crate::{Options, Output};

pub fn generate(_: &Program, _: &SourceMap, _: &Options) -> Result<Output, Vec<Diagnostic>> {
    Err(vec![Diagnostic::unplaced(
        "code generation is not implemented yet",
    )])
}
