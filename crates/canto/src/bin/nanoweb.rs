//! The `nanoweb` command.

fn main() -> std::process::ExitCode {
    canto::cli::nanoweb_main()
}
