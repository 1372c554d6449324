//! Reading the inputs into a spool, and bringing them to one frame.
//!
//! Once a file's rows are in the spool, its first and its extreme rows represent them. On those, the checks and the
//! choice of a frame are the same as in any other run.

use super::sample::PointSample;
use super::spool::{Spool, blocks};
use super::staging::StagingDir;
use crate::base::{Cause, Failure, Result, Warning, message};
use crate::crs::Georeferencing;
use crate::data::has_rows_without_position;
use crate::data::{NumberedPoint, Outliers, PointTable, ReadOptions, drop_repeated_tiles, with_recorded_cleaning};
use crate::files::Source;
use crate::files::reading::{apply_fixed_heights, drop_files_without_points, read_source_rows, validate_rows};
use crate::geometry::{Point, Xy};
use crate::prepare::convert_to_common_frame;
use std::sync::Arc;

/// All inputs, in the frame of the run. In the spool, a row that is left out has NaN for its x.
pub(super) struct SpooledInputs {
    spool: Arc<Spool>,
    pub files: Vec<PointTable>,
    pub reference: Georeferencing,
    pub options: ReadOptions,
    pub sample: PointSample,
    pub count: u64,
    pub warnings: Vec<Warning>,
}

/// The few rows of a file that the checks and the choice of a frame need.
#[derive(Default)]
struct Representatives {
    first: Vec<NumberedPoint>,
    /// For each of the measures, its greatest value and the row that has it.
    extremes: Vec<(f64, NumberedPoint)>,
    /// Whether any row was at 0,0, even one that is left out.
    has_zero: bool,
}

impl Representatives {
    /// The coordinates, and x as a longitude from 0 to 360 and from -180 to 180. Then the same negated, for the minima.
    fn measures(Point { x, y, z }: Point) -> [f64; 10] {
        let (east, west) = (if x < 0.0 { x + 360.0 } else { x }, if x >= 180.0 { x - 360.0 } else { x });
        [x, y, z, east, west, -x, -y, -z, -east, -west]
    }

    fn add(&mut self, row: NumberedPoint) {
        let measures = Self::measures(row.point);
        if self.first.len() < 3 {
            self.first.push(row);
            self.extremes.resize(measures.len(), (f64::NEG_INFINITY, row));
        }
        for (best, measure) in self.extremes.iter_mut().zip(measures) {
            if measure > best.0 {
                *best = (measure, row);
            }
        }
    }
}

/// Lets `change` work on each block of a file's rows, with their true heights. It says whether it changed any.
fn update_rows(
    spool: &Spool,
    file: &mut PointTable,
    mut change: impl FnMut(&mut PointTable, &mut [NumberedPoint]) -> Result<bool>,
) -> Result<()> {
    for n in 0..file.spilled.len() {
        let is_negated = std::mem::take(&mut file.spilled[n].is_negated);
        for range in blocks(&file.spilled[n].range) {
            let mut rows = spool.read(range.clone())?;
            if is_negated {
                for row in &mut rows {
                    // Unlike negation, this leaves a height of zero without a minus sign.
                    row.point.z = 0.0 - row.point.z;
                }
            }
            if change(file, &mut rows)? || is_negated {
                spool.replace(range.start, &rows)?;
            }
        }
    }
    Ok(())
}

/// Leaves out the rows that are not wanted, and gives the representatives of the rest.
fn filter_rows(spool: &Spool, file: &mut PointTable, skips_zero: bool) -> Result<Representatives> {
    let mut representatives = Representatives::default();
    update_rows(spool, file, |file, rows| {
        let mut is_changed = false;
        for row in rows.iter_mut().filter(|row| !row.point.x.is_nan()) {
            let place = row.point.xy();
            representatives.has_zero |= place == Xy::ZERO;
            if skips_zero && place == Xy::ZERO {
                file.skip_for_lack_of_position(row.number);
            } else if file.tile.as_ref().is_none_or(|tile| tile.owns(place)) {
                representatives.add(*row);
                continue;
            }
            row.point.x = f64::NAN;
            is_changed = true;
        }
        Ok(is_changed)
    })?;
    Ok(representatives)
}

/// Whether the rows at 0,0, of which there are some, are far from the rest.
fn is_far_from_zero(spool: &Spool, file: &mut PointTable) -> Result<bool> {
    let mut sample = PointSample::new();
    update_rows(spool, file, |_, rows| {
        for row in rows.iter().filter(|row| row.point.xy() != Xy::ZERO) {
            sample.add(row.point);
        }
        Ok(false)
    })?;
    Ok(has_rows_without_position(&[sample.points(), vec![Point::default()]].concat()))
}

/// Moves the rest of a file's rows to the spool, and leaves it their representatives.
fn spool_file(spool: &Spool, file: &mut PointTable, options: &ReadOptions) -> Result<()> {
    file.spill_into(spool, file.points.len())?;
    let structure = std::mem::take(&mut file.topology);
    let losses = [
        (
            structure.grids.is_empty(),
            message!("a grid's cells without data are bridged (--max-gap cuts gaps out of a tile)"),
        ),
        (structure.tins.is_empty(), "a TIN's triangles are not kept".into()),
        (structure.source_lines.is_empty(), "lines are not followed between their vertices".into()),
    ];
    for (is_absent, loss) in losses {
        if !is_absent && !options.as_points {
            file.warn(Cause::Shape, message!("tiles hold only points, so {}; --as-points accepts that", loss));
        }
    }
    let may_lack_positions = options.outliers != Outliers::Keep
        && structure.has_points_outside_grids
        && structure.has_points_outside_tins
        && file.tile.is_none();
    let mut representatives = filter_rows(spool, file, false)?;
    if representatives.has_zero && may_lack_positions && is_far_from_zero(spool, file)? {
        representatives = filter_rows(spool, file, true)?;
    }
    let mut rows: Vec<NumberedPoint> = representatives.extremes.into_iter().map(|(_, row)| row).collect();
    rows.sort_by_key(|row| row.number);
    rows.dedup_by_key(|row| row.point);
    rows.retain(|row| representatives.first.iter().all(|first| first.point != row.point));
    for row in representatives.first.into_iter().chain(rows) {
        file.add_ignoring_nodata(row.number, row.point);
    }
    Ok(())
}

/// Applies a file's conversion to some of its rows. Says whether that changed them.
fn convert(file: &PointTable, rows: &mut [NumberedPoint]) -> Result<bool> {
    let Some(conversion) = file.conversion.as_ref().filter(|conversion| !conversion.is_identity()) else {
        return Ok(false);
    };
    let mut used: Vec<&mut NumberedPoint> = rows.iter_mut().filter(|row| !row.point.x.is_nan()).collect();
    let mut points: Vec<Point> = used.iter().map(|row| row.point).collect();
    conversion.apply(&mut points).map_err(|n| file.conversion_error(used[n].number, used[n].point))?;
    for (row, point) in used.iter_mut().zip(points) {
        row.point = point;
    }
    Ok(true)
}

impl SpooledInputs {
    pub fn read(sources: Vec<Source>, options: &ReadOptions, staging: &StagingDir) -> Result<Self> {
        let spool = Arc::new(Spool::new(staging)?);
        let draining = ReadOptions { sink: Some(spool.clone()), ..options.clone() };
        let mut files = Vec::new();
        for source in sources {
            for mut file in read_source_rows(source, &draining)? {
                spool_file(&spool, &mut file, options)?;
                if options.strict {
                    file.refuse_skipped(message!("correct the row, or leave out --strict to skip it"))?;
                }
                files.push(file);
            }
        }
        if files.is_empty() {
            return Err(Failure::options("there is no input to read"));
        }
        drop_repeated_tiles(&mut files);
        let options = with_recorded_cleaning(&mut files, options);
        let left_out = drop_files_without_points(&mut files, &options)?;
        for file in &mut files {
            validate_rows(file, &options)?;
        }
        let mut reference = convert_to_common_frame(&mut files, &options)?;
        if let Some(tile) = &files[0].tile {
            tile.restore_source_frame(&mut reference);
        }
        apply_fixed_heights(&mut files, &reference, &options);

        let (mut sample, mut count) = (PointSample::new(), 0);
        for file in &mut files {
            update_rows(&spool, file, |file, rows| {
                options.progress.check_cancelled()?;
                let is_changed = convert(file, rows)?;
                for row in rows.iter().filter(|row| !row.point.x.is_nan()) {
                    sample.add(row.point);
                    count += 1;
                }
                Ok(is_changed)
            })?;
        }
        let warnings = files.iter_mut().flat_map(|file| std::mem::take(&mut file.warnings)).chain(left_out).collect();
        Ok(Self { spool, files, reference, options, sample, count, warnings })
    }

    /// Shows `visit` all rows that are used, a block at a time, each with its file. Ends if the work is cancelled.
    pub fn for_each_block(&self, mut visit: impl FnMut(&PointTable, &[NumberedPoint]) -> Result<()>) -> Result<()> {
        for file in &self.files {
            for range in file.spilled.iter().flat_map(|part| blocks(&part.range)) {
                self.options.progress.check_cancelled()?;
                let mut rows = self.spool.read(range)?;
                rows.retain(|row| !row.point.x.is_nan());
                visit(file, &rows)?;
            }
        }
        Ok(())
    }
}
