//! Choosing the coordinates' columns, by the user's word, by their labels or by their place.

use super::Wanted;
use super::angle::Angle;
use super::labels::{Certainty, Label};
use super::number::{self, Cell};
use super::sample::{SampleLine, is_header};
use crate::base::wording::quoted;
use crate::base::{Cause, Message, Result, message};
use crate::data::{Column, ReadOptions, Role, Rows};

/// The column of one axis.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) struct Choice {
    pub role: Role,
    pub column: usize,
}

/// The sample's rows of numbers, and their labels.
pub(super) struct Table<'a> {
    pub rows: Vec<&'a SampleLine<'a>>,
    pub labels: Vec<String>,
    /// The columns that hold numbers.
    pub numeric: Vec<usize>,
    pub flag: Message,
}

impl<'a> Table<'a> {
    pub fn new(rows: Vec<&'a SampleLine<'a>>, labels: Vec<String>, flag: Message) -> Self {
        let width = rows.iter().map(|row| row.cells.len()).max().unwrap_or(0).min(1000);
        let holds_numbers = |&column: &usize| {
            let cells = rows.iter().filter_map(|row| row.cells.get(column)).map(|cell| number::parse(cell, None));
            let (numbers, texts) = cells.fold((0, 0), |(n, t), cell| match cell {
                Cell::Number(_) | Cell::Angle(Angle { is_marked: true, .. }) => (n + 1, t),
                Cell::Missing => (n, t),
                _ => (n, t + 1),
            });
            numbers > texts
        };
        let numeric = (0..width).filter(holds_numbers).collect();
        let mut table = Self { rows, labels, numeric, flag };
        // Longitude and latitude come as a pair. A lone column that reads as angles holds codes, such as "W1.2".
        let angles: Vec<usize> = table.numeric.iter().copied().filter(|&c| table.angle_in(c).is_some()).collect();
        if let [lone] = angles[..]
            && table.labels.get(lone).and_then(|label| Label::of(label)).is_none()
        {
            table.numeric.retain(|&column| column != lone);
        }
        table
    }

    pub fn values(&self, column: usize) -> impl Iterator<Item = f64> {
        self.rows.iter().filter_map(move |row| number::value(row.cells.get(column)?))
    }

    /// Whether a column is written without decimal marks.
    pub fn is_whole(&self, column: usize) -> bool {
        !self
            .rows
            .iter()
            .filter_map(|row| row.cells.get(column))
            .any(|cell| number::is_number(cell) && cell.iter().any(|byte| b".,".contains(byte)))
    }

    pub fn counts_up(&self, column: usize) -> bool {
        self.is_whole(column) && self.values(column).zip(self.values(column).skip(1)).all(|(a, b)| b == a + 1.0)
    }

    pub fn describe(&self, column: usize) -> String {
        let label = self.labels.get(column).map(|label| format!(" {}", quoted(label.as_bytes())));
        format!("column {}{}", column + 1, label.unwrap_or_default())
    }

    pub fn choose(&self, options: &ReadOptions, wanted: Wanted, rows: &mut Rows) -> Result<[Option<Choice>; 3]> {
        let (mut choices, flag, first) = ([None; 3], &self.flag, self.rows[0].number);
        for (role, column) in wanted.axes().iter().filter_map(|&axis| options.columns.0[axis].as_ref()) {
            let column = match column {
                Column::Index(index) => *index,
                Column::Named(name) => self.named(name).ok_or_else(|| {
                    let labels = quoted(self.labels.join(", ").as_bytes());
                    rows.error(message!(
                        "it has no column {} among its labels {}; correct {}, or give a number from 1",
                        format!("{name:?}"),
                        labels,
                        flag
                    ))
                    .because(self.missing())
                })?,
            };
            choices[role.axis()] = Some(Choice { role: *role, column });
        }
        for &axis in wanted.axes() {
            choices[axis] =
                choices[axis].or_else(|| self.by_label(axis, &choices, rows)).or_else(|| self.by_hemisphere(axis));
        }
        for (choice, role) in choices.iter_mut().zip([Role::Lon, Role::Lat]) {
            choice.iter_mut().filter(|it| self.angle_in(it.column).is_some()).for_each(|it| it.role = role);
        }
        let unplaced = wanted.axes().iter().filter(|&&axis| axis < 2 && choices[axis].is_none()).count();
        if unplaced > 0 && self.numeric.iter().take(2).any(|&column| self.angle_in(column).is_some()) {
            let problem = message!("nothing says which angle is the longitude; add {} lon=COLUMN,lat=COLUMN", flag);
            return Err(rows.error_at(first, problem).because(self.ambiguous(Role::Lon)));
        } else if unplaced == 2 && wanted == Wanted::Lines && self.numeric.len() >= 2 {
            // Lines follow the points' order, so numbers in front of them leave nothing to guess.
            let mut columns = self.numeric.iter().skip(usize::from(self.is_numbered()));
            return Ok([Role::X, Role::Y, Role::Z].map(|role| Some(Choice { role, column: *columns.next()? })));
        } else if unplaced > 0 && choices.iter().all(Option::is_none) {
            self.refuse_point_numbers(wanted, rows)?;
        }
        for &axis in wanted.axes() {
            if choices[axis].is_some() {
                continue;
            }
            let taken = || choices.iter().flatten().map(|choice| choice.column);
            let after = if axis == 2 { taken().max() } else { None };
            let mut free =
                self.numeric.iter().filter(|&&column| Some(column) > after && taken().all(|other| other != column));
            let (role, name) = [(Role::X, "x"), (Role::Y, "y"), (Role::Z, "heights")][axis];
            let Some(&column) = free.next() else {
                return Err(rows
                    .error_at(
                        first,
                        message!("no column holds {}; add one, or name it: {} {}=COLUMN", name, flag, role.word()),
                    )
                    .because(self.missing()));
            };
            if wanted == Wanted::Curve && self.labels.is_empty() && self.numeric.len() > 2 {
                return Err(
                    rows.error(message!("a curve takes two of its columns; say which: {} x=COLUMN,z=COLUMN", flag))
                );
            }
            let is_only = free.next().is_none();
            if !self.labels.is_empty()
                && !is_only
                && (axis == 2 && is_header(&self.labels) || axis < 2 && self.numeric.len() > 3)
            {
                let (labels, word) = (quoted(self.labels.join(", ").as_bytes()), role.word());
                return Err(rows
                    .error(message!(
                        "none of its labels {} says which column holds {}; add {} {}=COLUMN",
                        labels,
                        name,
                        flag,
                        word
                    ))
                    .because(self.ambiguous(role)));
            } else if !self.labels.is_empty() {
                rows.warn(
                    self.ambiguous(role),
                    message!(
                        "no label says which column holds {}, so {} is used; {} chooses another",
                        name,
                        self.describe(column),
                        flag
                    ),
                );
            }
            choices[axis] = Some(Choice { role, column });
        }
        if wanted == Wanted::Lines {
            choices[2] = self.by_label(2, &choices, rows);
        }
        let chosen: Vec<Choice> = choices.iter().flatten().copied().collect();
        for (n, choice) in chosen.iter().enumerate() {
            let column = self.describe(choice.column);
            if chosen[..n].iter().any(|other| other.column == choice.column) {
                return Err(rows.error(message!("{} is chosen twice; correct {}", column, flag)));
            } else if !self.numeric.contains(&choice.column)
                && choice.role.axis() < 2
                && self.angle_in(choice.column).is_none()
            {
                return Err(rows.error_at(
                    first,
                    message!("{} holds no numbers for {}; correct {} or --delimiter", column, choice.role.word(), flag),
                ));
            }
        }
        if choices[0].zip(choices[1]).is_some_and(|(x, y)| x.role.is_angle() != y.role.is_angle()) {
            return Err(rows
                .error(message!("only one of its columns is in degrees; name both: {} lon=COLUMN,lat=COLUMN", flag)));
        }
        Ok(choices)
    }

    /// Any column of numbers could have this role.
    fn ambiguous(&self, role: Role) -> Cause {
        let choices = self.numeric.iter().map(|column| format!("{}={}", role.word(), column + 1)).collect();
        Cause::AmbiguousColumns { choices }
    }

    fn missing(&self) -> Cause {
        Cause::MissingColumn { labels: self.labels.clone() }
    }

    fn named(&self, name: &str) -> Option<usize> {
        let (name, lower) = (name.to_lowercase(), || self.labels.iter().map(|label| label.to_lowercase()));
        let without_unit = |label: String| label.split(['(', '[']).next().is_some_and(|start| start.trim() == name);
        lower().position(|label| label == name).or_else(|| lower().position(without_unit))
    }

    /// The column whose label names this axis the most surely. Map coordinates go before degrees, heights before depths.
    fn by_label(&self, axis: usize, taken: &[Option<Choice>; 3], rows: &mut Rows) -> Option<Choice> {
        let partner = taken[..2].iter().flatten().next().filter(|_| axis < 2);
        let mut found: Vec<_> = (self.labels.iter().take(1000).enumerate())
            .filter_map(|(column, text)| Some((column, Label::of(text)?)))
            .filter(|(column, label)| {
                label.role.axis() == axis && taken.iter().flatten().all(|other| other.column != *column)
            })
            .map(|(column, label)| {
                let suits =
                    partner.map_or(!label.role.is_angle(), |other| other.role.is_angle() == label.role.is_angle());
                let rank = (
                    self.numeric.contains(&column),
                    label.certainty > Certainty::Mentioned,
                    suits,
                    label.role != Role::Depth,
                    label.certainty,
                );
                (std::cmp::Reverse(rank), column, label.role)
            })
            .collect();
        found.sort_by_key(|&(rank, column, _)| (rank, column));
        let &(rank, column, role) = found.first()?;
        if let Some(&(_, other_column, _)) = found.get(1).filter(|second| second.0 == rank) {
            let (used, other, flag, word) =
                (self.describe(column), self.describe(other_column), &self.flag, role.word());
            let choices = [column, other_column].map(|column| format!("{word}={}", column + 1)).into();
            rows.warn(
                Cause::AmbiguousColumns { choices },
                message!(
                    "{} is taken from {}, though {} could hold it too; {} {}=COLUMN chooses",
                    word,
                    used,
                    other,
                    flag,
                    word
                ),
            );
        }
        Some(Choice { role, column })
    }

    /// How many columns are empty before the table begins, as they often are in a spreadsheet.
    fn margin(&self) -> usize {
        self.rows.iter().filter_map(|row| row.cells.iter().position(|cell| !cell.is_empty())).min().unwrap_or(0)
    }

    /// Whether the first of four or more columns of numbers looks like the points' own numbers, or like times.
    fn is_numbered(&self) -> bool {
        let [first, x, y, z] = [0, 1, 2, 3].map(|n| self.margin() + n);
        self.numeric.starts_with(&[first, x, y, z]) && {
            let mut numbers: Vec<u64> = self.values(first).map(f64::to_bits).collect();
            numbers.sort_unstable();
            numbers.dedup();
            let is_large = |column| self.values(column).all(|value| value.abs() > 2e4);
            self.is_whole(first)
                && (10 * numbers.len() >= 9 * self.rows.len() || !self.is_whole(x) && !self.is_whole(y))
                || is_large(x) && is_large(y) && (!is_large(first) || !is_large(z) && self.values(first).is_sorted())
        }
    }

    /// Rows that begin with a point's number or name come with the northing first as often as with the easting first.
    fn refuse_point_numbers(&self, wanted: Wanted, rows: &mut Rows) -> Result<()> {
        let is_named = self.numeric.first().is_some_and(|&first| {
            self.rows.iter().any(|row| row.cells.iter().take(first).any(|cell| !cell.is_empty()))
        });
        let (flag, margin) = (&self.flag, self.margin());
        let plain = "p".repeat(margin) + "xyz";
        if is_named && self.numeric.len() >= wanted.axes().len() || self.is_numbered() {
            let skipped = "p".repeat(self.numeric[0].max(margin + 1));
            let choices = vec![format!("{skipped}nez"), format!("{skipped}enz"), plain.clone()];
            return Err(rows.error_at(self.rows[0].number, message!("the rows begin with a point's number or name, and no header says whether the northing or the easting \
                 comes next. A wrong guess would mirror the site, so add one of\n    {} {}nez    (northing first)\n    \
                 {} {}enz    (easting first)\n    {} {}     (if the first column is x after all)", flag, skipped, flag, skipped, flag, plain)).because(Cause::AmbiguousColumns { choices }));
        } else if self.numeric.starts_with(&[margin, margin + 1, margin + 2])
            && self.rows.len() > 4
            && self.counts_up(margin)
        {
            rows.warn(
                Cause::AmbiguousColumns { choices: vec![plain.clone()] },
                message!(
                    "its first column counts 1, 2, 3 like point numbers, but is read as x; {} {} confirms that",
                    flag,
                    plain
                ),
            );
        }
        Ok(())
    }

    /// Decimal commas between commas cut every number in two.
    pub fn check_width(&self, delimiter: u8, rows: &Rows) -> Result<()> {
        let is_cut = |row: &&&SampleLine| row.numbers > self.labels.len() && row.numbers == row.cells.len();
        let cut = self.rows.iter().filter(is_cut).count();
        if delimiter == b','
            && !self.labels.is_empty()
            && 2 * cut > self.rows.len()
            && self.numeric.iter().all(|&c| self.is_whole(c))
        {
            let problem = "the rows have more cells than the header, as if commas were both separator and decimal mark; \
                export the file with semicolons or with decimal points";
            return Err(rows.error_at(self.rows[0].number, problem));
        }
        Ok(())
    }
}
