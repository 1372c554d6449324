//! Lines of text, each with a topic in a column on its left.

use std::fmt::Display;

/// An empty topic continues the one before.
#[derive(Default)]
pub struct Topics(Vec<(&'static str, String)>);

impl Topics {
    pub fn say(&mut self, topic: &'static str, text: impl Display) {
        self.0.push((topic, text.to_string()));
    }

    /// Adds other lines as a continuation of the last topic, without their own topics.
    pub fn continue_with(&mut self, other: Self) {
        self.0.extend(other.0.into_iter().map(|(_, text)| ("", text)));
    }

    pub fn lines(self) -> Vec<String> {
        self.0.into_iter().map(|(topic, text)| format!("{topic:9}{text}")).collect()
    }
}
