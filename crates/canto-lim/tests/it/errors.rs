//! The wording of static errors, each snapshot showing the program above its messages.

fn messages(text: &str) -> String {
    format!("{text}\n\n{}", crate::compile(text).map(drop).unwrap_err())
}

#[test]
fn the_two_common_slips() {
    insta::assert_snapshot!(messages(
        "PROC A() IS Rd('a'); END;
PROC B() IS DO Rd('a'); | Rd('b') OD END;
PROC C() IS TIL Eof(); DO EVAL Rd() END END;
PROC D IS SKIP END;
PROC E() IS A; B() END;
PROC F() IS x:G END;"
    ));
}

#[test]
fn grammar() {
    insta::assert_snapshot!(messages(
        "PROC A() IS DO Rd('a') END;
PROC B() IS Rd('a') Rd('b') END;
PROC C() IS x = 1 END;
PROC D() IS x, y := 1 + 2 END;
PROC E() IS SKIP end;
PROC (x):F() IS SKIP END;
PROC G() IS SKIP END
PROC H() IS 1 ->"
    ));
}

#[test]
fn tokens() {
    insta::assert_snapshot!(messages(
        r#"PROC A() IS Wr('é'); Wr(''); Wr("\q"); Wr('\400'); Wr('\xg') END;
PROC B() IS x != 18446744073709551616 -> Wr("open) END;
PROC C() IS é := 1 @ 2 END;
(* (* *)"#
    ));
}

#[test]
fn names_and_calls() {
    insta::assert_snapshot!(messages(
        r#"VAR count := 0, count := "text";
PROC Main(n) IS cuont := Rd; Rd(); EVAL Wr(1, 2); wr("x") END;
PROC a, b := Two(a) IS VAR t := 0 IN SKIP END; b := t + Two(1); a:Main(1) END;
PROC Eof() IS SKIP END;"#
    ));
}
