//! The flags that name outputs.

use super::values;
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
    /// The formats for --out-dir, as extensions with commas between; or the one for standard output
    #[arg(long, value_name = "FORMAT", value_delimiter = ',')]
    pub to: Vec<String>,
    /// With --out-dir, leave out the inputs whose outputs all exist
    #[arg(long, requires = "out_dir", conflicts_with = "output")]
    pub skip_existing: bool,
}

impl Outputs {
    /// Of every run, whether of one or of a batch. Each can hold the subject.
    pub fn formats(&self, subject: Subject) -> Result<Vec<Format>> {
        if self.out_dir.is_some() {
            self.to(subject)
        } else {
            Ok(self.resolve(subject)?.iter().map(Output::format).collect())
        }
    }

    /// The formats of `--to`.
    fn to(&self, subject: Subject) -> Result<Vec<Format>> {
        self.to.iter().map(|extension| Format::for_writing(extension, subject)).collect()
    }

    pub fn resolve(&self, subject: Subject) -> Result<Vec<Output<'static>>> {
        let to = self.to(subject)?;
        let names_no_format = |path: &PathBuf| Output::file(path).is_err();
        if !to.is_empty() && !self.output.iter().any(names_no_format) {
            return Err(Error::Options(
                "--to names the format of -o -; a file's format comes from its extension".into(),
            ));
        }
        let format_of = |path: &PathBuf| match to[..] {
            [format] if names_no_format(path) => Ok(format),
            _ if is_standard(path) => {
                Err(Error::Options(format!("-o - needs --to with one of {}", values::writable(subject))))
            }
            _ => Output::file_for(path, subject).map(|output| output.format()),
        };
        self.output.iter().map(|path| Ok(Output::new(destination(path), format_of(path)?))).collect()
    }
}
