//! The built-in modules against their bundled `.m` files: the same functions, signatures and layouts.

use std::collections::BTreeMap;
use std::io;

use canto_builtins::MODULES;
use canto_dis::Signature;
use canto_limbo::types::{Type, TypeId, Types};
use canto_limbo::{Files, Options};
use canto_source::Format;
use canto_vm::builtin::Layout;

const SOURCE: &str = r#"
implement Probe;
include "sys.m"; include "math.m"; include "ipints.m"; include "crypt.m";
include "keyring.m"; include "srv.m"; include "loader.m";
Probe: module { init: fn(); };
init()
{
	load Sys ""; load Math ""; load IPints ""; load Crypt ""; load Keyring ""; load Srv ""; load Loader "";
}
"#;

struct Bundled;

impl Files for Bundled {
    fn read(&self, path: &str) -> io::Result<Vec<u8>> {
        (path == "probe.b")
            .then(|| SOURCE.into())
            .ok_or(io::ErrorKind::NotFound.into())
    }

    fn bundled(&self, name: &str) -> Option<Vec<u8>> {
        canto_library::interface(name).map(Into::into)
    }
}

/// A type as the built-in modules write its layout.
fn letters(types: &Types, ty: TypeId) -> String {
    match types.get(ty) {
        Type::None => String::new(),
        Type::Byte => "b".into(),
        Type::Int => "w".into(),
        Type::Big => "l".into(),
        Type::Real => "f".into(),
        _ if types.is_pointer(ty) => "p".into(),
        _ => {
            let members = types.member_types(ty).into_iter();
            format!(
                "({})",
                members
                    .map(|member| letters(types, member))
                    .collect::<String>()
            )
        }
    }
}

fn shape(
    signature: Signature,
    arguments: &str,
    result: &str,
) -> impl PartialEq + std::fmt::Debug + use<> {
    (
        signature,
        Layout::parse(arguments).fields,
        Layout::parse(result).fields,
    )
}

#[test]
fn every_built_in_module_is_as_its_interface_declares() {
    let checked = canto_limbo::check("probe.b", &Bundled, &Options::default());
    let messages = checked.messages(Format::Text);
    let types = checked.output.expect(&messages).types;
    for (path, build) in MODULES {
        let module = build();
        assert_eq!(&path[1..], module.name);
        let interface = types
            .modules
            .iter()
            .find(|declared| types.name(declared.name) == module.name);
        let mut declared = BTreeMap::new();
        for member in &interface.unwrap().functions {
            let function = types.function(member.ty).unwrap();
            let arguments = function
                .arguments
                .iter()
                .map(|argument| letters(&types, argument.ty));
            let (arguments, result) = (
                arguments.collect::<String>(),
                letters(&types, function.result),
            );
            declared.insert(
                types.link_name(member),
                shape(types.signature(member.ty), &arguments, &result),
            );
        }
        for function in module.functions {
            let built = shape(function.signature, function.arguments, function.result);
            assert_eq!(
                declared.remove(function.name),
                Some(built),
                "{path}->{}",
                function.name
            );
        }
        assert!(declared.is_empty(), "{path} lacks {:?}", declared.keys());
    }
}
