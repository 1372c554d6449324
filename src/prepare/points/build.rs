//! From the tables of a run to its [`Points`].

use super::linework::{LineVertices, has_runs};
use super::{FileSpan, InputSummary, NO_ROW, Points};
use crate::base::wording::{brief, counted};
use crate::base::{Cause, Failure, Result, Stage, Warning, message};
use crate::crs::Georeferencing;
use crate::data::{Duplicates, FileSummary, Outliers, PointTable, ReadOptions, Suspect, TileWindow};
use crate::geometry::hilbert::{self, HilbertGrid};
use crate::geometry::{Bounds, Point};
use crate::prepare::densify::points_along;
use crate::prepare::merge::Disagreement;
use crate::prepare::outliers::{Screened, SuspectRow, merge_and_screen, suspect_warnings};
use std::cell::OnceCell;
use std::sync::Arc;

/// The tables of some files, end to end.
struct Concatenated {
    /// Its name stands for all the files. Its rows have no line numbers, since `spans` holds those.
    table: PointTable,
    spans: Vec<FileSpan>,
    summaries: Vec<FileSummary>,
    /// The rows that were skipped in reading.
    skipped: u64,
}

impl Concatenated {
    fn new(files: Vec<PointTable>) -> Result<Self> {
        let name = match files.as_slice() {
            [] => return Err(Failure::options("there is no input to read")),
            [only] => only.summary.name.clone(),
            [first, others @ ..] => {
                format!("{} and {}", first.summary.name, counted(others.len() as u64, "other file"))
            }
        };
        let mut table = PointTable::named(&name);
        let mut spans = Vec::new();
        let mut summaries = Vec::new();
        let mut skipped = 0;
        for mut file in files {
            let first_row = table.points.len();
            skipped += file.skipped_count();
            let has_runs = has_runs(&file);
            spans.push(FileSpan { first_row, has_runs, line_numbers: file.line_numbers, is_binary: file.is_binary });
            summaries.push(file.summary);
            table.topology.append(file.topology);
            table.attributes.append(file.attributes, first_row);
            table.warnings.append(&mut file.warnings);
            // The first file is usually the only one, and its points are not copied.
            if first_row == 0 {
                table.points = file.points;
            } else {
                table.points.append(&mut file.points);
            }
            table.require_within_max_points()?;
        }
        Ok(Self { table, spans, summaries, skipped })
    }
}

/// Merges and screens the rows of a table, with regard to the lines or the TIN that they came from.
fn screen(table: &mut PointTable, window: Option<&TileWindow>, options: &ReadOptions) -> Screened {
    let breakline_vertices = std::mem::take(&mut table.topology.breakline_vertices);
    let topology = &table.topology;
    // Most inputs have no spike, and for those the vertices are never indexed.
    let vertices = OnceCell::new();
    let is_intended = |point: Point, excess: f64| {
        let vertices =
            vertices.get_or_init(|| LineVertices::new(&topology.source_lines, &breakline_vertices, &table.points));
        vertices.explain_spike(point, excess)
    };
    // A TIN's corners are distinct however near they are, and its surface keeps them all.
    let is_tin = !topology.tins.is_empty() && !topology.has_points_outside_tins;
    let options = ReadOptions { merge_distance: options.merge_distance.or(is_tin.then_some(0.0)), ..options.clone() };
    merge_and_screen(&table.points, &options, window, is_intended)
}

impl Points {
    /// Takes points from memory. Those at one place get their mean height.
    pub(crate) fn from_memory(points: impl IntoIterator<Item = impl Into<Point>>) -> Result<Self> {
        let mut table = PointTable { is_binary: true, ..PointTable::named("the points") };
        for (number, point) in (1..).zip(points) {
            table.add_ignoring_nodata(number, point.into());
        }
        table.refuse_skipped("leave that point out")?;
        table.report_skipped(false)?;
        Self::from_tables(vec![table], Georeferencing::default(), None, &ReadOptions::default())
    }

    /// Joins, sorts, merges and screens the tables of some files, which must be in one frame. There is a `window` if
    /// they are tiles.
    pub(crate) fn from_tables(
        files: Vec<PointTable>,
        reference: Georeferencing,
        window: Option<Arc<TileWindow>>,
        options: &ReadOptions,
    ) -> Result<Self> {
        options.progress.begin(Stage::Sorting)?;
        let Concatenated { mut table, spans, summaries, skipped } = Concatenated::new(files)?;
        let Screened { merged, used, bounds, suspects } = screen(&mut table, window.as_deref(), options);
        let summary = InputSummary {
            points: merged.points.len(),
            merged: used - merged.points.len(),
            skipped: skipped + (table.points.len() - used) as u64,
            along_lines: 0,
            suspects: Vec::new(),
            bounds,
            unit: reference.unit,
            crs: reference.crs,
            files: summaries,
            window: window.as_ref().map(|window| window.summary()),
        };
        let mut points = Self {
            points: Arc::new(merged.points),
            rows: Arc::new(merged.rows),
            attributes: Arc::new(table.attributes),
            files: spans,
            name: table.summary.name,
            reference,
            topology: Arc::new(table.topology),
            window,
            summary,
            warnings: table.warnings,
        };
        if let Some(largest) = merged.largest_disagreement {
            points.report_duplicates(largest, merged.disagreements, options.duplicates)?;
        }
        points.report_suspects(suspects, options.outliers == Outliers::Drop);
        points.densify_lines();
        Ok(points)
    }

    /// Turns the merging into an error or a warning, as the rule asks. `largest` is the pair that disagrees the most.
    fn report_duplicates(&mut self, largest: Disagreement, places: u64, rule: Duplicates) -> Result<()> {
        let [first, second] = largest.rows.map(|row| self.location_of_row(row as usize));
        let cause = Cause::Duplicates { places, difference: largest.difference };
        let kept = match rule {
            Duplicates::Error => {
                let remedy = message!("remove one, or choose --duplicates mean, lowest or highest");
                let problem = message!("this point is at the same place as {}; {}", first.after(&second), remedy);
                return Err(Failure::input(second, problem).because(cause));
            }
            Duplicates::Mean => "mean",
            Duplicates::Lowest => "lowest",
            Duplicates::Highest => "highest",
        };
        if places > 0 {
            let sentence = message!(
                "heights disagree at {}, by up to {} ({} and {}); the {} is used (see --duplicates)",
                counted(places, "place"),
                brief(largest.difference),
                first,
                second.after(&first),
                kept
            );
            self.warnings.push(Warning::new(cause, sentence));
        }
        Ok(())
    }

    /// Lists the suspects in the summary, and warns of them.
    fn report_suspects(&mut self, suspects: Vec<SuspectRow>, is_dropped: bool) {
        for SuspectRow { kind, row, point, off_by } in suspects {
            let location = self.location_of_row(row);
            self.summary.suspects.push(Suspect { kind, point, location, off_by, is_dropped });
        }
        self.warnings.extend(suspect_warnings(&self.summary.suspects));
    }

    /// Adds points along the lines that they came with, where a surface would otherwise depart from those.
    fn densify_lines(&mut self) {
        let dropped: Vec<Point> =
            self.summary.suspects.iter().filter(|suspect| suspect.is_dropped).map(|suspect| suspect.point).collect();
        let added = points_along(&self.topology.source_lines, &self.points, &dropped);
        if added.is_empty() {
            return;
        }
        let all = [&self.points[..], &added].concat();
        let order = hilbert::sorted_keys(&all, &HilbertGrid::around(&Bounds::of(&all)));
        let row_at = |index: u32| self.rows.get(index as usize).copied().unwrap_or(NO_ROW);
        self.rows = Arc::new(order.iter().map(|&(_, index)| row_at(index)).collect());
        self.points = Arc::new(order.iter().map(|&(_, index)| all[index as usize]).collect());
        self.summary.along_lines = added.len();
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// What the tests call a point.
    fn name_of(point: Point) -> String {
        format!("{} {} {}", point.x, point.y, point.z)
    }

    /// Each row is named after its coordinates, and has the file's name as its code.
    fn table(file: &str, class: u8, points: impl IntoIterator<Item = impl Into<Point>>) -> PointTable {
        let mut table = PointTable::named(file);
        for (row, point) in points.into_iter().map(Into::into).enumerate() {
            table.add_ignoring_nodata(row as u64 + 1, point);
            table.describe_added(row, &name_of(point), file);
            table.classify_added(row, class);
        }
        table
    }

    fn prepared(files: Vec<PointTable>, options: ReadOptions) -> Points {
        Points::from_tables(files, Georeferencing::default(), None, &options).unwrap()
    }

    fn slope() -> impl Iterator<Item = [f64; 3]> {
        (0..100).map(|n| [n % 10, n / 10, n % 10].map(f64::from))
    }

    fn assert_named_after_coordinates(points: &Points) {
        for (index, &point) in points.as_slice().iter().enumerate() {
            assert_eq!(points.point_name(index), Some(name_of(point).as_str()));
        }
    }

    #[test]
    fn attributes_follow_their_points_through_joining_sorting_and_subsets() {
        let mut plain = PointTable::named("plain");
        plain.add_ignoring_nodata(1, Point::new(0.5, 0.5, 0.5));
        let files = vec![table("a", 2, slope().take(50)), plain, table("b", 9, slope().skip(50))];
        let all = prepared(files, ReadOptions::default());
        assert_eq!(all.as_slice().len(), 101);
        for points in [all.subset((0..101).step_by(3)), all] {
            for (index, &point) in points.as_slice().iter().enumerate() {
                let is_plain = point.x == 0.5;
                let (code, class) = if point.y < 5.0 { ("a", 2) } else { ("b", 9) };
                assert_eq!(points.point_name(index), (!is_plain).then(|| name_of(point)).as_deref());
                assert_eq!(points.point_code(index), (!is_plain).then_some(code));
                assert_eq!(points.point_class(index), (!is_plain).then_some(class));
            }
            assert_eq!(points.point_name(points.as_slice().len()), None);
        }
    }

    #[test]
    fn a_merged_point_has_the_attributes_of_the_row_whose_height_is_used() {
        for rule in [Duplicates::Lowest, Duplicates::Highest] {
            let raised = slope().map(|[x, y, z]| [x, y, z + 0.25]);
            let files = vec![table("low", 2, slope()), table("high", 3, raised)];
            let points = prepared(files, ReadOptions::default().with_duplicates(rule));
            assert_eq!(points.as_slice().len(), 100);
            assert_named_after_coordinates(&points);
        }
    }

    #[test]
    fn dropping_suspects_leaves_the_others_their_attributes() {
        let blunders = [[1e6, 1e6, 0.0], [4.5, 4.5, 1000.0]];
        let files = vec![table("site", 2, blunders.into_iter().chain(slope()))];
        let points = prepared(files, ReadOptions::default().with_outliers(Outliers::Drop));
        assert_eq!(points.as_slice().len(), 100);
        assert_named_after_coordinates(&points);
    }

    #[test]
    fn points_added_along_lines_have_no_attributes() {
        let ends = [Point::new(0.0, 0.0, 0.0), Point::new(8.0, 0.0, 0.0)];
        let mut site = table("site", 2, [ends[0], ends[1], Point::new(4.0, 1.0, 1.0)]);
        site.topology.source_lines = vec![ends.to_vec()];
        let points = prepared(vec![site], ReadOptions::default());
        assert!(points.summary().along_lines > 0);
        assert_eq!((0..points.as_slice().len()).filter_map(|index| points.point_class(index)).count(), 3);
        assert_named_after_coordinates(&points.without_added_points());
    }
}
