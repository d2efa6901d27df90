//! The tools that are written in LIM, as modules ready to run.

use canto_dis::Module;
use canto_source::SourceMap;

use crate::syntax::ast::Expr;

/// Whose comments and literals Nanoweb expects. The numbers are those in `nanoweb.lim`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Syntax {
    /// Java, C and C++.
    #[default]
    Java = 0,
    Lim = 1,
    Limbo = 2,
}

/// The filter from a literate program to LaTeX.
pub fn nanoweb(syntax: Syntax) -> Module {
    bundled(
        "nanoweb.lim",
        include_str!("../programs/nanoweb.lim"),
        &[("syntax", syntax as i64)],
    )
}

/// The filter that lays out a LIM program.
pub fn pplim() -> Module {
    bundled("pplim.lim", include_str!("../programs/pplim.lim"), &[])
}

/// A LIM program takes no arguments, so `settings` replace the initial values of globals.
fn bundled(name: &str, text: &str, settings: &[(&str, i64)]) -> Module {
    let mut sources = SourceMap::new();
    let file = sources
        .add(name, text.into())
        .expect("a bundled program is UTF-8");
    let compiled = crate::parse(&sources, file).and_then(|mut program| {
        for global in &mut program.globals {
            if let Some(&(_, value)) = settings.iter().find(|(name, _)| *name == global.name.text) {
                global.value = Expr::Integer(value);
            }
        }
        crate::translate(program, &sources, file)
    });
    compiled.expect("the tests compile every bundled program")
}
