//! The `scatterloft` command.

mod arguments;
mod batch;
mod contours;
mod convert;
mod figures;
mod fit;
mod flags;
mod inspect;
mod load;
mod manuals;
mod network;
mod paths;
mod progress;
mod report;
mod run;
mod sample;
mod signals;
mod tiles;
mod unheeded;
mod volume;

use arguments::{Arguments, Command};
use clap::Parser;
use scatterloft::Error;
use std::process::ExitCode;

fn main() -> ExitCode {
    let command = Arguments::parse().command;
    signals::install();
    let outcome = match command {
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
    };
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
