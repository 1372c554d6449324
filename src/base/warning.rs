//! What did not stop the work, but deserves a remark.

use super::setting::{self, Mention, Setting};
use super::{Cause, Location};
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
pub struct Warning {
    why: Cause,
    location: Option<Location>,
    sentence: String,
}

impl Warning {
    pub(crate) fn new(why: Cause, sentence: impl Into<String>) -> Self {
        Self { why, location: None, sentence: sentence.into() }
    }

    pub(crate) fn at(location: Location, why: Cause, sentence: impl Into<String>) -> Self {
        Self { location: Some(location), ..Self::new(why, sentence) }
    }

    pub(crate) fn in_file(file: &str, why: Cause, sentence: impl Into<String>) -> Self {
        Self::at(Location::file(file), why, sentence)
    }

    /// The cause, with its values.
    pub fn why(&self) -> Cause {
        self.why.clone()
    }

    /// What it says, without the file.
    pub(crate) fn sentence(&self) -> &str {
        &self.sentence
    }

    /// The file that it is about, if there is one.
    pub fn location(&self) -> Option<&Location> {
        self.location.as_ref()
    }

    /// The settings that it concerns, in the order in which it names them.
    pub fn settings(&self) -> Vec<Setting> {
        setting::named_in(&self.sentence)
    }

    /// The message, with `name` of each setting in place of its command-line flag.
    pub fn worded(&self, name: impl Fn(Mention) -> String) -> String {
        Self { sentence: setting::reworded(&self.sentence, name), ..self.clone() }.to_string()
    }
}

/// Warnings that say the same are the same.
impl PartialEq for Warning {
    fn eq(&self, other: &Self) -> bool {
        (&self.location, &self.sentence) == (&other.location, &other.sentence)
    }
}

impl Eq for Warning {}

impl fmt::Display for Warning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.location.iter().try_for_each(|location| write!(f, "{location}: "))?;
        f.write_str(&self.sentence)
    }
}
