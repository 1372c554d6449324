//! What did not stop the work, but deserves a remark.

use super::{Cause, Diagnostic, Location, Mention, Message, Setting};
use std::fmt;

/// Something that did not stop the work but that the user should know. `Display` gives the sentence.
///
/// ```
/// use scatterloft::{Cause, Points};
///
/// let points = Points::new([[0.0, 0.0, 1.0], [0.0, 0.0, 1.5], [1.0, 0.0, 1.0], [0.0, 1.0, 1.0]])?;
/// assert!(matches!(points.warnings()[0].why(), Cause::Duplicates { places: 1, difference: 0.5, .. }));
/// # Ok::<(), scatterloft::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct Warning(Diagnostic);

impl Warning {
    pub(crate) fn new(why: Cause, message: impl Into<Message>) -> Self {
        Self(Diagnostic::new(why, None, message))
    }

    pub(crate) fn at(location: Location, why: Cause, message: impl Into<Message>) -> Self {
        Self(Diagnostic::new(why, Some(location), message))
    }

    pub(crate) fn in_file(file: &str, why: Cause, message: impl Into<Message>) -> Self {
        Self::at(Location::file(file), why, message)
    }

    /// Says which x and y it is about.
    pub(crate) fn with_place(self, place: [f64; 2]) -> Self {
        Self(Diagnostic { place: Some(place), ..self.0 })
    }

    /// What it says, without the file.
    pub(crate) fn sentence(&self) -> &Message {
        &self.0.message
    }

    /// Its cause, location, place and message.
    pub fn diagnostic(&self) -> &Diagnostic {
        &self.0
    }

    /// The cause, with its values.
    pub fn why(&self) -> Cause {
        self.0.cause.clone()
    }

    /// The file that it is about, if there is one.
    pub fn location(&self) -> Option<&Location> {
        self.0.location.as_ref()
    }

    /// The settings that it concerns, in the order in which it names them.
    pub fn settings(&self) -> Vec<Setting> {
        self.0.message.settings()
    }

    /// The message, with `name` of each setting in place of its command-line flag.
    pub fn worded(&self, name: impl Fn(Mention) -> String) -> String {
        self.0.worded(name)
    }
}

/// For a failure that the work goes on after.
impl From<Diagnostic> for Warning {
    fn from(diagnostic: Diagnostic) -> Self {
        Self(diagnostic)
    }
}

/// Warnings that say the same are the same.
impl PartialEq for Warning {
    fn eq(&self, other: &Self) -> bool {
        (&self.0.location, &self.0.message) == (&other.0.location, &other.0.message)
    }
}

impl Eq for Warning {}

impl fmt::Display for Warning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}
