//! Running the commands under a time limit, and running a folder of cases.

use std::ffi::OsStr;
use std::fs;
use std::io::{Read, Seek, Write};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::{Path, PathBuf};
use std::process::{Child, Command, ExitStatus};
use std::time::{Duration, Instant};

use tempfile::TempDir;

pub const ENGINES: [&str; 3] = ["interp", "jit", "auto"];

/// Only there to turn a hang into a failure.
const TIME_LIMIT: Duration = Duration::from_secs(120);

/// What a command did.
#[derive(Debug)]
pub struct Finished {
    /// `None` if a signal ended it.
    pub status: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

impl Finished {
    /// The output of a command that must have succeeded.
    #[track_caller]
    pub fn success(self) -> String {
        assert_eq!(self.status, Some(0), "{}{}", self.stdout, self.stderr);
        self.stdout
    }

    /// Checks the status of a command that must have failed, and what it said.
    #[track_caller]
    pub fn assert_failure(&self, status: i32, message: &str) {
        assert!(self.stderr.contains(message), "no {message:?} in {self:#?}");
        assert_eq!(self.status, Some(status), "{}", self.stderr);
    }
}

/// `canto ARGS`, to be run in `directory`.
pub fn canto(directory: &Path, args: impl IntoIterator<Item = impl AsRef<OsStr>>) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_canto"));
    command.current_dir(directory).args(args);
    command
}

/// Runs a command to its end, with `input` on its standard input.
pub fn run(command: &mut Command, input: &[u8]) -> Finished {
    let [mut stdin, stdout, stderr] = [(); 3].map(|()| tempfile::tempfile().unwrap());
    stdin.write_all(input).unwrap();
    stdin.rewind().unwrap();
    command
        .stdin(stdin)
        .stdout(stdout.try_clone().unwrap())
        .stderr(stderr.try_clone().unwrap());
    let status = wait(&mut command.spawn().unwrap()).code();
    let [stdout, stderr] = [stdout, stderr].map(|mut file| {
        let mut bytes = Vec::new();
        file.rewind()
            .and_then(|()| file.read_to_end(&mut bytes))
            .unwrap();
        String::from_utf8_lossy(&bytes).into_owned()
    });
    Finished {
        status,
        stdout,
        stderr,
    }
}

/// Waits for a child, and fails the test if it hangs.
pub fn wait(child: &mut Child) -> ExitStatus {
    let start = Instant::now();
    while start.elapsed() < TIME_LIMIT {
        if let Some(status) = child.try_wait().unwrap() {
            return status;
        }
        std::thread::sleep(Duration::from_millis(1) + start.elapsed() / 20);
    }
    child.kill().and_then(|()| child.wait()).unwrap();
    panic!("still running after {TIME_LIMIT:?}");
}

/// A command's source. `body` is that of `init`, and starts on line 5; `rest` follows it.
pub fn program(body: &str, rest: &str) -> String {
    format!(
        "implement Test;\n\
         include \"sys.m\"; include \"draw.m\"; sys: Sys;\n\
         Test: module {{ init: fn(nil: ref Draw->Context, argv: list of string); }};\n\
         init(nil: ref Draw->Context, argv: list of string) {{ sys = load Sys Sys->PATH;\n\
         {body}\n}}\n{rest}\n"
    )
}

/// A fresh directory in which `test.b` is such a [`program`].
pub fn directory_with(body: &str, rest: &str) -> TempDir {
    let directory = tempfile::tempdir().unwrap();
    fs::write(directory.path().join("test.b"), program(body, rest)).unwrap();
    directory
}

/// A path within this crate's `tests` folder.
pub fn test_data(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR"))
        .join("tests")
        .join(path)
}

/// The files in a folder, in order; none if there is no such folder.
pub fn files_in(folder: &Path) -> Vec<PathBuf> {
    let entries = fs::read_dir(folder).into_iter().flatten();
    let mut files: Vec<_> = entries.map(|entry| entry.unwrap().path()).collect();
    files.sort();
    files
}

/// The helper files of a case: `mods/NAME_*` beside it.
pub fn helpers_of(case: &Path) -> Vec<PathBuf> {
    let prefix = format!("{}_", name_of(case));
    let mut files = files_in(&case.with_file_name("mods"));
    files.retain(|file| name_of(file).starts_with(&prefix));
    files
}

pub fn name_of(case: &Path) -> &str {
    case.file_stem().unwrap().to_str().unwrap()
}

/// Checks every `*.EXTENSION` in a folder of `tests`, and names all that fail.
/// `CANTO_CASE=text` narrows the run to the cases whose names contain `text`.
pub fn for_each_case(folder: &str, extension: &str, check: impl Fn(&Path)) {
    let mut cases = files_in(&test_data(folder));
    cases.retain(|file| file.extension().is_some_and(|found| found == extension));
    assert!(!cases.is_empty(), "no cases in {folder}");
    let wanted = std::env::var("CANTO_CASE").unwrap_or_default();
    let failed: Vec<_> = cases
        .iter()
        .filter(|case| name_of(case).contains(&wanted))
        .filter(|case| {
            let failed = catch_unwind(AssertUnwindSafe(|| check(case))).is_err();
            if failed {
                eprintln!("(that was {})", case.display());
            }
            failed
        })
        .map(|case| name_of(case))
        .collect();
    assert!(
        failed.is_empty(),
        "failed in {folder}: {}",
        failed.join(" ")
    );
}

/// Compares output with the case's `.out` file, and shows the first line that differs.
#[track_caller]
pub fn assert_output(case: &Path, context: &str, finished: &Finished) {
    let expected = fs::read(case.with_extension("out")).unwrap();
    let expected = String::from_utf8_lossy(&expected);
    let (mut wanted, mut got) = (
        expected.split_inclusive('\n'),
        finished.stdout.split_inclusive('\n'),
    );
    for line in 1.. {
        let (wanted, got) = (wanted.next(), got.next());
        assert_eq!(
            got, wanted,
            "{context}: line {line} of the output\n{}",
            finished.stderr
        );
        if wanted.is_none() {
            break;
        }
    }
}
