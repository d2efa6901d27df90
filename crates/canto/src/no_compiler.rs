//! The compiler's interface, for as long as `canto-limbo` is empty: source is refused.

use std::io;

pub trait Files {
    fn read(&self, path: &str) -> io::Result<Vec<u8>>;
    #[allow(dead_code)]
    fn bundled(&self, _name: &str) -> Option<Vec<u8>> {
        None
    }
}
pub struct HostFiles;
impl Files for HostFiles {
    fn read(&self, path: &str) -> io::Result<Vec<u8>> {
        std::fs::read(path)
    }
}
#[derive(Default)]
#[allow(dead_code)]
pub struct Options {
    pub include_dirs: Vec<String>,
    pub inline: bool,
}
pub struct Output {
    pub module: canto_dis::Module,
    pub symbols: canto_dis::sbl::Symbols,
}
pub struct Compilation {
    pub output: Option<Output>,
}
impl Compilation {
    pub fn messages(&self, _: canto_source::Format) -> String {
        "compiling Limbo is not implemented yet".into()
    }
}
pub fn compile(_: &str, _: &dyn Files, _: &Options) -> Compilation {
    Compilation { output: None }
}
