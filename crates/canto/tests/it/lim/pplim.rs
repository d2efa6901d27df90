//! pplim keeps every token and comment, and leaves its own output alone.

use std::fs;
use std::io::Cursor;
use std::path::Path;

use canto::Run;
use fastrand::Rng;

use super::{compile, execute, generate, load, our_programs, seeds};
use crate::harness::{canto, run};

const GAPS: [&str; 6] = [
    "\n",
    "\n\n\n",
    "\t ",
    " (* a *) ",
    "\n(* b (* é *)\n *)\n",
    " (**)\n",
];

/// The text with a space kept only where it parts two words.
fn squeezed(text: &str) -> String {
    let is_word = |c: char| c.is_alphanumeric();
    text.split_whitespace().fold(String::new(), |all, piece| {
        let parts_words = all.ends_with(is_word) && piece.starts_with(is_word);
        all + if parts_words { " " } else { "" } + piece
    })
}

#[test]
fn random_programs_keep_their_tokens_and_settle() {
    let pplim = load(&canto_lim::pplim());
    let lay_out = |text: &str| {
        let run = execute(Run::new(), &pplim, Cursor::new(text.to_owned()));
        assert_eq!(String::from_utf8_lossy(&run.stderr), "", "{text}");
        String::from_utf8(run.stdout).unwrap()
    };
    for seed in seeds(0..40) {
        let mut rng = Rng::with_seed(seed);
        let plain = generate::program(&mut rng, false).to_string();
        let rarity = 6 << rng.usize(..8);
        let gap = |word| [word, *GAPS.get(rng.usize(..rarity)).unwrap_or(&" ")];
        let text: String = plain.split(' ').flat_map(gap).collect();
        let tidy = lay_out(&text);
        assert_eq!(squeezed(&tidy), squeezed(&text), "seed {seed}");
        assert_eq!(lay_out(&tidy), tidy, "seed {seed}");
        compile(tidy);
    }
}

#[test]
fn our_own_programs_are_laid_out_already() {
    for path in our_programs() {
        let tidy = run(canto(Path::new("."), ["pplim"]).arg(&path), b"").success();
        assert!(tidy == fs::read_to_string(&path).unwrap(), "{path:?}");
    }
}

#[test]
fn standard_input_is_checked_and_laid_out() {
    let pplim = |text: &str| run(&mut canto(Path::new("."), ["pplim"]), text.as_bytes());
    assert_eq!(
        pplim("\u{feff}PROC n:Inc(  )IS\r\nn:=n- -1;Wr(\"(* a  b\")END;(*c*)").success(),
        "PROC n:Inc() IS n := n - -1; Wr(\"(* a  b\") END; (*c*)\n"
    );
    let refused = pplim("PROC P IS SKIP END;");
    refused.assert_failure(2, "empty parentheses");
    assert_eq!(refused.stdout, "");
}
