//! Which of a layer's fields gives the heights, and what its values mean. The GIS formats and KML share this.

use crate::base::wording::counted;
use crate::data::ReadOptions;
use crate::formats::fields::HeightNameRank;

/// What one value of a field gives as a height.
#[derive(Clone, Copy)]
pub(in crate::formats) enum HeightValue {
    Height(f64),
    NoData,
    NotANumber,
}

impl HeightValue {
    /// For a value that is not empty. `number` is the one that it spells, if any.
    pub fn of(number: Option<f64>, options: &ReadOptions) -> Self {
        match number {
            None => Self::NotANumber,
            Some(number) if options.is_nodata(number) => Self::NoData,
            Some(number) => Self::Height(number),
        }
    }

    pub fn height_or_nan(self) -> f64 {
        if let Self::Height(height) = self { height } else { f64::NAN }
    }
}

/// What is known of a field that might give the heights of a layer.
#[derive(Clone, Copy)]
pub(in crate::formats) struct Candidate {
    /// How surely its name means a height. Without a rank, it is never chosen.
    pub rank: Option<HeightNameRank>,
    /// It has numbers, and they are not 0 throughout.
    pub has_heights: bool,
    /// It has a number other than 0 in this very layer.
    pub has_nonzero: bool,
    /// It has values that are not numbers.
    pub has_text: bool,
}

/// The field to use when the user names none: the one whose name most surely means a height, or the first of equals.
///
/// A field of mere text comes last. It gives no heights, but choosing it leads to a warning that says why.
pub(in crate::formats) fn default_height_field<F>(fields: impl IntoIterator<Item = (F, Candidate)>) -> Option<F> {
    let ranked = fields.into_iter().filter_map(|(field, Candidate { rank, has_heights, has_nonzero, has_text })| {
        let rank = rank.filter(|_| has_heights || has_text)?;
        Some((field, (!has_heights, rank.is_doubtful(), !has_nonzero, rank)))
    });
    ranked.min_by_key(|&(_, order)| order).map(|(field, _)| field)
}

/// The warning that a field is [`HeightValue::NotANumber`] for `count` geometries. `field` is its name as it is shown.
pub(in crate::formats) fn not_a_number(field: &str, count: u64) -> String {
    format!("the field {field} is not a number for {}, so it gives no height there", counted(count, "shape"))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn field(name: &str, has_heights: bool, has_text: bool) -> (&str, Candidate) {
        (name, Candidate { rank: HeightNameRank::of(name), has_heights, has_nonzero: has_heights, has_text })
    }

    #[test]
    fn heights_count_before_the_name_and_the_name_before_the_order() {
        assert_eq!(default_height_field([field("elevation", false, true), field("level", true, false)]), Some("level"));
        assert_eq!(default_height_field([field("level", true, false), field("ELEV", true, false)]), Some("ELEV"));
        assert_eq!(default_height_field([field("owner", true, false), field("z", false, true)]), Some("z"));
        assert_eq!(default_height_field([field("owner", true, false), field("z", false, false)]), None);
    }
}
