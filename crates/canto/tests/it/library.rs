//! The bundled library from outside: its manual, the tour, and agreement with the host's gzip.
//! The modules' own tests are the `lib_` programs.

use std::fs;
use std::path::Path;
use std::process::Command;

use crate::harness::{canto, run, test_data};

fn doc(args: &[&str]) -> crate::harness::Finished {
    run(canto(Path::new("."), ["doc"]).args(args), b"")
}

/// Runs a line of shell in `directory`, with canto on the path.
fn shell(directory: &Path, line: &str) -> String {
    let binaries = Path::new(env!("CARGO_BIN_EXE_canto")).parent().unwrap();
    let path = format!("{}:{}", binaries.display(), std::env::var("PATH").unwrap());
    let mut command = Command::new("sh");
    command
        .args(["-c", line])
        .env("PATH", path)
        .current_dir(directory);
    let finished = run(&mut command, b"");
    assert_eq!(finished.stderr, "", "{line}");
    finished.success()
}

#[test]
fn doc_lists_the_modules() {
    let index = doc(&[]).success();
    let line =
        "Regex        regex.m        Regular expressions, matched in time linear in the text";
    assert!(index.lines().any(|found| found == line), "{index}");
    assert!(
        index.contains("\nNametree     styxservers.m  A tree"),
        "{index}"
    );
}

#[test]
fn doc_finds_a_module_by_any_of_its_names() {
    for name in ["bufio", "Bufio", "bufio.m"] {
        assert_eq!(
            doc(&[name]).success(),
            canto_library::interface("bufio.m").unwrap()
        );
    }
    let random = doc(&["Random"]).success();
    assert!(
        random.starts_with("# include \"security.m\";\n\n# Unpredictable"),
        "{random}"
    );
    assert!(
        random.contains("randombuf:") && !random.contains("Auth"),
        "{random}"
    );
    assert!(doc(&["inflate"]).success().contains("Filter: module"));
    doc(&["nonesuch"]).assert_failure(1, "`canto doc` lists them");
    doc(&["Tk"]).assert_failure(1, "--root DIR");
}

#[test]
fn an_unbundled_interface_is_explained() {
    let directory = tempfile::tempdir().unwrap();
    fs::write(
        directory.path().join("x.b"),
        "implement X;\ninclude \"tk.m\";\n",
    )
    .unwrap();
    for command in ["run", "build", "check"] {
        let finished = run(&mut canto(directory.path(), [command, "x.b"]), b"");
        finished.assert_failure(1, "`canto run --root DIR`");
    }
}

/// A `limbo` block whose first line is `# NAME` is a file. A `console` block is a session.
#[test]
fn the_tour_is_true() {
    let tour = fs::read_to_string(test_data("../../../docs/tour.md")).unwrap();
    let directory = tempfile::tempdir().unwrap();
    let mut commands = 0;
    for block in tour.split("```").skip(1).step_by(2) {
        match block.split_once('\n').unwrap() {
            ("limbo", source) => {
                let name = source.lines().next().unwrap().strip_prefix("# ").unwrap();
                fs::write(directory.path().join(name), source).unwrap();
            }
            ("console", session) => {
                for exchange in session.split("$ ").skip(1) {
                    let (line, expected) = exchange.split_once('\n').unwrap();
                    assert_eq!(shell(directory.path(), line), expected, "{line}");
                    commands += 1;
                }
            }
            (language, _) => assert_eq!(language, "sh", "the tour has a block that is not run"),
        }
    }
    assert!(commands >= 7);
}

#[test]
fn deflate_and_inflate_agree_with_gzip() {
    let directory = tempfile::tempdir().unwrap();
    fs::copy(
        test_data("../../../examples/zip.b"),
        directory.path().join("zip.b"),
    )
    .unwrap();

    let text: Vec<u8> = (canto_library::FILES.iter())
        .filter(|file| file.path.ends_with(".m"))
        .flat_map(|file| file.bytes.iter().copied())
        .collect();
    let mut random = fastrand::Rng::with_seed(1);
    let noise: Vec<u8> = std::iter::repeat_with(|| random.u8(..))
        .take(70_000)
        .collect();
    // Each byte is half as common as the last, which asks for codes longer than the format has.
    let skewed = std::iter::repeat_with(|| random.u32(..).leading_zeros() as u8).take(70_000);
    let mixed = [
        &text[..],
        &noise,
        &[0; 100_000],
        &skewed.collect::<Vec<_>>(),
    ]
    .concat();

    for data in [&[][..], b"a", &noise[..65_536], &mixed] {
        fs::write(directory.path().join("data"), data).unwrap();
        shell(
            directory.path(),
            "set -e; for level in 1 9; do
                canto run zip.b -$level <data >ours; gzip -d <ours | cmp - data
                gzip -c -$level data >theirs; canto run zip.b -d <theirs | cmp - data
            done",
        );
        let size = |name| fs::metadata(directory.path().join(name)).unwrap().len();
        assert!(size("ours") <= size("theirs") * 21 / 20 + 16);
    }
}
