//! What can go wrong.
//!
//! An [`Error`] is a sentence for people and a [`Cause`] for programs. The variant says who must act, and so gives the
//! command its exit code.

use super::setting::{self, Mention, Setting};
use super::{Cause, Location, Position, refusal};

/// The result of every operation that can fail.
pub type Result<T> = std::result::Result<T, Error>;

/// Why an operation failed. Its `Display` names the file, the cause and the remedy.
///
/// ```
/// use scatterloft::{Cause, Points, ReadOptions, Setting, Source};
///
/// let rows = "1,5400000.5,500000.5,9.5\n2,5400010.5,500000.5,9.7\n3,5400000.5,500010.5,9.6\n";
/// let error = Points::read([Source::stream("site.csv", rows.as_bytes())], &ReadOptions::default()).unwrap_err();
///
/// // A program can offer the choices itself...
/// let Cause::AmbiguousColumns { choices, .. } = error.why() else { panic!("{error}") };
/// assert_eq!(choices, ["pnez", "penz", "xyz"]);
/// assert_eq!(error.settings(), [Setting::Columns]);
///
/// // ...or word the message with its own names for the settings.
/// let message = error.worded(|mention| format!("{}={:?}", mention.setting.name(), mention.value.unwrap_or("...")));
/// assert!(message.contains(r#"columns="pnez""#) && !message.contains("--columns"));
/// ```
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// An input cannot be used.
    #[error("{place}: {problem}")]
    #[non_exhaustive]
    Input {
        /// The file and, if one is to blame, the line.
        place: Location,
        /// The cause and the remedy.
        problem: String,
        /// The cause, for programs.
        why: Cause,
    },
    /// An output cannot be written.
    #[error("{name}: cannot write it: {source}{}", output_remedy(.source))]
    #[non_exhaustive]
    Output {
        /// The output's path.
        name: String,
        /// What the system said.
        source: std::io::Error,
    },
    /// The options are out of range, or contradict each other.
    #[error("{0}")]
    Options(String),
    /// The data cannot have the shape, error or size that was asked for.
    #[error("{0}")]
    Unattainable(String),
    /// A solver stopped short of the answer.
    #[error("{0}")]
    NotConverged(String),
}

fn output_remedy(error: &std::io::Error) -> &'static str {
    use std::io::ErrorKind::*;
    match error.kind() {
        // It brings a remedy of its own.
        _ if error.to_string().contains("; ") => "",
        NotFound => "; create its folder first",
        PermissionDenied | ReadOnlyFilesystem => "; choose a folder that you may write to",
        FileTooLarge => "; raise the limit on the size of files (ulimit -f), or choose another disk",
        StorageFull | QuotaExceeded => "; free some space, or loosen --tolerance",
        _ => "",
    }
}

impl Error {
    /// The cause, with its values.
    pub fn why(&self) -> Cause {
        match self {
            Self::Input { why, .. } => why.clone(),
            Self::Output { source, .. } => Cause::Unwritable { kind: source.kind() },
            Self::Options(_) => Cause::BadSetting,
            Self::Unattainable(sentence) => refusal::cause_of(sentence),
            Self::NotConverged(_) => Cause::NotConverged,
        }
    }

    /// The settings that are at fault or can help, in the order in which the message names them.
    pub fn settings(&self) -> Vec<Setting> {
        setting::named_in(&self.parts().1)
    }

    /// The message, with `name` of each setting in place of its command-line flag.
    pub fn worded(&self, name: impl Fn(Mention) -> String) -> String {
        let (file, sentence) = self.parts();
        file + &setting::reworded(&sentence, name)
    }

    /// The message in two parts: the file's name, which is the user's text, and our own sentence.
    fn parts(&self) -> (String, String) {
        let mut start = self.to_string();
        let sentence = start.split_off(match self {
            Self::Input { place, .. } => place.file.len(),
            Self::Output { name, .. } => name.len(),
            _ => 0,
        });
        (start, sentence)
    }

    /// Gives an input's error a closer cause than [`Cause::BadContent`].
    pub(crate) fn because(mut self, cause: Cause) -> Self {
        if let Self::Input { why, .. } = &mut self {
            *why = cause;
        }
        self
    }

    /// Adds a sentence to an input's error.
    #[cfg(feature = "formats")]
    pub(crate) fn and(mut self, sentence: &str) -> Self {
        if let Self::Input { problem, .. } = &mut self {
            *problem += &format!("{}{sentence}", if problem.contains('\n') { "\n" } else { "; " });
        }
        self
    }

    pub(crate) fn input(place: Location, problem: impl Into<String>) -> Self {
        Self::Input { place, problem: problem.into(), why: Cause::BadContent }
    }

    pub(crate) fn in_file(file: &str, problem: impl Into<String>) -> Self {
        Self::input(Location::file(file), problem)
    }

    pub(crate) fn on_line(file: &str, line: u64, problem: impl Into<String>) -> Self {
        Self::input(Location { file: file.into(), position: Some(Position::Line(line)) }, problem)
    }

    pub(crate) fn unreadable(file: &str, error: &std::io::Error) -> Self {
        let remedy = match error.kind() {
            std::io::ErrorKind::NotFound => "; check its name and folder",
            std::io::ErrorKind::IsADirectory => "; name the files in it instead",
            _ => "",
        };
        Self::in_file(file, format!("cannot read it: {error}{remedy}"))
            .because(Cause::Unreadable { kind: error.kind() })
    }
}

impl refusal::Refusal {
    /// The error, with one value for each gap of the pattern.
    pub fn with(&self, values: &[&dyn std::fmt::Display]) -> Error {
        Error::Unattainable(self.sentence(values))
    }
}

/// Refuses an option's value unless it is absent, or finite and above zero.
pub(crate) fn require_positive(option: &str, value: Option<f64>) -> Result<()> {
    match value {
        Some(value) if !(value > 0.0 && value.is_finite()) => {
            Err(Error::Options(format!("{option} must be a number above zero, not {value}")))
        }
        _ => Ok(()),
    }
}
