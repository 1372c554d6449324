//! What failures and warnings are made of.

use super::{Cause, Location, Mention, Message};
use std::fmt;

/// What a [`Failure`](crate::Failure) or a [`Warning`](crate::Warning) says. `Display` gives the location, then the
/// message.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Diagnostic {
    /// The cause, with its values unrounded.
    pub cause: Cause,
    /// The file, and perhaps the line, that it is about.
    pub location: Option<Location>,
    /// The x and y that it is about, in the coordinates of the run.
    pub place: Option<[f64; 2]>,
    /// The cause and the remedy in words.
    pub message: Message,
}

impl Diagnostic {
    pub(super) fn new(cause: Cause, location: Option<Location>, message: impl Into<Message>) -> Self {
        Self { cause, location, place: None, message: message.into() }
    }

    /// As `Display`, with `name` of each setting in place of its command-line flag.
    pub fn worded(&self, name: impl Fn(Mention) -> String) -> String {
        let message = self.message.worded(name);
        match &self.location {
            Some(location) => format!("{location}: {message}"),
            None => message,
        }
    }

    /// The location and the message as one message, for use within another.
    pub(crate) fn to_message(&self) -> Message {
        match &self.location {
            Some(location) => Message::join([location.to_string().into(), self.message.clone()], ": "),
            None => self.message.clone(),
        }
    }
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.to_message().text())
    }
}
