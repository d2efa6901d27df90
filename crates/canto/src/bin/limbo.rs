//! The `limbo` command.

fn main() -> std::process::ExitCode {
    canto::cli::limbo_main()
}
