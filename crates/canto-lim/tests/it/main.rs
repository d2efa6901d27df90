//! The compiler alone. Programs are run by the tests of the `canto` crate.

mod errors;
mod robustness;

use canto_dis::Module;
use canto_source::{Format, SourceMap};

/// A module that has passed the verifier, or the messages.
fn compile(text: impl AsRef<[u8]>) -> Result<Module, String> {
    let mut sources = SourceMap::new();
    let file = sources
        .add("p.lim", text.as_ref().into())
        .map_err(|error| error.to_string())?;
    let module = canto_lim::compile(&sources, file)
        .map_err(|errors| Format::Text.render(&sources, &errors))?;
    module.clone().verify().unwrap();
    Ok(module)
}
