//! The `lim` command.

fn main() -> std::process::ExitCode {
    canto::cli::lim_main()
}
