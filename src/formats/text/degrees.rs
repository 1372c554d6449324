//! Columns of longitudes and latitudes: finding them by their spelling, and refusing those that would be misread.

use super::angle::{self, Angle};
use super::number::{self, Cell};
use super::table::{Choice, Table};
use crate::base::{Cause, Result};
use crate::data::{Role, Rows};

impl Table<'_> {
    fn cells(&self, column: usize) -> impl Iterator<Item = &[u8]> {
        self.rows.iter().take(200).filter_map(move |row| row.cells.get(column).copied())
    }

    fn is_mostly(&self, column: usize, test: impl Fn(&[u8]) -> bool) -> bool {
        2 * self.cells(column).filter(|cell| test(cell)).count() > self.rows.len().min(200)
    }

    /// The first angle of a column that mostly holds such.
    pub fn angle_in(&self, column: usize) -> Option<Angle> {
        let angle = |cell: &[u8]| if let Cell::Angle(angle) = number::parse(cell, None) { Some(angle) } else { None };
        self.is_mostly(column, |cell| angle(cell).is_some()).then(|| self.cells(column).find_map(angle))?
    }

    /// The column whose cells name a hemisphere of this axis.
    pub fn by_hemisphere(&self, axis: usize) -> Option<Choice> {
        let choice = |&column: &usize| Some(Choice { role: self.angle_in(column)?.role?, column });
        self.numeric.iter().filter_map(choice).find(|choice| choice.role.axis() == axis)
    }

    /// Whether a column holds nothing but the letters of this role's hemispheres.
    fn holds_letters(&self, column: usize, role: Role) -> bool {
        let is_letter = |cell: &[u8]| match cell {
            [b'O'] => role == Role::Lon,
            [letter] => angle::hemisphere(char::from(*letter)).is_some_and(|side| side.0 == role),
            _ => false,
        };
        self.is_mostly(column, is_letter)
    }

    /// Refuses angles that are spread over several cells, or packed into one number.
    pub fn check_degrees(&self, choices: &[Option<Choice>; 3], is_named: bool, rows: &Rows) -> Result<()> {
        let [Some(x), Some(y), _] = *choices else { return Ok(()) };
        let is_free = |column: usize| choices.iter().flatten().all(|choice| choice.column != column);
        let letters = |role| (0..self.usual_width().min(1000)).find(|&column| self.holds_letters(column, role));
        let is_positive = |column| self.cells(column).all(|cell| cell == b"N" || cell == b"E");
        let is_signed = |choice: Choice, letters| is_positive(letters) || self.range(choice.column).high < 0.0;
        let has_letters = letters(Role::Lon).zip(letters(Role::Lat)).is_some_and(|(east, north)| {
            let could_be_degrees = x.role.is_angle() || self.range(y.column).high <= 9000.0;
            !is_named || could_be_degrees && !(x.role.is_angle() && is_signed(x, east) && is_signed(y, north))
        });
        let is_split = |column: usize| {
            let is_minutes = |cell: &[u8]| number::value(cell).is_some_and(|value| (0.0..60.0).contains(&value));
            let is_whole = self.angle_in(column).is_none() && self.is_whole(column);
            is_whole && self.is_mostly(column + 1, angle::is_fragment)
                || is_whole && x.role.is_angle() && is_free(column + 1) && self.is_mostly(column + 1, is_minutes)
        };
        let is_packed = |column: usize| {
            let label = self.labels.get(column).map(|label| label.to_lowercase()).unwrap_or_default();
            let has_four_digits =
                |cell: &[u8]| cell.starts_with(b"0") && cell.iter().take_while(|b| b.is_ascii_digit()).count() > 3;
            self.angle_in(column).is_none()
                && (["dms", "mmss", "ddmm", "dd.mm"].iter().any(|word| label.contains(word))
                    || self.is_mostly(column, has_four_digits))
        };
        let problem = if has_letters {
            "the letters N, S, E and W are in cells of their own"
        } else if is_split(x.column) && is_split(y.column) {
            "degrees and minutes are in separate cells"
        } else if x.role.is_angle() && (is_packed(x.column) || is_packed(y.column)) {
            "degrees and minutes are packed into one number"
        } else {
            return Ok(());
        };
        let remedy = "write each coordinate in one cell, as -51.5 or 51°30'00\"S, under a header such as lat,lon,z";
        Err(rows.error_at(self.rows[0].number, format!("{problem}; {remedy}")).because(Cause::BadContent))
    }
}
