//! `$Math`. The elementary functions are libm's, so they give the same bits on every host.

mod control;
mod encoding;
mod gemm;
mod scalar;
mod vector;

use canto_vm::Fault;
use canto_vm::builtin::{Builtin, BuiltinModule, Math};

const GEMM_ARGUMENTS: &str = "wwwwwfpwpwfpw";

fn invalid_argument() -> Fault {
    Fault::text("invalid math argument")
}

pub(crate) fn module() -> BuiltinModule {
    let unary = [
        ("acos", Math::Unary(libm::acos)),
        ("acosh", Math::Unary(scalar::acosh)),
        ("asin", Math::Unary(libm::asin)),
        ("asinh", Math::Unary(libm::asinh)),
        ("atan", Math::Unary(libm::atan)),
        ("atanh", Math::Unary(libm::atanh)),
        ("cbrt", Math::Unary(libm::cbrt)),
        ("ceil", Math::Ceil),
        ("cos", Math::Unary(libm::cos)),
        ("cosh", Math::Unary(libm::cosh)),
        ("erf", Math::Unary(libm::erf)),
        ("erfc", Math::Unary(libm::erfc)),
        ("exp", Math::Unary(libm::exp)),
        ("expm1", Math::Unary(libm::expm1)),
        ("fabs", Math::Abs),
        ("floor", Math::Floor),
        ("j0", Math::Unary(libm::j0)),
        ("j1", Math::Unary(libm::j1)),
        ("log", Math::Unary(libm::log)),
        ("log10", Math::Unary(libm::log10)),
        ("log1p", Math::Unary(libm::log1p)),
        ("sin", Math::Unary(libm::sin)),
        ("sinh", Math::Unary(libm::sinh)),
        ("sqrt", Math::Sqrt),
        ("tan", Math::Unary(libm::tan)),
        ("tanh", Math::Unary(libm::tanh)),
        ("y0", Math::Unary(libm::y0)),
        ("y1", Math::Unary(libm::y1)),
    ];
    let binary = [
        ("atan2", Math::Binary(libm::atan2)),
        ("copysign", Math::Binary(f64::copysign)),
        ("fdim", Math::Binary(|x, y| if x > y { x - y } else { 0.0 })),
        ("fmax", Math::Binary(|x, y| if x > y { x } else { y })),
        ("fmin", Math::Binary(|x, y| if x < y { x } else { y })),
        ("fmod", Math::Binary(libm::fmod)),
        ("hypot", Math::Binary(libm::hypot)),
        ("nextafter", Math::Binary(libm::nextafter)),
        ("pow", Math::Binary(libm::pow)),
        ("remainder", Math::Binary(libm::remainder)),
    ];
    let mut functions = vec![
        Builtin::new("FPcontrol", 0x6584767b, "ww", "w", control::set_control),
        Builtin::new("FPstatus", 0x6584767b, "ww", "w", control::set_status),
        Builtin::new("bits32real", 0x40a58596, "w", "f", encoding::bits32real),
        Builtin::new("bits64real", 0x5463c72c, "l", "f", encoding::bits64real),
        Builtin::new("dot", 0xfeca4db6, "pp", "f", vector::dot),
        Builtin::new("export_int", 0x3f1d94ee, "pp", "", encoding::export_int),
        Builtin::new("export_real", 0xd1fb0c8c, "pp", "", encoding::export_real),
        Builtin::new(
            "export_real32",
            0xd1fb0c8c,
            "pp",
            "",
            encoding::export_real32,
        ),
        Builtin::new("finite", 0x7b2e5f52, "f", "w", scalar::finite),
        Builtin::new("gemm", 0x53b8cd34, GEMM_ARGUMENTS, "", gemm::gemm),
        Builtin::new("getFPcontrol", 0x616977e8, "", "w", control::control),
        Builtin::new("getFPstatus", 0x616977e8, "", "w", control::status),
        Builtin::new("iamax", 0xa5fc2e4d, "p", "w", vector::iamax),
        Builtin::new("ilogb", 0x7b2e5f52, "f", "w", scalar::ilogb),
        Builtin::new("import_int", 0x3f1d94ee, "pp", "", encoding::import_int),
        Builtin::new("import_real", 0xd1fb0c8c, "pp", "", encoding::import_real),
        Builtin::new(
            "import_real32",
            0xd1fb0c8c,
            "pp",
            "",
            encoding::import_real32,
        ),
        Builtin::new("isnan", 0x7b2e5f52, "f", "w", scalar::isnan),
        Builtin::new("jn", 0xb61ffc5b, "wf", "f", scalar::jn),
        Builtin::new("lgamma", 0x6e97c646, "f", "wf", scalar::lgamma),
        Builtin::new("modf", 0x6e97c646, "f", "wf", scalar::modf),
        Builtin::new("norm1", 0x1629207e, "p", "f", vector::norm1),
        Builtin::new("norm2", 0x1629207e, "p", "f", vector::norm2),
        Builtin::new("pow10", 0x40a58596, "w", "f", scalar::pow10),
        Builtin::new("realbits32", 0x7b2e5f52, "f", "w", encoding::realbits32),
        Builtin::new("realbits64", 0x9589d476, "f", "l", encoding::realbits64),
        // A thread that rounds otherwise than to nearest never runs native code.
        Builtin::new("rint", 0xa1d1fe48, "f", "f", control::rint)
            .natively(Math::Unary(f64::round_ties_even)),
        Builtin::new("scalbn", 0x64fa84ba, "fw", "f", scalar::scalbn),
        Builtin::new("sort", 0x0fc7c7b8, "pp", "", vector::sort),
        Builtin::new("yn", 0xb61ffc5b, "wf", "f", scalar::yn),
    ];
    functions.extend(unary.map(|(name, math)| Builtin::math(name, 0xa1d1fe48, math)));
    functions.extend(binary.map(|(name, math)| Builtin::math(name, 0xf293f6cf, math)));
    BuiltinModule {
        name: "Math",
        functions,
    }
}
