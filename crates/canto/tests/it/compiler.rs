//! `canto build`, `canto check` and `limbo`, and the code that they write.

use std::fs;
use std::process::Command;

use canto_dis::sbl::Symbols;
use canto_dis::{Module, Opcode};
use tempfile::TempDir;

use crate::harness::{ENGINES, Finished, canto, files_in, run};

const HEAD: &str = "implement M; include \"sys.m\"; sys: Sys; include \"draw.m\";
M: module { init: fn(nil: ref Draw->Context, nil: list of string); };\n";

const INIT: &str = "init(nil: ref Draw->Context, nil: list of string) { sys = load Sys Sys->PATH;";

/// A directory with `m.b` in it.
struct Project(TempDir);

impl Project {
    /// The declarations start on line 3.
    fn new(declarations: &str, init: &str) -> Self {
        let project = Self(tempfile::tempdir().unwrap());
        project.write(
            "m.b",
            &format!("{HEAD}{declarations}\n{INIT}\n{init}\n}}\n"),
        );
        project
    }

    fn hello() -> Self {
        Self::new("", r#"sys->print("hello\n");"#)
    }

    fn write(&self, name: &str, text: &str) {
        let path = self.0.path().join(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, text).unwrap();
    }

    fn read(&self, name: &str) -> Vec<u8> {
        fs::read(self.0.path().join(name)).unwrap()
    }

    fn text(&self, name: &str) -> String {
        String::from_utf8(self.read(name)).unwrap()
    }

    fn names(&self) -> String {
        let files = files_in(self.0.path());
        let names = files
            .iter()
            .map(|file| file.file_name().unwrap().to_str().unwrap());
        names.collect::<Vec<_>>().join(" ")
    }

    fn canto(&self, arguments: &str) -> Finished {
        run(&mut canto(self.0.path(), arguments.split(' ')), b"")
    }

    fn limbo(&self, arguments: &str) -> Finished {
        let mut command = Command::new(env!("CARGO_BIN_EXE_limbo"));
        run(
            command
                .current_dir(self.0.path())
                .args(arguments.split(' ')),
            b"",
        )
    }

    fn module(&self, flags: &str) -> Module {
        self.limbo(&format!("{flags} m.b")).success();
        Module::read(&self.read("m.dis")).unwrap()
    }

    /// The opcodes of a function, which must be compiled.
    fn code_of(&self, function: &str) -> String {
        let code = self.module("-g").code;
        let symbols = Symbols::read(&self.read("m.sbl")).unwrap();
        let own = (0..)
            .zip(code)
            .filter(|(pc, _)| symbols.function_at(*pc).unwrap().name == function);
        own.map(|(_, instruction)| instruction.op.name())
            .collect::<Vec<_>>()
            .join(" ")
    }

    #[track_caller]
    fn assert_prints(&self, expected: &str) {
        self.canto("build m.b").success();
        for engine in ENGINES {
            assert_eq!(
                self.canto(&format!("run --engine {engine} m.dis"))
                    .success(),
                expected,
                "{engine}"
            );
        }
    }
}

#[test]
fn outputs_are_named_as_inferno_names_them() {
    let project = Project::hello();
    project.write("src/other.b", &project.text("m.b"));
    project.limbo("-g m.b src/other.b").success();
    project.limbo("-S m.b").success();
    project.limbo("-go named.dis m.b").success();
    project.canto("build -g -o plain m.b").success();
    assert_eq!(
        project.names(),
        "m.b m.dis m.s m.sbl named.dis named.sbl other.dis other.sbl plain plain.sbl src"
    );
    assert_eq!(project.canto("run other.dis").success(), "hello\n");
}

#[test]
fn assembly_text_gives_the_same_module() {
    let project = Project::hello();
    let module = project.module("-c");
    project.limbo("-cSG m.b").success();
    assert!(project.text("m.s").contains("\t#m.b:5.0 init\n"));
    project.canto("asm -o again.dis m.s").success();
    assert_eq!(Module::read(&project.read("again.dis")).unwrap(), module);
    assert!(module.flags.must_compile && project.module("-C").flags.dont_compile);
}

#[test]
fn a_failed_file_keeps_its_old_output_and_stops_no_other() {
    let project = Project::hello();
    project.write("bad.b", &project.text("m.b").replace("print", "pront"));
    project.write("bad.dis", "old");
    let finished = project.limbo("bad.b absent.b m.b");
    finished.assert_failure(1, "bad.b:5:");
    assert!(finished.stderr.find("bad.b") < finished.stderr.find("absent.b"));
    assert_eq!(project.text("bad.dis"), "old");
    assert_eq!(project.names(), "bad.b bad.dis m.b m.dis");
}

#[test]
fn impossible_outputs_are_refused() {
    let project = Project::hello();
    project
        .limbo("-o x.dis m.b m.b")
        .assert_failure(2, "takes one source file");
    project
        .limbo("-o m.b m.b")
        .assert_failure(1, "would replace the source");
    project
        .limbo("-o /dev/full m.b")
        .assert_failure(1, "No space left");
    project
        .limbo("-o no/m.dis m.b")
        .assert_failure(1, "cannot write no/m.dis");
    project.limbo("-t M m.b").assert_failure(2, "C stubs");
    assert_eq!(project.canto("check m.b").success(), "");
    assert_eq!(project.names(), "m.b");
}

#[test]
fn options_choose_the_messages() {
    let project = Project::new("", "unused := 1;");
    assert_eq!(project.limbo("m.b").stderr, "");
    assert!(project.limbo("-ww m.b").stderr.contains("warning"));
    let json = project
        .canto("check -w --message-format json m.b")
        .success();
    assert!(json.starts_with('{') && json.contains("unused"), "{json}");

    let project = Project::new("", &"if(\"s\") exit;\n".repeat(30));
    let count = |finished: Finished| finished.stderr.matches(": error: ").count();
    assert!(project.limbo("m.b").stderr.contains("10 more not shown"));
    assert_eq!(count(project.limbo("-e m.b")), 30);
    assert_eq!(count(project.canto("check m.b")), 30);

    let project = Project::new("N: adt { next: ref N; };", "n := ref N; n.next = n;");
    project.limbo("m.b").success();
    project.limbo("-y m.b").assert_failure(1, "cyclic");
}

#[test]
fn only_functions_that_cannot_fail_are_inlined() {
    let project = Project::new(
        "least(a, b: int): int { if(a < b) return a; return b; }\nratio(a, b: int): int { return a / b; }",
        "n := len Sys->PATH; ratio(least(n, 9), n - 4);",
    );
    let calls = |flags| {
        project
            .module(flags)
            .code
            .iter()
            .filter(|each| each.op == Opcode::Call)
            .count()
    };
    assert_eq!((calls("-i"), calls("-g")), (2, 1));
    let finished = project.canto("run m.dis");
    finished.assert_failure(2, "ratio (m.b:4)");
    finished.assert_failure(2, "init (m.b:6)");
}

#[test]
fn code_is_as_short_as_it_should_be() {
    let cases = [
        (
            "for(i := 0; i < n; i++) g += i;",
            "movw bgew addw addw bltw ret",
        ),
        (
            "if(n) { if(g) g = 1; else g = 2; } else g = 3; g++;",
            "beqw beqw movw jmp movw jmp movw addw ret",
        ),
        (
            "if(0) g = 1; while(1) if(g++ > n) break; return; g = 2;",
            "movw addw blew ret",
        ),
        ("{ t := s; g = len t; }", "movp lenc ret"),
        (
            "s = s + \"a\" + \"b\"[n:]; s[len s] = n;",
            "addc lenc movp slicec addc lenc insc ret",
        ),
        (
            "(a, b) := pair(); g = a + len b;",
            "frame lea call lenc addw ret",
        ),
    ];
    for (body, expected) in cases {
        let declarations = format!(
            "g: int; pair(): (int, string) {{ g++; return (1, nil); }} f(n: int, s: string) {{ {body} }}"
        );
        assert_eq!(
            Project::new(&declarations, "f(1, nil);").code_of("f"),
            expected,
            "{body}"
        );
    }
}

#[test]
fn blocks_share_slots() {
    let frame_size = |count| {
        let blocks = r#"{ n := len Sys->PATH; s := string n; sys->print("%s", s); }"#.repeat(count);
        let module = Project::new("", &blocks).module("-i");
        module.types[module.entry.unwrap().frame.index()].size
    };
    assert_eq!(frame_size(1), frame_size(50));
}

#[test]
fn import_tables_are_cut_down_unless_a_handle_can_escape() {
    let imports = |members: &str| {
        let declarations = format!("P: module {{ z: fn(); n: int; a: fn(); {members} }};");
        let module =
            Project::new(&declarations, "p := load P \"p\"; p->z(); if(0) p->b(nil);").module("-i");
        let table = module.imports.unwrap().pop().unwrap();
        table
            .into_iter()
            .map(|import| import.name)
            .collect::<Vec<_>>()
    };
    assert_eq!(imports("b: fn(s: string);"), ["b", "z"]);
    assert_eq!(imports("b: fn(p: P);"), [".mp", "a", "b", "z"]);
}

#[test]
fn symbols_describe_variables() {
    let project = Project::new(
        "P: adt { x: int; r: real; }; g: ref P;",
        "p := P(1, 2.0); g = ref p;",
    );
    project.limbo("-g m.b").success();
    let symbols = Symbols::read(&project.read("m.sbl")).unwrap();
    let canto_dis::sbl::Type::Adt(adt) = &symbols.types[0] else {
        panic!("{symbols:?}")
    };
    assert_eq!(
        (adt.name.as_str(), adt.size, adt.fields[1].offset),
        ("P", 16, 8)
    );
    assert_eq!(symbols.functions[0].locals[0].name, "p");
    assert!(
        symbols
            .globals
            .iter()
            .any(|global| global.name == "g" && global.range.start.line == 3)
    );
}

#[test]
fn an_initialiser_is_compiled_once_for_all_its_labels() {
    let nested = (0..40).fold("n".to_owned(), |inner, _| {
        format!("len array[] of {{0 or 2 => {inner}}}")
    });
    let init = format!(
        r#"n := 0; a := array[] of {{5 or 1 to 2 or 3 or 0 => ++n}}; if(n == 0) n = {nested};
        for(i := 0; i < len a; i++) sys->print("%d", a[i]);
        {{ a = array[n - 4] of {{0, 0}}; }} exception e {{ "*" => sys->print(" %s\n", e); }}"#
    );
    Project::new("", &init).assert_prints("523401 array bounds error\n");
}

/// Middle and indirect operands reach only 64 KiB.
#[test]
fn frames_data_and_objects_can_be_huge() {
    let declarations =
        "A: adt { a, b, c, d, e, f, g, h: big; }; B: adt { a, b, c, d, e, f, g, h: A; };
        C: adt { a, b, c, d, e, f, g, h: B; }; D: adt { a, b, c, d, e, f, g, h, i: C; };
        E: adt { a, b: D; n: int; s: string; r: real; p: ref E; }; e: E; last: ref E;";
    let init = r#"l: E; l.n = 2; e.n = 3; l.s = "l"; e.s = "e"; e.r = 1.5; l.r = e.r * e.r;
        last = ref l; l.p = last; last.n = l.n - e.n * l.p.n; last.s = e.s + l.s + last.s;
        if(l.n < e.n && e.s < l.s) sys->print("%d %s %g\n", l.p.n, last.s, l.r - e.r);
        { last = nil; last.n++; } exception x { "*" => sys->print("%s\n", x); }"#;
    Project::new(declarations, init).assert_prints("-4 ell .75\ndereference of nil\n");
}

#[test]
fn a_module_too_large_for_its_file_is_refused() {
    let project = Project::new("table := array[100000000] of {* => 1};", "table[0]++;");
    project
        .limbo("m.b")
        .assert_failure(1, "m.b:3:1: error: the value of `table` is too large");
    Project::new(
        "table := array[1000000] of {7 => 1, * => 0};",
        r#"sys->print("%d\n", table[7]);"#,
    )
    .assert_prints("1\n");
}
