//! The lines of the sample from which a layout is worked out, and what makes one a header.

use super::cells::{self, SPACES};
use super::labels::{Certainty, Label};
use super::number;

/// A line of the sample that is not empty.
pub(super) struct SampleLine<'a> {
    pub number: u64,
    pub text: &'a [u8],
    pub cells: Vec<&'a [u8]>,
    pub is_comment: bool,
    /// How many cells are numbers or angles.
    pub numbers: usize,
}

/// A header's cells as labels. Where spaces separate, the words of "Point ID" and "X (m)" are joined again.
pub(super) fn labels_of(cells: &[&[u8]], delimiter: u8) -> Vec<String> {
    let mut labels: Vec<String> = Vec::new();
    for text in cells.iter().map(|cell| String::from_utf8_lossy(cell)) {
        let continues = |last: &str| {
            text.starts_with(['(', '['])
                || last.matches(['(', '[']).count() > last.matches([')', ']']).count()
                || ["coord", "coordinate", "koordinate"].contains(&text.to_lowercase().as_str())
                || ["m", "ft", "mm", "cm"].contains(&text.as_ref())
                    && cells.iter().filter(|cell| **cell == text.as_bytes()).count() > 1
                || ["id", "no", "no.", "nr", "nr.", "number", "name", "#"].contains(&text.to_lowercase().as_str())
                    && ["point", "pt", "punkt"].contains(&last.to_lowercase().as_str())
        };
        match labels.last_mut() {
            Some(last) if delimiter == SPACES && last.len() < 100 && continues(last) => *last += &format!(" {text}"),
            _ => labels.push(text.into_owned()),
        }
    }
    labels
}

/// Whether the labels name at least two axes outright.
pub(super) fn is_header(labels: &[String]) -> bool {
    let sure = labels
        .iter()
        .take(1000)
        .filter_map(|label| Label::of(label))
        .filter(|label| label.certainty > Certainty::Mentioned);
    sure.fold(0u8, |axes, label| axes | 1 << label.role.axis()).count_ones() >= 2
}

impl<'a> SampleLine<'a> {
    pub fn new(number: u64, text: &'a [u8], delimiter: u8) -> Option<Self> {
        let (comment, mut cells) = (cells::comment(text), Vec::new());
        cells::split(comment.unwrap_or(text), delimiter, &mut cells);
        let numbers = cells.iter().filter(|cell| number::is_coordinate(cell)).count();
        cells.iter().any(|cell| !cell.is_empty()).then_some(Self {
            number,
            text,
            cells,
            is_comment: comment.is_some(),
            numbers,
        })
    }
}
