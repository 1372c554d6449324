//! Refusing longitudes and latitudes that would be misread.

use super::mapping::{AxisColumn, ColumnMapping};
use super::sample::SampleTable;
use crate::base::{Cause, Result};
use crate::data::{PointTable, Role};
use crate::formats::text::MAX_COLUMNS;
use crate::formats::text::cells::{angle, number};

/// The greatest latitude, 90°00', with its degrees and minutes packed into one number.
const MAX_PACKED_LATITUDE: f64 = 9000.0;

impl SampleTable<'_> {
    /// Refuses angles that are spread over several cells, or packed into one number.
    pub(super) fn check_degrees(&self, mapping: &ColumnMapping, is_labelled: bool, rows: &PointTable) -> Result<()> {
        let Some((x, y)) = mapping.plan() else { return Ok(()) };
        let in_degrees = x.role.is_angle();
        let is_split = |column: usize| {
            let is_minutes = |cell: &[u8]| number::value(cell).is_some_and(|value| (0.0..60.0).contains(&value));
            !self.holds_angles(column)
                && self.is_whole(column)
                && (self.is_mostly(column + 1, angle::is_fragment)
                    || in_degrees && !mapping.uses(column + 1) && self.is_mostly(column + 1, is_minutes))
        };
        let problem = if self.would_lose_hemispheres(x, y, is_labelled) {
            "the letters N, S, E and W are in cells of their own"
        } else if is_split(x.column) && is_split(y.column) {
            "degrees and minutes are in separate cells"
        } else if in_degrees && (self.holds_packed_angles(x.column) || self.holds_packed_angles(y.column)) {
            "degrees and minutes are packed into one number"
        } else {
            return Ok(());
        };
        let remedy = "write each coordinate in one cell, as -51.5 or 51°30'00\"S, under a header such as lat,lon,z";
        Err(rows.error_at(self.first_line(), format!("{problem}; {remedy}")).because(Cause::BadContent))
    }

    /// Whether the hemispheres are in columns of their own, and say something that the numbers do not.
    fn would_lose_hemispheres(&self, x: AxisColumn, y: AxisColumn, is_labelled: bool) -> bool {
        let (Some(east), Some(north)) = (self.hemisphere_column(Role::Lon), self.hemisphere_column(Role::Lat)) else {
            return false;
        };
        if !is_labelled {
            true
        } else if x.role.is_angle() {
            let has_right_sign = |numbers: usize, letters: usize| {
                self.first_cells(letters).all(|cell| cell == b"N" || cell == b"E") || self.range(numbers).high < 0.0
            };
            !(has_right_sign(x.column, east) && has_right_sign(y.column, north))
        } else {
            self.range(y.column).high <= MAX_PACKED_LATITUDE
        }
    }

    /// The first column that mostly holds just the letters of this role's hemispheres.
    fn hemisphere_column(&self, role: Role) -> Option<usize> {
        let is_letter = |cell: &[u8]| match cell {
            [b'O'] => role == Role::Lon,
            [letter] => angle::hemisphere(char::from(*letter)).is_some_and(|hemisphere| hemisphere.role == role),
            _ => false,
        };
        (0..self.usual_width().min(MAX_COLUMNS)).find(|&column| self.is_mostly(column, is_letter))
    }

    /// Whether a column's label, or the leading zeros of its numbers, show a spelling such as DDMM.MMM.
    fn holds_packed_angles(&self, column: usize) -> bool {
        let label = self.labels.get(column).map(|label| label.to_lowercase()).unwrap_or_default();
        let is_zero_padded =
            |cell: &[u8]| cell.starts_with(b"0") && cell.iter().take_while(|byte| byte.is_ascii_digit()).count() > 3;
        !self.holds_angles(column)
            && (["dms", "mmss", "ddmm", "dd.mm"].iter().any(|word| label.contains(word))
                || self.is_mostly(column, is_zero_padded))
    }
}
