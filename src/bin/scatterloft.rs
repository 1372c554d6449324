//! The `scatterloft` command.

fn main() -> std::process::ExitCode {
    scatterloft::cli::run(std::env::args_os().collect()).into()
}
