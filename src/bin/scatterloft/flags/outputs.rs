//! The flags that name outputs.

use super::values::{self, To};
use crate::paths::{destination, is_standard};
use clap::Args;
use scatterloft::{Error, Format, Output, Result, Subject};
use std::path::PathBuf;

/// The help of `--output`, for a command that writes this subject.
pub fn listing(subject: Subject) -> impl FnOnce(clap::Arg) -> clap::Arg {
    let formats = values::writable(subject);
    move |output| {
        output.help(format!(
            "A file to write, in the format of its extension: {formats}. Repeatable; - is standard output"
        ))
    }
}

#[derive(Debug, Args)]
pub struct Outputs {
    #[arg(short, long, required_unless_present = "out_dir")]
    pub output: Vec<PathBuf>,
    /// Take each input on its own, and write DIR/STEM.FORMAT
    #[arg(long, value_name = "DIR", conflicts_with = "output", requires = "to")]
    pub out_dir: Option<PathBuf>,
    /// The formats for --out-dir, such as obj,stl; or the one for standard output
    #[arg(long, value_name = "FORMAT", value_delimiter = ',', value_parser = values::to)]
    pub to: Vec<To>,
    /// With --out-dir, leave out the inputs whose outputs all exist
    #[arg(long, requires = "out_dir", conflicts_with = "output")]
    pub skip_existing: bool,
}

impl Outputs {
    /// Of every run, whether of one or of a batch.
    pub fn formats(&self) -> Result<Vec<Format>> {
        Ok(if self.out_dir.is_some() {
            self.to.iter().map(|to| to.format).collect()
        } else {
            self.resolve()?.iter().map(Output::format).collect()
        })
    }

    pub fn resolve(&self) -> Result<Vec<Output<'static>>> {
        let is_used = self.output.iter().any(|path| is_standard(path) || Output::file(path).is_err());
        if !self.to.is_empty() && !is_used {
            return Err(Error::Options(
                "--to names the format of -o -; a file's format comes from its extension".into(),
            ));
        }
        let resolve = |path: &PathBuf| match (Output::file(path), &self.to[..]) {
            (Ok(output), _) => Ok(Output::new(destination(path), output.format())),
            (Err(_), [to]) => Ok(Output::new(destination(path), to.format)),
            (Err(_), _) if is_standard(path) => Err(Error::Options("-o - needs one format, such as --to obj".into())),
            (Err(error), _) => Err(error),
        };
        self.output.iter().map(resolve).collect()
    }
}
