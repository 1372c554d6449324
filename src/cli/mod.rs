//! The `scatterloft` command: flags become a [`Job`](crate::job::Job), and its report becomes words.
//!
//! This is the only part of the crate that prints, handles signals or sets up the process's threads.

mod arguments;
mod batch;
mod commands;
mod flags;
mod manuals;
mod overwriting;
mod progress;
mod session;
mod signals;
mod words;

use crate::base::{FailureKind, Result};
use arguments::{Arguments, Command};
use clap::{CommandFactory, FromArgMatches};
use std::ffi::OsString;

/// Runs the command, and gives its exit code. The first argument is the program's name.
///
/// It takes over the process: it installs signal handlers, starts rayon's global thread pool, and exits at once on `--help`
/// or on arguments that cannot be parsed.
pub fn run(arguments: Vec<OsString>) -> u8 {
    let matches = Arguments::command().get_matches_from(arguments);
    let command = Arguments::from_arg_matches(&matches).unwrap_or_else(|error| error.exit()).command;
    signals::install();
    let checked = matches.subcommand().map_or(Ok(()), |(_, arguments)| overwriting::check_outputs(arguments));
    match checked.and_then(|()| dispatch(command)) {
        Ok(code) => code,
        Err(failure) if failure.is_closed_pipe() => 0,
        Err(failure) => {
            session::print_note(format_args!("error: {failure}"));
            match failure.kind() {
                FailureKind::Options => 2,
                FailureKind::Unattainable | FailureKind::NotConverged => 3,
                FailureKind::Input | FailureKind::Output | FailureKind::Cancelled => 1,
            }
        }
    }
}

fn dispatch(command: Command) -> Result<u8> {
    match command {
        Command::Convert(command) => command.run(),
        Command::Contours(command) => command.run(),
        Command::Volume(command) => command.run(),
        Command::Inspect(command) => command.run(),
        Command::Network(command) => command.run(),
        Command::Sample(command) => command.run(),
        Command::Fit(command) => command.run(),
        Command::Tiles(command) => command.run(),
        Command::Completions { shell } => manuals::completions(shell).map(|()| 0),
        Command::Man => manuals::man().map(|()| 0),
    }
}
