//! The flags that each function takes, from the command's own groups.

use crate::contours::Levelling;
use crate::errors::keyword_of;
use crate::fit::Fitting;
use crate::flags::{Meshing, Outline, Reading, Surfacing};
use crate::tiles::Cutting;
use clap::{Args, Command};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use std::collections::HashMap;
use std::ffi::OsString;

#[derive(Args)]
pub struct Threads {
    #[arg(long, value_parser = clap::value_parser!(u16).range(1..))]
    threads: Option<u16>,
}

impl Threads {
    pub fn count(&self) -> Option<usize> {
        self.threads.map(usize::from)
    }
}

#[derive(Args)]
pub struct ForInterpolate {
    #[command(flatten)]
    pub reading: Reading,
    #[command(flatten)]
    pub surfacing: Surfacing,
    /// For `--thin auto`.
    #[arg(long)]
    pub max_triangles: Option<u64>,
    #[command(flatten)]
    pub threads: Threads,
}

#[derive(Args)]
pub struct ForFit {
    #[command(flatten)]
    pub reading: Reading,
    #[command(flatten)]
    pub fitting: Fitting,
    #[command(flatten)]
    pub outline: Outline,
    #[command(flatten)]
    pub threads: Threads,
}

#[derive(Args)]
pub struct ForWrite {
    #[command(flatten)]
    pub meshing: Meshing,
    #[arg(long)]
    pub units: Option<scatterloft::Unit>,
}

#[derive(Args)]
pub struct ForTiles {
    #[command(flatten)]
    pub reading: Reading,
    #[command(flatten)]
    pub cutting: Cutting,
    #[command(flatten)]
    pub threads: Threads,
}

fn command<T: Args>() -> Command {
    T::augment_args(Command::new("scatterloft").no_binary_name(true).disable_help_flag(true))
}

pub fn parse<T: Args>(flags: Vec<OsString>) -> PyResult<T> {
    let parsed = command::<T>().try_get_matches_from(flags).and_then(|matches| T::from_arg_matches(&matches));
    parsed.map_err(|error| {
        // Such as: invalid value 'x' for '--norm <P|inf>': ...
        let text = error.to_string();
        let first = text.trim_start_matches("error: ").split("\n\n").next().unwrap_or_default();
        let word = |word: &str| match word.trim_matches('\'').strip_prefix("--") {
            Some(flag) => format!(" `{}`", keyword_of(flag)),
            None if word.starts_with('<') => word.rsplit('\'').next().unwrap_or_default().to_owned(),
            None => format!(" {word}"),
        };
        PyValueError::new_err(first.split_whitespace().map(word).collect::<String>().trim_start().to_owned())
    })
}

/// For each flag of a function, whether it takes a value.
#[pyfunction]
pub fn flags_of(function: &str) -> HashMap<String, bool> {
    let command = match function {
        "interpolate" => command::<ForInterpolate>(),
        "fit" => command::<ForFit>(),
        "contours" => command::<Levelling>(),
        "tiles" => command::<ForTiles>(),
        _ => command::<ForWrite>(),
    };
    command.get_arguments().filter_map(|it| Some((it.get_long()?.into(), it.get_action().takes_values()))).collect()
}
