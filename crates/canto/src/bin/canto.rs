//! The `canto` command.

fn main() -> std::process::ExitCode {
    canto::cli::canto_main()
}
