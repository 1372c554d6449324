//! Columns of numbers and texts in memory, to be read as a file would be.

use crate::formats::text::{ColumnValues, TableColumn};
use std::fmt;

/// Columns in memory, such as an array or a data frame. [`Source::table`](crate::Source::table) reads it.
///
/// Its columns are chosen as those of a text file with the same labels in its header, or by
/// [`ReadOptions::columns`](crate::ReadOptions::columns). Without that option, three columns of numbers that have no
/// labels, or have the labels x, y and z, are taken just as they are. All columns must be equally long.
#[derive(Clone, Default)]
pub struct Table {
    pub(super) columns: Vec<TableColumn>,
}

impl Table {
    /// A table without columns.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a column of numbers. NaN stands for a missing one.
    #[must_use]
    pub fn with_numbers(self, label: Option<&str>, values: Vec<f64>) -> Self {
        self.with_column(label, ColumnValues::Numbers(values))
    }

    /// Adds a column of texts, such as names or codes. If it holds a coordinate, each is parsed as the cell of a text
    /// file is, so `12,5` and `51°30'N` are understood.
    #[must_use]
    pub fn with_texts(self, label: Option<&str>, values: Vec<String>) -> Self {
        self.with_column(label, ColumnValues::Texts(values))
    }

    fn with_column(mut self, label: Option<&str>, values: ColumnValues) -> Self {
        self.columns.push(TableColumn { label: label.map(str::to_owned), values });
        self
    }
}

/// Shows each column's label and length, and not its values.
impl fmt::Debug for Table {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let columns: Vec<_> = self.columns.iter().map(|column| (&column.label, column.len())).collect();
        f.debug_tuple("Table").field(&columns).finish()
    }
}
