//! Where in an input something was found.

use std::fmt;

/// A file, or a spot in it.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Location {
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

impl Location {
    pub(crate) fn file(file: &str) -> Self {
        Self { file: file.into(), position: None }
    }

    /// For a message that has just named `earlier`: without the file, if that is the same.
    pub(crate) fn after(&self, earlier: &Self) -> String {
        self.position.filter(|_| self.file == earlier.file).map_or_else(|| self.to_string(), |spot| spot.to_string())
    }
}

impl fmt::Display for Location {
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
