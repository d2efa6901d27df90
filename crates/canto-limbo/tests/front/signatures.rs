//! Type signatures, against the values that Inferno's modules have.

use crate::checked;

/// The text and hash of the signature of `f`, in a module that has these members.
fn signature(members: &str) -> (String, u32) {
    let program = checked(&format!(
        "implement T; T: module {{ }}; M: module {{ {members} }}; m: M;"
    ));
    let types = &program.types;
    let f = types.modules[1]
        .functions
        .iter()
        .find(|member| types.link_name(member).ends_with('f'))
        .unwrap();
    (types.signature_text(f.ty), types.signature(f.ty).0)
}

#[test]
fn known_hashes() {
    for (members, text, hash) in [
        ("f: fn();", "f()n", 0x9cd7_1c5e),
        ("f: fn(s: string, *): int;", "f*(s)i", 0xac84_9033),
        (
            "FD: adt { fd: int; }; f: fn(s: string, mode: int): ref FD;",
            "f(s,i)Ra(fd:i)",
            0x8f47_7f99,
        ),
        (
            "f: fn(a, b: (int, string)): list of array of byte;",
            "f(t(i,s),@1)LAb",
            0x9044_14a0,
        ),
        (
            "P: adt { n: string; pick { A or B => v: int; C => r: real; D => } }; f: fn(p: ref P);",
            "f(Ra(n:s,A=>p(v:i)@1,B=>@2,C=>p(r:r)@1,D=>p()@1))n",
            0x939f_3074,
        ),
    ] {
        assert_eq!(signature(members), (text.into(), hash));
    }
}

#[test]
fn every_kind_of_type_has_its_text() {
    for (members, text) in [
        (
            "A: adt { n: int; }; B: adt { n: int; }; f: fn(a: A, b: B, c: chan of big);",
            "f(a(n:i),@1,CB)n",
        ),
        (
            "A: adt { next: cyclic ref A; K: con 1; f: fn(a: self ref A); };",
            "f(SRa(next:yR@1))n",
        ),
        (
            "A: adt[T] { e: T; }; f: fn[U, V](a: A[U], b: A[V], c: A[list of int], d: A[list of U]);",
            "f()(a()(e:P),@1,a()(e:Li),@2)n",
        ),
        (
            "A: adt { pick { B => } }; f: fn(b: ref A.B);",
            "f(Rp()a(,B=>@1))n",
        ),
        (
            "A: adt[T] { e: T; }; f: fn[U](a: A[U], b: A[string]): U;",
            "f()(a()(e:P),a()(e:s))P",
        ),
        (
            "E, F: exception; f: fn(x: fixed(0.5), y: fixed(1.0, 1e6)) raises (E, F);",
            "f(x.5,x.00048828125)(E,F)n",
        ),
        (
            "z, b: int; A: adt { g: fn(); }; f: fn(m: M);",
            "f(m{b:i;z:i;f:f(@1)n;g:f()n;})n",
        ),
    ] {
        assert_eq!(signature(members).0, text);
    }
}

#[test]
fn functions_are_in_import_order_and_joint_interfaces_are_united() {
    let program = checked(
        "implement A, B;
         A: module { z: fn(); Buf: adt { close: fn(); }; close: fn(); };
         B: module { z: fn(); init: fn(); };
         z() {} close() {} Buf.close() {} init() {}",
    );
    let exported = program
        .exported_functions
        .iter()
        .map(|id| &*program.functions[id.index()].name);
    assert_eq!(
        exported.collect::<Vec<_>>(),
        ["Buf.close", "close", "init", "z"]
    );
    assert_eq!(
        (&*program.name, program.entry),
        ("A+B", Some(program.exported_functions[2]))
    );
}
