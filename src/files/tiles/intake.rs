//! Reading the inputs into a spool, and bringing them to one frame.
//!
//! Once a file's rows are in the spool, its first and its extreme rows stand in for them. On those, the checks and the
//! choice of a frame are the same as in any other run.

use super::sample::Sample;
use super::spool::{Spool, blocks};
use super::yard::Yard;
use crate::base::{Cause, Failure, Result, Warning, message};
use crate::crs::Reference;
use crate::data::has_rows_without_position;
use crate::data::{Numbered, Outliers, ReadOptions, Rows, drop_repeated_tiles, with_rules_of_tiles};
use crate::files::Source;
use crate::files::reading::{drop_files_without_points, rows_of, settle_levels, tidy};
use crate::geometry::{Point, Xy};
use crate::prepare::to_one_frame;
use std::sync::Arc;

/// All inputs, in the frame of the run. In the spool, a row that is left out has NaN for its x.
pub(super) struct Intake {
    spool: Arc<Spool>,
    pub files: Vec<Rows>,
    pub reference: Reference,
    pub options: ReadOptions,
    pub sample: Sample,
    pub count: u64,
    pub warnings: Vec<Warning>,
}

/// The rows of a file that say all that is needed of it.
#[derive(Default)]
struct StandIns {
    first: Vec<Numbered>,
    /// For each of the measures, the row that has the most.
    extremes: Vec<(f64, Numbered)>,
}

impl StandIns {
    /// The coordinates, and x as a longitude from each of two meridians; then the same reversed.
    fn measures(Point { x, y, z }: Point) -> [f64; 10] {
        let (east, west) = (if x < 0.0 { x + 360.0 } else { x }, if x >= 180.0 { x - 360.0 } else { x });
        [x, y, z, east, west, -x, -y, -z, -east, -west]
    }

    fn add(&mut self, row: Numbered) {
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
fn revise(
    spool: &Spool,
    file: &mut Rows,
    mut change: impl FnMut(&mut Rows, &mut [Numbered]) -> Result<bool>,
) -> Result<()> {
    for n in 0..file.drained.len() {
        let is_negated = std::mem::take(&mut file.drained[n].is_negated);
        for range in blocks(&file.drained[n].range) {
            let mut rows = spool.read(range.clone())?;
            rows.iter_mut().filter(|_| is_negated).for_each(|row| row.point.z = 0.0 - row.point.z);
            if change(file, &mut rows)? || is_negated {
                spool.replace(range.start, &rows)?;
            }
        }
    }
    Ok(())
}

/// Leaves out the rows that are not wanted, and gives the stand-ins of the rest. Also says whether some is at 0,0.
fn sift(spool: &Spool, file: &mut Rows, skips_zero: bool) -> Result<(StandIns, bool)> {
    let (mut stand_ins, mut has_zero) = (StandIns::default(), false);
    revise(spool, file, |file, rows| {
        let mut is_changed = false;
        for row in rows.iter_mut().filter(|row| !row.point.x.is_nan()) {
            let place = row.point.xy();
            has_zero |= place == Xy::ZERO;
            if skips_zero && place == Xy::ZERO {
                file.skip_for_lack_of_position(row.number);
            } else if file.tile.as_ref().is_none_or(|tile| tile.owns(place)) {
                stand_ins.add(*row);
                continue;
            }
            (row.point.x, is_changed) = (f64::NAN, true);
        }
        Ok(is_changed)
    })?;
    Ok((stand_ins, has_zero))
}

/// Whether the rows at 0,0, of which there are some, are far from the rest.
fn is_far_from_zero(spool: &Spool, file: &mut Rows) -> Result<bool> {
    let mut sample = Sample::new();
    revise(spool, file, |_, rows| {
        rows.iter().filter(|row| row.point.xy() != Xy::ZERO).for_each(|row| sample.add(row.point));
        Ok(false)
    })?;
    Ok(has_rows_without_position(&[sample.points(), vec![Point::default()]].concat()))
}

/// Moves the rest of a file's rows to the spool, and leaves it their stand-ins.
fn stow(spool: &Spool, file: &mut Rows, options: &ReadOptions) -> Result<()> {
    file.drain_into(spool, file.points.len())?;
    let structure = std::mem::take(&mut file.structure);
    let losses = [
        (
            structure.grids.is_empty(),
            message!("a grid's cells without data are bridged (--max-gap cuts gaps out of a tile)"),
        ),
        (structure.tins.is_empty(), "a TIN's triangles are not kept".into()),
        (structure.guides.is_empty(), "lines are not followed between their vertices".into()),
    ];
    for (_, loss) in losses.into_iter().filter(|loss| !loss.0 && !options.as_points) {
        file.warn(Cause::Shape, message!("tiles hold only points, so {}; --as-points accepts that", loss));
    }
    let may_lack_positions =
        options.outliers != Outliers::Keep && structure.has_scattered && structure.has_loose && file.tile.is_none();
    let (mut stand_ins, has_zero) = sift(spool, file, false)?;
    if has_zero && may_lack_positions && is_far_from_zero(spool, file)? {
        stand_ins = sift(spool, file, true)?.0;
    }
    let mut rows: Vec<Numbered> = stand_ins.extremes.into_iter().map(|(_, row)| row).collect();
    rows.sort_by_key(|row| row.number);
    rows.dedup_by_key(|row| row.point);
    rows.retain(|row| stand_ins.first.iter().all(|first| first.point != row.point));
    stand_ins.first.into_iter().chain(rows).for_each(|row| file.add_place(row.number, row.point));
    Ok(())
}

/// Applies a file's conversion to some of its rows. Says whether that changed them.
fn convert(file: &Rows, rows: &mut [Numbered]) -> Result<bool> {
    let Some(conversion) = file.conversion.as_ref().filter(|conversion| !conversion.is_idle()) else {
        return Ok(false);
    };
    let mut used: Vec<&mut Numbered> = rows.iter_mut().filter(|row| !row.point.x.is_nan()).collect();
    let mut points: Vec<Point> = used.iter().map(|row| row.point).collect();
    conversion.apply(&mut points).map_err(|n| file.without_place(used[n].number, used[n].point))?;
    used.iter_mut().zip(points).for_each(|(row, point)| row.point = point);
    Ok(true)
}

impl Intake {
    pub fn read(sources: Vec<Source>, options: &ReadOptions, yard: &Yard) -> Result<Self> {
        let spool = Arc::new(Spool::new(yard)?);
        let draining = ReadOptions { drain: Some(spool.clone()), ..options.clone() };
        let mut files = Vec::new();
        for source in sources {
            for mut file in rows_of(source, &draining)? {
                stow(&spool, &mut file, options)?;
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
        let options = with_rules_of_tiles(&mut files, options);
        let left_out = drop_files_without_points(&mut files, &options)?;
        files.iter_mut().try_for_each(|file| tidy(file, &options))?;
        let mut reference = to_one_frame(&mut files, &options)?;
        files[0].tile.iter().for_each(|tile| tile.complete(&mut reference));
        settle_levels(&mut files, &reference, &options);

        let (mut sample, mut count) = (Sample::new(), 0);
        for file in &mut files {
            revise(&spool, file, |file, rows| {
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

    /// Shows `visit` all rows that are used, a block at a time, each with its file.
    pub fn pass(&self, mut visit: impl FnMut(&Rows, &[Numbered]) -> Result<()>) -> Result<()> {
        for file in &self.files {
            for range in file.drained.iter().flat_map(|part| blocks(&part.range)) {
                let mut rows = self.spool.read(range)?;
                rows.retain(|row| !row.point.x.is_nan());
                visit(file, &rows)?;
            }
        }
        Ok(())
    }
}
