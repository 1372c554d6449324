//! Choosing the columns of the points' names and codes.

use super::mapping::ColumnMapping;
use super::sample::SampleTable;
use crate::data::{Column, Columns};
use crate::formats::text::header::{CODE_LABELS, NAME_LABELS, find_label};

/// The columns that describe a point. Neither holds a coordinate.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(crate) struct AttributeColumns {
    pub name: Option<usize>,
    pub code: Option<usize>,
}

impl AttributeColumns {
    pub fn is_empty(self) -> bool {
        self.name.is_none() && self.code.is_none()
    }

    /// By their labels, or else, if the coordinates are given by position as in `pnezd`, on either side of those.
    pub(super) fn find(table: &SampleTable, mapping: &ColumnMapping, given: &Columns) -> Self {
        let labelled = |list| find_label(&table.labels, list, |column| !mapping.uses(column));
        let by_label = Self { name: labelled(NAME_LABELS), code: labelled(CODE_LABELS) };
        if !given.0[..2].iter().all(|axis| matches!(axis, Some((_, Column::Index(_))))) {
            return by_label;
        }
        let is_available = |&column: &usize| {
            ![by_label.name, by_label.code].contains(&Some(column)) && table.cells(column).any(|cell| !cell.is_empty())
        };
        let before = mapping.columns().min().and_then(|first| first.checked_sub(1)).filter(is_available);
        let after = mapping.columns().max().and_then(|last| last.checked_add(1)).filter(is_available);
        // Numbers after the coordinates are a measurement, such as an intensity, unless the rows are a surveyor's
        // numbered points, whose codes are often numbers too.
        let has_numeric_codes = before.is_some() && table.labels.is_empty();
        let after = after.filter(|column| has_numeric_codes || !table.numeric.contains(column));
        Self { name: by_label.name.or(before), code: by_label.code.or(after) }
    }
}
