//! `$Sys`. Each function is declared here with its signature and its layouts, which the tests
//! compare with `sys.m`.

mod control;
mod file;
mod format;
mod network;
mod print;
mod space;
mod stat;
mod text;
mod transfer;

use canto_vm::Fault;
use canto_vm::builtin::{Builtin, BuiltinModule, Intrinsic, Reply};

use crate::dev::srv;

type Answer = Result<Reply, Fault>;

pub(crate) fn module() -> BuiltinModule {
    let functions = vec![
        Builtin::new("announce", 0x0b7c4ac0, "p", "w(ppp)", network::announce),
        Builtin::new("aprint", 0x77442d46, "p", "p", print::aprint),
        Builtin::new("bind", 0x66326d91, "ppw", "w", space::bind),
        Builtin::new("byte2char", 0x3d6094f9, "pw", "www", text::byte2char)
            .known_as(Intrinsic::ByteToChar),
        Builtin::new("char2byte", 0x2ba5ab41, "wpw", "w", text::char2byte)
            .known_as(Intrinsic::CharToByte),
        Builtin::new("chdir", 0xc6935858, "p", "w", space::chdir),
        Builtin::new("create", 0x54db77d9, "pww", "p", file::create),
        Builtin::new("dial", 0x29e90174, "pp", "w(ppp)", network::dial),
        Builtin::new("dirread", 0x72210d71, "p", "wp", stat::dirread),
        Builtin::new("dup", 0x6584767b, "ww", "w", file::dup),
        Builtin::new("export", 0x6fc6dc03, "ppw", "w", space::export),
        Builtin::new("fauth", 0x20ccc34b, "pp", "p", space::fauth),
        Builtin::new("fd2path", 0x749c6042, "p", "p", file::fd2path),
        Builtin::new("fildes", 0x1478f993, "w", "p", file::fildes),
        Builtin::new("file2chan", 0x9f34d686, "pp", "p", srv::file2chan),
        Builtin::new("fprint", 0xf46486c8, "pp", "w", print::fprint),
        Builtin::new("fstat", 0xda4499c2, "p", stat::RESULT, stat::fstat),
        Builtin::new("fversion", 0xfe9c0a06, "pwp", "wp", space::fversion),
        Builtin::new("fwstat", 0x50a6c7e0, stat::CHANGE, "w", stat::fwstat),
        Builtin::new("iounit", 0x5583b730, "p", "w", file::iounit),
        Builtin::new("listen", 0xb97416e0, "(ppp)", "w(ppp)", network::listen),
        Builtin::new("millisec", 0x616977e8, "", "w", control::millisec),
        Builtin::new("mount", 0x74c17b3a, "pppwp", "w", space::mount),
        Builtin::new("open", 0x8f477f99, "pw", "p", file::open),
        Builtin::new("pctl", 0x05df27fb, "wp", "w", control::pctl),
        Builtin::new("pipe", 0x1f2c52ea, "p", "w", file::pipe),
        Builtin::new("pread", 0x09d8aac6, "ppwl", "w", transfer::pread),
        Builtin::new("print", 0xac849033, "p", "w", print::print),
        Builtin::new("pwrite", 0x09d8aac6, "ppwl", "w", transfer::pwrite),
        Builtin::new("read", 0x7cfef557, "ppw", "w", transfer::read),
        Builtin::new("readn", 0x7cfef557, "ppw", "w", transfer::readn),
        Builtin::new("remove", 0xc6935858, "p", "w", file::remove),
        Builtin::new("seek", 0xaeccaddb, "plw", "l", file::seek),
        Builtin::new("sleep", 0xe67bf126, "w", "w", control::sleep),
        Builtin::new("sprint", 0x4c0624b6, "p", "p", print::sprint),
        Builtin::new("stat", 0x319328dd, "p", stat::RESULT, stat::stat),
        Builtin::new("stream", 0xb9e8f9ea, "ppw", "w", transfer::stream),
        Builtin::new("tokenize", 0x57338f20, "pp", "wp", text::tokenize),
        Builtin::new("unmount", 0x21e337e3, "pp", "w", space::unmount),
        Builtin::new("utfbytes", 0x01d4a1f4, "pw", "w", text::utfbytes),
        Builtin::new("werrstr", 0xc6935858, "p", "w", control::werrstr),
        Builtin::new("write", 0x7cfef557, "ppw", "w", transfer::write),
        Builtin::new("wstat", 0x56b02096, stat::CHANGE, "w", stat::wstat),
    ];
    BuiltinModule {
        name: "Sys",
        functions,
    }
}
