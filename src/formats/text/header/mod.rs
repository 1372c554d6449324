//! What the words above the rows say: the labels of columns, and the units and systems in titles and comments.

mod labels;
mod metadata;

pub(crate) use labels::{CODE_LABELS, Certainty, Label, NAME_LABELS, find_label, role_of};
pub(crate) use metadata::HeaderMetadata;

use super::MAX_COLUMNS;
use super::cells::SPACES;

/// A header's cells as labels. Where spaces separate, the words of "Point ID" and "X (m)" are joined again.
pub(super) fn labels_of(cells: &[&[u8]], delimiter: u8) -> Vec<String> {
    let mut labels: Vec<String> = Vec::new();
    for word in cells.iter().map(|cell| String::from_utf8_lossy(cell)) {
        match labels.last_mut() {
            Some(last) if delimiter == SPACES && last.len() < 100 && continues_label(last, &word, cells) => {
                *last += &format!(" {word}");
            }
            _ => labels.push(word.into_owned()),
        }
    }
    labels
}

/// Whether a word of a header belongs to the label before it.
fn continues_label(label: &str, word: &str, header: &[&[u8]]) -> bool {
    let lower = word.to_lowercase();
    let is_in_brackets =
        word.starts_with(['(', '[']) || label.matches(['(', '[']).count() > label.matches([')', ']']).count();
    // A single "m" may be a column of its own.
    let is_repeated_unit =
        ["m", "ft", "mm", "cm"].contains(&word) && header.iter().filter(|cell| **cell == word.as_bytes()).count() > 1;
    let is_point_number = ["id", "no", "no.", "nr", "nr.", "number", "name", "#"].contains(&lower.as_str())
        && ["point", "pt", "punkt"].contains(&label.to_lowercase().as_str());
    is_in_brackets
        || ["coord", "coordinate", "koordinate"].contains(&lower.as_str())
        || is_repeated_unit
        || is_point_number
}

/// Whether the labels name at least two axes outright.
pub(super) fn is_header(labels: &[String]) -> bool {
    let mut is_named = [false; 3];
    for label in labels.iter().take(MAX_COLUMNS).filter_map(|text| Label::of(text)) {
        is_named[label.role.axis()] |= label.certainty > Certainty::Mentioned;
    }
    is_named.into_iter().filter(|&is_named| is_named).count() >= 2
}
