//! The flags that name outputs.

use super::values::{self, target};
use crate::base::{Failure, Result, message};
use crate::formats::{Format, Subject};
use crate::job::Target;
use clap::Args;
use std::path::PathBuf;

/// The help of `--output`, for a command that writes this subject.
pub fn output_help(subject: Subject) -> impl FnOnce(clap::Arg) -> clap::Arg {
    let formats = values::writable(subject);
    move |output| {
        output.help(format!(
            "A file to write, in the format of its extension: {formats}. Repeatable; - is standard output"
        ))
    }
}

#[derive(Debug, Args)]
pub struct OutputFlags {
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

impl OutputFlags {
    /// Those of `--output`. One whose name has no format takes that of `--to`.
    pub fn targets(&self, subject: Subject) -> Result<Vec<Target>> {
        let formats =
            self.to.iter().map(|extension| Format::writer_of(extension, subject)).collect::<Result<Vec<_>>>()?;
        let targets: Vec<Target> = self.output.iter().map(|path| target(path)).collect();
        if !formats.is_empty() && targets.iter().all(|target| target.format_by_name().is_some()) {
            let problem = message!("--to names the format of -o -; a file's format comes from its extension");
            return Err(Failure::options(problem));
        }
        let with_format = |target: Target| match formats[..] {
            [format] if target.format_by_name().is_none() => Ok(target.with_format(format)),
            _ if target.path().is_none() => {
                Err(Failure::options(message!("-o - needs --to with one of {}", values::writable(subject))))
            }
            _ => Ok(target),
        };
        targets.into_iter().map(with_format).collect()
    }
}
