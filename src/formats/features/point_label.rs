//! The name and the code of a point feature, from the fields in which surveyors usually keep them.

use std::borrow::Cow;

/// In order of preference. Letter case, spaces and punctuation do not count.
const NAME_FIELDS: [&str; 9] =
    ["name", "pointname", "point", "pointid", "pointnumber", "pointno", "ptid", "ptno", "id"];
/// A shapefile cuts the name of a field to ten letters, which gives `descriptio`.
const CODE_FIELDS: [&str; 6] = ["code", "pointcode", "featurecode", "description", "descriptio", "desc"];

/// A name or a code is cut to this many characters, since it is kept for each point of its feature.
const MAX_LENGTH: usize = 200;

/// What a field says of a point, with its index among the fields that say the same. The lowest is preferred.
#[derive(Debug, Clone, Copy)]
pub(in crate::formats) enum LabelField {
    Name(usize),
    Code(usize),
}

impl LabelField {
    /// `None` unless a field of this name usually holds a point's name or code.
    pub fn named(field: &str) -> Option<Self> {
        let letters = || field.chars().filter(|c| c.is_alphanumeric()).map(|c| c.to_ascii_lowercase());
        let index_in = |names: &[&str]| names.iter().position(|name| name.chars().eq(letters()));
        index_in(&NAME_FIELDS).map(Self::Name).or_else(|| index_in(&CODE_FIELDS).map(Self::Code))
    }
}

/// The best name and the best code among the values of one feature.
#[derive(Default)]
pub(in crate::formats) struct PointLabel<'a> {
    name: Option<RankedText<'a>>,
    code: Option<RankedText<'a>>,
}

struct RankedText<'a> {
    rank: usize,
    text: Cow<'a, str>,
}

impl<'a> PointLabel<'a> {
    /// Takes a field's value, unless it is blank or a field that is at least as good has given one.
    pub fn offer(&mut self, field: LabelField, text: Cow<'a, str>) {
        let (best, rank) = match field {
            LabelField::Name(rank) => (&mut self.name, rank),
            LabelField::Code(rank) => (&mut self.code, rank),
        };
        if !text.trim().is_empty() && best.as_ref().is_none_or(|best| rank < best.rank) {
            *best = Some(RankedText { rank, text });
        }
    }

    /// Empty if there is none.
    pub fn name(&self) -> &str {
        self.name.as_ref().map_or("", RankedText::trimmed)
    }

    /// Empty if there is none.
    pub fn code(&self) -> &str {
        self.code.as_ref().map_or("", RankedText::trimmed)
    }
}

impl RankedText<'_> {
    fn trimmed(&self) -> &str {
        let text = self.text.trim();
        text.char_indices().nth(MAX_LENGTH).map_or(text, |(end, _)| &text[..end])
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_preferred_fields_that_are_not_blank_give_the_name_and_the_code() {
        let mut label = PointLabel::default();
        for (field, text) in [("ID", "7"), ("Name", " "), ("Point_No", " 101 "), ("CODE", "EP"), ("Desc", "kerb")] {
            label.offer(LabelField::named(field).unwrap(), text.into());
        }
        assert_eq!((label.name(), label.code()), ("101", "EP"));
        assert!(LabelField::named("elevation").is_none());
    }
}
