//! What can go wrong, and what deserves a remark.

use std::fmt;

/// The result of every operation that can fail.
pub type Result<T> = std::result::Result<T, Error>;

/// Why an operation failed. Its `Display` names the place, the cause and the remedy.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// An input cannot be used.
    #[error("{place}: {problem}")]
    #[non_exhaustive]
    Input {
        /// The file and, if one is to blame, the line.
        place: Place,
        /// The cause and the remedy.
        problem: String,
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
        NotFound => "; create its folder first",
        PermissionDenied | ReadOnlyFilesystem => "; choose a folder that you may write to",
        StorageFull | FileTooLarge | QuotaExceeded => "; free some space, or loosen --tolerance",
        _ => "",
    }
}

impl Error {
    pub(crate) fn input(place: Place, problem: impl Into<String>) -> Self {
        Self::Input { place, problem: problem.into() }
    }

    pub(crate) fn in_file(file: &str, problem: impl Into<String>) -> Self {
        Self::input(Place::file(file), problem)
    }

    pub(crate) fn on_line(file: &str, line: u64, problem: impl Into<String>) -> Self {
        Self::input(Place { file: file.into(), position: Some(Position::Line(line)) }, problem)
    }

    pub(crate) fn unreadable(file: &str, error: &std::io::Error) -> Self {
        let remedy = match error.kind() {
            std::io::ErrorKind::NotFound => "; check its name and folder",
            std::io::ErrorKind::IsADirectory => "; name the files in it instead",
            _ => "",
        };
        Self::in_file(file, format!("cannot read it: {error}{remedy}"))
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

/// A file, or a spot in it.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Place {
    /// The name under which the file was given.
    pub file: String,
    /// Where in the file.
    pub position: Option<Position>,
}

/// A spot in a file, counted from 1.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Position {
    /// A line of text.
    Line(u64),
    /// A point of a binary file, or of a list in memory.
    Point(u64),
}

impl Place {
    pub(crate) fn file(file: &str) -> Self {
        Self { file: file.into(), position: None }
    }
}

impl fmt::Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.position {
            Some(position) => write!(f, "{}, {position}", self.file),
            None => f.write_str(&self.file),
        }
    }
}

impl fmt::Display for Position {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Line(line) => write!(f, "line {line}"),
            Self::Point(point) => write!(f, "point {point}"),
        }
    }
}

/// Something that did not stop the work but that the user should know. `Display` gives the sentence.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Warning(pub(crate) String);

impl fmt::Display for Warning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}
