use super::{assemble, parse, print};
use crate::{DataValue, Instruction, Module, Offset, Opcode, Operand};

/// Every directive, as the printer writes it.
const EVERYTHING: &str = r#"#0
	load	0(mp),$0,44(fp)
	newcw	$3,4(40(fp))
	addw	$-1,8(0(mp))
	ret
	entry	0, 1
	stack	77
	signer	"00ff"
	mustcompile
	desc	$0,64,"c0"
	desc	$1,48,""
	var	@mp,64
	string	@mp+0,"é\z\t\"\\\x01\xff"
	array	@mp+4,$1,2
	indir	@mp+4,1
	byte	@mp+0,1,255
	apop
	word	@mp+8,-1,7
	long	@mp+16,-9223372036854775808
	real	@mp+24,.1,-0,-Infinity,NaN,NaN(0xfff8000000000000)
	module	A+B
	link	-1,-1,0x1,".mp"
	link	1,0,0xfedcba98,"init"
	ldts	@ldt,2
	word	@ldt+0,1
	ext	@ldt+4,0xac849033,"print"
	word	@ldt+1,0
	exceptions	1
	exception	0, 2, 40, -1, 2, 1
	exctab	"A.0.E", 2
	exctab	"a\"b*", 3
	exctab	*, -1
	source	"/a b/c.b"
"#;

fn module(body: &str) -> Module {
    parse(format!("module M\n{body}").as_bytes()).unwrap()
}

/// Each message, after the text from where it points to the end of that line.
fn complaints(body: &str) -> Vec<String> {
    let text = format!("module M\n{body}");
    let errors = assemble(text.as_bytes()).unwrap_err();
    let describe = |error: &super::Error| {
        let rest = error
            .span
            .as_ref()
            .and_then(|span| text[span.start..].lines().next());
        format!("{} <- {error}", rest.unwrap_or_default())
    };
    errors.iter().map(describe).collect()
}

#[test]
fn prints_what_it_parsed() {
    let module = Module::read(&assemble(EVERYTHING.as_bytes()).unwrap()).unwrap();
    assert_eq!(print(&module), EVERYTHING);
}

#[test]
fn any_operands_of_any_opcode_come_back_in_their_places() {
    let mut original = module("");
    for &op in Opcode::ALL {
        for present in 0..8 {
            let [src, mid, dst] = [1, 2, 4].map(|bit| match present & bit {
                0 => Operand::None,
                _ => Operand::Fp(Offset(bit)),
            });
            original.code.push(Instruction::new(op, src, mid, dst));
        }
    }
    assert_eq!(parse(print(&original).as_bytes()).unwrap(), original);
}

#[test]
fn names_and_expressions_stand_for_numbers() {
    let named = "define four,2*2\nvar a,four\nvar b,4\ndesc data,8\ndesc locals,40\n\
        top: frame locals,*b(mp)\njmp out\nmovw $1+2*3<<1|~-1,b+(8-4)%3(fp)\nout:\njmp $top";
    let plain = "var @mp,8\ndesc $0,8\ndesc $1,40\n\
        frame $1,0(4(mp))\njmp $3\nmovw $0xe,5(fp)\njmp $0";
    assert_eq!(module(named), module(plain));
}

#[test]
fn reads_the_oddities_of_infernos_compiler() {
    assert_eq!(module("movw -$2,4(fp)").code[0].src, Operand::Imm(-3));

    let table = module("casel 8(fp),16(mp)\nword @mp+16,1,-1,4294967296,5,9");
    assert_eq!(
        table.data[0].value,
        DataValue::Words(vec![1, 0, -1, -1, 0, 1, 5, 0, 9])
    );

    let raw = module(
        "exception 0,1,4,-1,2,0\nexctab \"a\"b\", 1\nexctab \"\\q\n#\", 2\nsource \"C:\\inferno\"\n",
    );
    let labels: Vec<_> = raw.handlers[0]
        .labels
        .iter()
        .map(|label| &label.pattern)
        .collect();
    assert_eq!(labels, ["a\"b", "\\q\n#"]);
    assert_eq!(raw.source.unwrap(), "C:\\inferno");
}

#[test]
fn each_mistake_costs_one_message() {
    let text = "mov $1,4(fp)\nret $1\njmp nowhere\nmovw 1,4(fp)\naddw $1,$40000,4(fp)\n\
        movw $1<<29,4(fp)\nlea 70000(4(fp)),8(fp)\nbyte 0,256\nword 0,1/0\nstring 0,\"\\q\"\n\
        desc $0,4,\"8\"\nmodule N\nexctab *,1\nret";
    let expected = [
        "mov $1,4(fp) <- `mov` is neither an instruction nor a directive",
        "ret $1 <- `ret` takes no operands",
        "nowhere <- `nowhere` is not defined",
        "1,4(fp) <- write `$n` for a number, `n(fp)` or `n(mp)` for memory",
        "addw $1,$40000,4(fp) <- `$40000` cannot be a middle operand, which has 16 bits and is never indirect",
        "1<<29,4(fp) <- 536870912 does not fit in 30 bits",
        "70000(4(fp)),8(fp) <- both offsets of an indirect operand must be from 0 to 65535",
        "256 <- 256 does not fit in 8 bits",
        "1/0 <- division by zero",
        "\\q\" <- unknown escape",
        "\"8\" <- expected pairs of hexadecimal digits",
        "module N <- a module has only one `module`",
        "exctab *,1 <- `exctab` must follow an `exception`",
    ];
    assert_eq!(complaints(text), expected);
}

#[test]
fn refuses_what_would_not_load() {
    assert!(complaints("ret\njmp $9")[0].starts_with("jmp $9 <- instruction 1: `jmp`"));
    assert_eq!(
        complaints("desc $1,4"),
        [" <- there is a descriptor 1, but no descriptor 0"]
    );
    assert_eq!(
        complaints("a: ret\na: ret"),
        ["a: ret <- `a` is defined twice"]
    );
    let deep = complaints(&format!("jmp ${}", "(".repeat(100_000)));
    assert!(deep[0].ends_with("the expression nests more than 100 deep"));
}
