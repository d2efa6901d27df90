//! What only the native tier can get wrong, and that it is there at all.

use std::fs;
use std::process::Stdio;

use crate::harness::{ENGINES, canto, directory_with, run, wait};

/// A loop reads a pointer at 16(mp) that no instruction names to write. In its 900th round a function
/// stores a tuple at 12(mp), as Inferno's compiler has one do for `global = sys->tokenize(...)`.
const OVERWRITTEN_CONSTANT: &str = r#"
	load	0(mp),$0,20(mp)
	movw	$0,40(fp)
	movw	$0,44(fp)
	lenl	16(mp),48(fp)
	addw	48(fp),44(fp)
	frame	$3,52(fp)
	movw	40(fp),32(52(fp))
	call	52(fp),$16
	addw	$1,40(fp)
	bltw	40(fp),$1000,$3
	frame	$1,52(fp)
	movp	8(mp),32(52(fp))
	movw	44(fp),36(52(fp))
	lea	48(fp),16(52(fp))
	mcall	52(fp),$0,20(mp)
	ret
	bnew	32(fp),$900,$22
	mframe	20(mp),$1,36(fp)
	movp	4(mp),32(36(fp))
	movp	8(mp),36(36(fp))
	lea	12(mp),16(36(fp))
	mcall	36(fp),$1,20(mp)
	ret
	entry	0, 2
	desc	$0,24,"ec"
	desc	$1,40,"0080"
	desc	$2,56,"00c0"
	desc	$3,40,""
	var	@mp,24
	string	@mp+0,"$Sys"
	string	@mp+4,"a%b%c"
	string	@mp+8,"%d"
	module	Test
	link	2,0,0x4244b354,"init"
	ldts	@ldt,1
	word	@ldt+0,2
	ext	@ldt+4,0xac849033,"print"
	ext	@ldt+16,0x57338f20,"tokenize"
"#;

#[test]
fn data_that_looked_constant_can_still_take_a_result() {
    let directory = tempfile::tempdir().unwrap();
    fs::write(directory.path().join("test.s"), OVERWRITTEN_CONSTANT).unwrap();
    run(&mut canto(directory.path(), ["asm", "test.s"]), b"").success();
    for engine in ENGINES {
        let arguments = ["run", "--stress", "--audit", "--engine", engine, "test.dis"];
        let printed = run(&mut canto(directory.path(), arguments), b"").success();
        assert_eq!(printed, (3 * 99).to_string(), "{engine}");
    }
}

#[test]
fn hot_code_is_compiled_and_named_in_the_perf_map() {
    let fib = "fib(n: int): int { if(n < 2) return n; return fib(n-1) + fib(n-2); }";
    let directory = directory_with("for(i := 0; i < 20; i++) fib(i);", fib);
    let mut command = canto(
        directory.path(),
        ["run", "--stress", "--perf-map", "test.b"],
    );
    let mut child = command.stdin(Stdio::null()).spawn().unwrap();
    assert!(wait(&mut child).success());
    let path = format!("/tmp/perf-{}.map", child.id());
    let map = fs::read_to_string(&path).unwrap();
    fs::remove_file(path).unwrap();
    assert!(
        map.contains(": function at pc ") && map.contains(": loop at pc "),
        "{map}"
    );
}
