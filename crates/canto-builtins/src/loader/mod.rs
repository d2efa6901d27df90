//! `$Loader`: examining loaded modules, and building new ones.

mod draft;
mod inst;

use canto_dis::Module;
use canto_vm::builtin::{Builtin, BuiltinModule, Call, Reply, Value};

use crate::Answer;
use crate::lengthy::reserve;

pub(crate) fn module() -> BuiltinModule {
    let functions = vec![
        Builtin::new("compile", 0x9af56bb1, "pw", "w", draft::compile),
        Builtin::new("dnew", 0x62a7cf80, "wp", "p", draft::new_data),
        Builtin::new("ext", 0xcd936c80, "pwww", "w", draft::export),
        Builtin::new("ifetch", 0xfb64be19, "p", "p", |call| {
            examine(call, instructions)
        }),
        Builtin::new("link", 0xe2473595, "p", "p", |call| examine(call, links)),
        Builtin::new("newmod", 0x6de26f71, "pwwpp", "p", draft::new_module),
        Builtin::new("tdesc", 0xb933ef75, "p", "p", |call| examine(call, layouts)),
        Builtin::new("tnew", 0xc1d58785, "pwp", "w", draft::add_layout),
    ];
    BuiltinModule {
        name: "Loader",
        functions,
    }
}

fn examine(call: &mut Call, describe: fn(&Module) -> Value) -> Answer {
    let handle = call.ptr(0);
    if handle.is_nil() {
        return Ok(Reply::Error(Value::Nil, "nil mp".into()));
    }
    if let Some(draft) = call.heap.attachment::<draft::Shared>(handle) {
        return Ok(describe(&draft.borrow().module).into());
    }
    let Some(loaded) = call.module_of(handle).cloned() else {
        return Ok(Reply::Error(Value::Nil, "built-in module".into()));
    };
    let module = &loaded.program.module;
    let _room = reserve(call, module.code.len() * 6 * size_of::<Value>())?;
    Ok(describe(module).into())
}

fn instructions(module: &Module) -> Value {
    Value::Array(inst::LAYOUT, module.code.iter().map(inst::encode).collect())
}

fn layouts(module: &Module) -> Value {
    let layouts = module.types.iter().map(|layout| {
        let map = match &layout.map[..] {
            [] => Value::Nil,
            map => map.to_vec().into(),
        };
        Value::Tuple(vec![(layout.size as i32).into(), map])
    });
    Value::Array("wp", layouts.collect())
}

/// Last to first, as Inferno gives them.
fn links(module: &Module) -> Value {
    let links = module.links.iter().rev().map(|link| {
        let (pc, frame) = link
            .entry
            .map_or((-1, -1), |entry| (entry.pc.0 as i32, entry.frame.0 as i32));
        let signature = link.signature.0 as i32;
        Value::Tuple(vec![
            link.name.as_str().into(),
            signature.into(),
            pc.into(),
            frame.into(),
        ])
    });
    Value::Array("pwww", links.collect())
}
