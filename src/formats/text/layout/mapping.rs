//! Choosing the coordinates' columns: by the options, else by their labels or hemispheres, else by their order.

use super::sample::{SampleTable, describe_column};
use crate::base::wording::quoted;
use crate::base::{Cause, Result, message};
use crate::data::{Column, Columns, PointTable, Role};
use crate::formats::entry::RowContent;
use crate::formats::text::MAX_COLUMNS;
use crate::formats::text::header::{Certainty, Label, is_header};
use std::cmp::Reverse;

/// The column of one axis.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct AxisColumn {
    pub role: Role,
    pub column: usize,
}

/// The columns of x, y and z. An axis that is not wanted has none.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct ColumnMapping(pub [Option<AxisColumn>; 3]);

impl ColumnMapping {
    pub fn iter(&self) -> impl Iterator<Item = AxisColumn> + use<> {
        self.0.into_iter().flatten()
    }

    pub fn columns(&self) -> impl Iterator<Item = usize> + use<> {
        self.iter().map(|axis| axis.column)
    }

    pub fn roles(&self) -> Vec<Role> {
        self.iter().map(|axis| axis.role).collect()
    }

    /// Whether a column holds one of the coordinates.
    pub fn uses(&self, column: usize) -> bool {
        self.columns().any(|used| used == column)
    }

    /// The columns of x and y, if it has both.
    pub fn plan(&self) -> Option<(AxisColumn, AxisColumn)> {
        self.0[0].zip(self.0[1])
    }

    /// For [`FileSummary::columns`](crate::FileSummary::columns).
    pub fn describe(&self, labels: &[String]) -> String {
        let describe = |axis: AxisColumn| format!("{} = {}", axis.role.word(), describe_column(labels, axis.column));
        self.iter().map(describe).collect::<Vec<_>>().join(", ")
    }
}

/// How well a label suits an axis. The fields are compared in their order, and the greatest wins.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct LabelRank {
    holds_numbers: bool,
    is_whole_label: bool,
    /// It is in degrees just if the other axis of the plan is. Until that is known, map coordinates are preferred.
    suits_other_axis: bool,
    is_no_depth: bool,
    certainty: Certainty,
}

impl SampleTable<'_> {
    pub(super) fn map_columns(
        &self,
        given: &Columns,
        wanted: RowContent,
        rows: &mut PointTable,
    ) -> Result<ColumnMapping> {
        let mut mapping = self.map_given(given, wanted, rows)?;
        for &axis in wanted.axes() {
            if mapping.0[axis].is_none() {
                mapping.0[axis] = self.by_label(axis, &mapping, rows).or_else(|| self.by_hemisphere(axis));
            }
        }
        // Degrees and minutes are a longitude and a latitude, even under the labels x and y.
        for (axis, role) in mapping.0.iter_mut().zip([Role::Lon, Role::Lat]) {
            if let Some(axis) = axis
                && self.holds_angles(axis.column)
            {
                axis.role = role;
            }
        }

        let unmapped_in_plan = wanted.axes().iter().filter(|&&axis| axis < 2 && mapping.0[axis].is_none()).count();
        if unmapped_in_plan > 0 && self.numeric.iter().take(2).any(|&column| self.holds_angles(column)) {
            let problem =
                message!("nothing says which angle is the longitude; add {} lon=COLUMN,lat=COLUMN", self.flag);
            return Err(rows.error_at(self.first_line(), problem).because(self.ambiguous(Role::Lon)));
        } else if unmapped_in_plan == 2 && wanted == RowContent::Lines && self.numeric.len() >= 2 {
            // Lines follow the points' order, so numbers in front of them leave nothing to guess.
            let mut columns = self.numeric.iter().skip(usize::from(self.begins_with_point_numbers()));
            let axes = [Role::X, Role::Y, Role::Z].map(|role| Some(AxisColumn { role, column: *columns.next()? }));
            return Ok(ColumnMapping(axes));
        } else if unmapped_in_plan > 0 && mapping.iter().next().is_none() {
            self.refuse_point_numbers(wanted, rows)?;
        }

        for &axis in wanted.axes() {
            if mapping.0[axis].is_none() {
                mapping.0[axis] = Some(self.by_order(axis, &mapping, wanted, rows)?);
            }
        }
        if wanted == RowContent::Lines {
            mapping.0[2] = self.by_label(2, &mapping, rows);
        }
        self.check_mapping(&mapping, rows)?;
        Ok(mapping)
    }

    /// The columns that the options give.
    fn map_given(&self, given: &Columns, wanted: RowContent, rows: &PointTable) -> Result<ColumnMapping> {
        let mut mapping = ColumnMapping::default();
        for (role, column) in wanted.axes().iter().filter_map(|&axis| given.0[axis].as_ref()) {
            let column = match column {
                Column::Index(index) => *index,
                Column::Named(name) => self.column_named(name).ok_or_else(|| {
                    let problem = message!(
                        "it has no column {} among its labels {}; correct {}, or give a number from 1",
                        format!("{name:?}"),
                        self.quoted_labels(),
                        self.flag
                    );
                    rows.error(problem).because(self.missing())
                })?,
            };
            mapping.0[role.axis()] = Some(AxisColumn { role: *role, column });
        }
        Ok(mapping)
    }

    /// The column with this label, in any letter case, or else with this label before a unit in brackets.
    fn column_named(&self, name: &str) -> Option<usize> {
        let name = name.to_lowercase();
        let labels = || self.labels.iter().map(|label| label.to_lowercase());
        let without_unit = |label: String| label.split(['(', '[']).next().is_some_and(|start| start.trim() == name);
        labels().position(|label| label == name).or_else(|| labels().position(without_unit))
    }

    /// The free column whose label names this axis the most surely. Of equals it takes the first, with a warning.
    fn by_label(&self, axis: usize, mapping: &ColumnMapping, rows: &mut PointTable) -> Option<AxisColumn> {
        let other_axis = if axis < 2 { mapping.0[0].or(mapping.0[1]) } else { None };
        let wants_angle = other_axis.is_some_and(|other| other.role.is_angle());
        let mut candidates = Vec::new();
        for (column, text) in self.labels.iter().take(MAX_COLUMNS).enumerate() {
            if let Some(label) = Label::of(text)
                && label.role.axis() == axis
                && !mapping.uses(column)
            {
                let rank = LabelRank {
                    holds_numbers: self.numeric.contains(&column),
                    is_whole_label: label.certainty > Certainty::Mentioned,
                    suits_other_axis: label.role.is_angle() == wants_angle,
                    is_no_depth: label.role != Role::Depth,
                    certainty: label.certainty,
                };
                candidates.push((rank, AxisColumn { role: label.role, column }));
            }
        }
        candidates.sort_by_key(|&(rank, candidate)| (Reverse(rank), candidate.column));
        let &(best_rank, best) = candidates.first()?;
        if let Some(&(rank, second)) = candidates.get(1)
            && rank == best_rank
        {
            let word = best.role.word();
            let choices = [best.column, second.column].map(|column| format!("{word}={}", column + 1)).into();
            let remark = message!(
                "{} is taken from {}, though {} could hold it too; {} {}=COLUMN chooses",
                word,
                self.describe(best.column),
                self.describe(second.column),
                self.flag,
                word
            );
            rows.warn(Cause::AmbiguousColumns { choices }, remark);
        }
        Some(best)
    }

    /// The column whose cells name a hemisphere of this axis.
    fn by_hemisphere(&self, axis: usize) -> Option<AxisColumn> {
        let candidate = |&column: &usize| Some(AxisColumn { role: self.first_angle(column)?.role?, column });
        self.numeric.iter().filter_map(candidate).find(|candidate| candidate.role.axis() == axis)
    }

    /// The first free column of numbers; for z, the first after x and y. Under a header that is a guess, which is a
    /// warning, or an error if other columns are as likely.
    fn by_order(
        &self,
        axis: usize,
        mapping: &ColumnMapping,
        wanted: RowContent,
        rows: &mut PointTable,
    ) -> Result<AxisColumn> {
        let flag = &self.flag;
        let (role, content) = [(Role::X, "x"), (Role::Y, "y"), (Role::Z, "heights")][axis];
        let after = if axis == 2 { mapping.columns().max() } else { None };
        let mut free = self.numeric.iter().filter(|&&column| Some(column) > after && !mapping.uses(column));
        let Some(&column) = free.next() else {
            let problem = message!("no column holds {}; add one, or name it: {} {}=COLUMN", content, flag, role.word());
            return Err(rows.error_at(self.first_line(), problem).because(self.missing()));
        };
        if self.labels.is_empty() {
            if wanted == RowContent::Curve && self.numeric.len() > 2 {
                return Err(
                    rows.error(message!("a curve takes two of its columns; say which: {} x=COLUMN,z=COLUMN", flag))
                );
            }
            return Ok(AxisColumn { role, column });
        }
        let is_order_doubtful = if axis == 2 { is_header(&self.labels) } else { self.numeric.len() > 3 };
        if is_order_doubtful && free.next().is_some() {
            let problem = message!(
                "none of its labels {} says which column holds {}; add {} {}=COLUMN",
                self.quoted_labels(),
                content,
                flag,
                role.word()
            );
            return Err(rows.error(problem).because(self.ambiguous(role)));
        }
        let remark = message!(
            "no label says which column holds {}, so {} is used; {} chooses another",
            content,
            self.describe(column),
            flag
        );
        rows.warn(self.ambiguous(role), remark);
        Ok(AxisColumn { role, column })
    }

    fn check_mapping(&self, mapping: &ColumnMapping, rows: &PointTable) -> Result<()> {
        let flag = &self.flag;
        for (index, AxisColumn { role, column }) in mapping.iter().enumerate() {
            let described = self.describe(column);
            if mapping.columns().take(index).any(|earlier| earlier == column) {
                return Err(rows.error(message!("{} is chosen twice; correct {}", described, flag)));
            }
            // Heights may be missing throughout the sample, but x and y may not.
            if role.axis() < 2 && !self.numeric.contains(&column) && !self.holds_angles(column) {
                let problem =
                    message!("{} holds no numbers for {}; correct {} or --delimiter", described, role.word(), flag);
                return Err(rows.error_at(self.first_line(), problem));
            }
        }
        if mapping.plan().is_some_and(|(x, y)| x.role.is_angle() != y.role.is_angle()) {
            let problem = message!("only one of its columns is in degrees; name both: {} lon=COLUMN,lat=COLUMN", flag);
            return Err(rows.error(problem));
        }
        Ok(())
    }

    fn quoted_labels(&self) -> String {
        quoted(self.labels.join(", ").as_bytes())
    }

    /// Any column of numbers could have this role.
    fn ambiguous(&self, role: Role) -> Cause {
        let choices = self.numeric.iter().map(|column| format!("{}={}", role.word(), column + 1)).collect();
        Cause::AmbiguousColumns { choices }
    }

    fn missing(&self) -> Cause {
        Cause::MissingColumn { labels: self.labels.clone() }
    }

    /// How many columns are empty before the table begins, as they often are in a spreadsheet.
    fn margin(&self) -> usize {
        self.rows.iter().filter_map(|row| row.cells.iter().position(|cell| !cell.is_empty())).min().unwrap_or(0)
    }

    /// Whether the first of four or more columns of numbers looks like the points' own numbers, or like times.
    fn begins_with_point_numbers(&self) -> bool {
        let margin = self.margin();
        let [first, x, y, z] = [0, 1, 2, 3].map(|offset| margin + offset);
        if !self.numeric.starts_with(&[first, x, y, z]) {
            return false;
        }
        let mut distinct: Vec<u64> = self.values(first).map(f64::to_bits).collect();
        distinct.sort_unstable();
        distinct.dedup();
        let is_nearly_unique = 10 * distinct.len() >= 9 * self.rows.len();
        if self.is_whole(first) && (is_nearly_unique || !self.is_whole(x) && !self.is_whole(y)) {
            return true;
        }
        // No height in metres is this large, so two such columns side by side are map coordinates.
        let is_large = |column| self.values(column).all(|value| value.abs() > 2e4);
        is_large(x) && is_large(y) && (!is_large(first) || !is_large(z) && self.values(first).is_sorted())
    }

    /// Rows that begin with a point's number or name come with the northing first as often as with the easting first.
    fn refuse_point_numbers(&self, wanted: RowContent, rows: &mut PointTable) -> Result<()> {
        let begins_with_names = self.numeric.first().is_some_and(|&first| {
            self.rows.iter().any(|row| row.cells.iter().take(first).any(|cell| !cell.is_empty()))
        });
        let flag = &self.flag;
        let margin = self.margin();
        let x_first = "p".repeat(margin) + "xyz";
        if begins_with_names && self.numeric.len() >= wanted.axes().len() || self.begins_with_point_numbers() {
            let skipped = "p".repeat(self.numeric[0].max(margin + 1));
            let problem = message!(
                "the rows begin with a point's number or name, and no header says whether the northing or the easting \
                 comes next. A wrong guess would mirror the site, so add one of\n    {} {}nez    (northing first)\n    \
                 {} {}enz    (easting first)\n    {} {}     (if the first column is x after all)",
                flag,
                skipped,
                flag,
                skipped,
                flag,
                x_first
            );
            let choices = vec![format!("{skipped}nez"), format!("{skipped}enz"), x_first];
            return Err(rows.error_at(self.first_line(), problem).because(Cause::AmbiguousColumns { choices }));
        }
        if self.numeric.starts_with(&[margin, margin + 1, margin + 2]) && self.rows.len() > 4 && self.counts_up(margin)
        {
            let remark = message!(
                "its first column counts 1, 2, 3 like point numbers, but is read as x; {} {} confirms that",
                flag,
                x_first
            );
            rows.warn(Cause::AmbiguousColumns { choices: vec![x_first] }, remark);
        }
        Ok(())
    }
}
