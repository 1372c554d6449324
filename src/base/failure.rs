//! What stops the work.

use super::{Cause, Diagnostic, Location, Message, Position, Setting, message};
use std::fmt;
use std::io::{self, ErrorKind};

/// The result of everything inside the crate that can fail.
pub(crate) type Result<T, E = Failure> = std::result::Result<T, E>;

/// Why a job failed: who must act, and a [`Diagnostic`]. Its `Display` names the file, the cause and the remedy.
#[derive(Debug)]
pub struct Failure(Box<Details>);

/// Boxed, so that a `Result` stays small on the path that succeeds.
#[derive(Debug)]
pub(super) struct Details {
    pub kind: FailureKind,
    pub diagnostic: Diagnostic,
    /// What the system said of an output.
    pub source: Option<io::Error>,
}

/// What is at fault. The command's exit code follows from it.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum FailureKind {
    /// An input cannot be used.
    Input,
    /// An output cannot be written.
    Output,
    /// The options are out of range, or contradict each other.
    Options,
    /// The data cannot have the shape, error or size that was asked for.
    Unattainable,
    /// A solver stopped short of the answer.
    NotConverged,
    /// The work was stopped through its [`CancelToken`](crate::CancelToken).
    Cancelled,
}

impl Failure {
    /// What is at fault.
    pub fn kind(&self) -> FailureKind {
        self.0.kind
    }

    /// Its cause, location, place and message.
    pub fn diagnostic(&self) -> &Diagnostic {
        &self.0.diagnostic
    }

    /// The cause, with its values unrounded.
    pub fn why(&self) -> Cause {
        self.diagnostic().cause.clone()
    }

    /// Whether the reader of a pipe has only seen enough, as `head` does.
    pub fn is_closed_pipe(&self) -> bool {
        self.why() == Cause::Unwritable { kind: ErrorKind::BrokenPipe }
    }

    fn new(kind: FailureKind, cause: Cause, location: Option<Location>, message: impl Into<Message>) -> Self {
        Self(Box::new(Details { kind, diagnostic: Diagnostic::new(cause, location, message), source: None }))
    }

    pub(super) fn into_details(self) -> Details {
        *self.0
    }

    pub(crate) fn input(location: Location, problem: impl Into<Message>) -> Self {
        Self::new(FailureKind::Input, Cause::BadContent, Some(location), problem)
    }

    pub(crate) fn in_file(file: &str, problem: impl Into<Message>) -> Self {
        Self::input(Location::file(file), problem)
    }

    pub(crate) fn on_line(file: &str, line: u64, problem: impl Into<Message>) -> Self {
        Self::input(Location { file: file.into(), position: Some(Position::Line(line)) }, problem)
    }

    pub(crate) fn unreadable(file: &str, error: &io::Error) -> Self {
        let remedy = match error.kind() {
            ErrorKind::NotFound => "; check its name and folder",
            ErrorKind::IsADirectory => "; name the files in it instead",
            _ => "",
        };
        Self::in_file(file, format!("cannot read it: {error}{remedy}"))
            .because(Cause::Unreadable { kind: error.kind() })
    }

    /// An output cannot be written. If `source` only carried a failure out through a writer, that is the result.
    pub(crate) fn output(name: impl Into<String>, source: io::Error) -> Self {
        let source = match source.downcast::<Self>() {
            Ok(carried) => return carried,
            Err(source) => source,
        };
        let problem = match source.get_ref().and_then(|inner| inner.downcast_ref::<WithRemedy>()) {
            Some(WithRemedy(problem)) => message!("cannot write it: {}", problem),
            None => message!("cannot write it: {}{}", source, output_remedy(source.kind())),
        };
        let cause = Cause::Unwritable { kind: source.kind() };
        let mut failure = Self::new(FailureKind::Output, cause, Some(Location::file(&name.into())), problem);
        failure.0.source = Some(source);
        failure
    }

    pub(crate) fn options(problem: impl Into<Message>) -> Self {
        Self::new(FailureKind::Options, Cause::BadSetting, None, problem)
    }

    pub(crate) fn unattainable(cause: Cause, problem: impl Into<Message>) -> Self {
        Self::new(FailureKind::Unattainable, cause, None, problem)
    }

    pub(crate) fn not_converged(problem: impl Into<Message>) -> Self {
        Self::new(FailureKind::NotConverged, Cause::NotConverged, None, problem)
    }

    pub(crate) fn cancelled() -> Self {
        Self::new(FailureKind::Cancelled, Cause::Cancelled, None, "the work was cancelled")
    }

    pub(crate) fn is_cancelled(&self) -> bool {
        self.kind() == FailureKind::Cancelled
    }

    /// Gives an input's failure a closer cause than [`Cause::BadContent`].
    pub(crate) fn because(mut self, cause: Cause) -> Self {
        if self.kind() == FailureKind::Input {
            self.0.diagnostic.cause = cause;
        }
        self
    }

    /// Says which file, or which line, it is about.
    pub(crate) fn located(mut self, location: Location) -> Self {
        self.0.diagnostic.location = Some(location);
        self
    }

    /// Says which x and y it is about.
    pub(crate) fn with_place(mut self, place: [f64; 2]) -> Self {
        self.0.diagnostic.place = Some(place);
        self
    }

    /// Adds a sentence to an input's failure.
    pub(crate) fn and(mut self, sentence: impl Into<Message>) -> Self {
        if self.kind() == FailureKind::Input {
            let message = &mut self.0.diagnostic.message;
            *message += if message.has_several_lines() { "\n" } else { "; " };
            *message += sentence;
        }
        self
    }

    /// The whole of it, for use within another message.
    pub(crate) fn to_message(&self) -> Message {
        self.diagnostic().to_message()
    }
}

/// An error for a writer to return, which brings its own remedy in place of the usual one for its kind.
pub(crate) fn write_error(kind: ErrorKind, problem_and_remedy: impl Into<Message>) -> io::Error {
    io::Error::new(kind, WithRemedy(problem_and_remedy.into()))
}

#[derive(Debug, thiserror::Error)]
#[error("{}", .0.text())]
pub(super) struct WithRemedy(Message);

/// With a semicolon in front, or empty.
pub(super) fn output_remedy(kind: ErrorKind) -> Message {
    match kind {
        ErrorKind::NotFound => "; create its folder first".into(),
        ErrorKind::PermissionDenied | ErrorKind::ReadOnlyFilesystem => "; choose a folder that you may write to".into(),
        ErrorKind::FileTooLarge => "; raise the limit on the size of files (ulimit -f), or choose another disk".into(),
        ErrorKind::StorageFull | ErrorKind::QuotaExceeded => message!("; free some space, or loosen --tolerance"),
        _ => Message::default(),
    }
}

/// Refuses a setting's value unless it is absent, or finite and above zero.
pub(crate) fn require_positive(setting: Setting, value: Option<f64>) -> Result<()> {
    match value {
        Some(value) if !(value > 0.0 && value.is_finite()) => {
            Err(Failure::options(message!("{} must be a number above zero, not {}", setting, value)))
        }
        _ => Ok(()),
    }
}

/// Carries a failure, such as a cancellation, out through a writer.
impl From<Failure> for io::Error {
    fn from(failure: Failure) -> Self {
        Self::other(failure)
    }
}

impl fmt::Display for Failure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.diagnostic().fmt(f)
    }
}

impl std::error::Error for Failure {
    fn source(&self) -> Option<&(dyn std::error::Error + 'static)> {
        self.0.source.as_ref().map(|source| source as _)
    }
}
