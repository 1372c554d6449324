//! The `scatterloft` command. The Python package includes this source too, and uses its flags.

pub(crate) mod arguments;
pub(crate) mod batch;
pub(crate) mod contours;
pub(crate) mod convert;
pub(crate) mod figures;
pub(crate) mod fit;
pub(crate) mod flags;
pub(crate) mod inspect;
pub(crate) mod load;
pub(crate) mod manuals;
pub(crate) mod network;
pub(crate) mod paths;
pub(crate) mod patterns;
pub(crate) mod progress;
pub(crate) mod report;
pub(crate) mod run;
pub(crate) mod sample;
pub(crate) mod signals;
pub(crate) mod tiles;
pub(crate) mod unheeded;
pub(crate) mod volume;

use arguments::{Arguments, Command};
use clap::{CommandFactory, FromArgMatches};
use scatterloft::Error;
use std::ffi::OsString;
use std::process::ExitCode;

fn main() -> ExitCode {
    run_with(std::env::args_os().collect())
}

/// The first argument is the program's name.
pub(crate) fn run_with(arguments: Vec<OsString>) -> ExitCode {
    let matches = Arguments::command().get_matches_from(arguments);
    let command = Arguments::from_arg_matches(&matches).unwrap_or_else(|error| error.exit()).command;
    signals::install();
    let checked = matches.subcommand().map_or(Ok(()), |(_, arguments)| patterns::check(arguments));
    let outcome = checked.and_then(|()| match command {
        Command::Convert(command) => convert::run(&command),
        Command::Inspect(command) => inspect::run(&command),
        Command::Network(command) => network::run(&command),
        Command::Fit(command) => fit::run(&command),
        Command::Contours(command) => contours::run(&command),
        Command::Volume(command) => volume::run(&command),
        Command::Tiles(command) => tiles::run(&command),
        Command::Completions { shell } => manuals::completions(shell).map(|()| ExitCode::SUCCESS),
        Command::Man => manuals::man().map(|()| ExitCode::SUCCESS),
        Command::Sample(command) => sample::run(&command),
    });
    let error = match outcome {
        Err(error) if run::is_closed_pipe(&error) => return ExitCode::SUCCESS,
        Err(error) => error,
        Ok(code) => return code,
    };
    run::tell(format_args!("error: {error}"));
    ExitCode::from(match error {
        Error::Options(_) => 2,
        Error::Unattainable(_) | Error::NotConverged(_) => 3,
        _ => 1,
    })
}
