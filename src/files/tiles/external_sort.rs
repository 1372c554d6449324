//! From the spool to the tiles, by a merge sort on disk.
//!
//! Each point is numbered with every tile that needs it. Sorted by that number and then by their coordinates, the
//! copies give one tile after the other, in an order that owes nothing to the inputs'. No tile is ever held in memory.

use super::ingest::SpooledInputs;
use super::spool::Spool;
use super::staging::{StagingDir, unwritable};
use super::statistics::CloudStatistics;
use crate::base::{Cause, Failure, Location, Progress, Result, Stage, message, parallel};
use crate::crs::Georeferencing;
use crate::data::{Duplicates, NumberedPoint, RowSink, TileHeader, TileIndex, TileSide, TiledCloud};
use crate::formats::tile;
use crate::geometry::Xy;
use rayon::prelude::*;
use std::cmp::Ordering;
use std::collections::BinaryHeap;
use std::collections::binary_heap::PeekMut;
use std::io::{BufWriter, Write};
use std::ops::Range;

/// So many copies are sorted at a time, and so many are in memory while the runs are merged. Each takes 32 bytes.
const RUN_LENGTH: usize = if cfg!(test) { 100 } else { 1 << 21 };

/// The name of a tile's file.
pub(super) fn file_name(cloud: &TiledCloud, square: TileIndex) -> String {
    format!("{}_{}.ply", cloud.tiling.edge(square.column), cloud.tiling.edge(square.row))
}

/// By tile, and then by x, y and z.
#[inline]
fn compare(a: &NumberedPoint, b: &NumberedPoint) -> Ordering {
    let (p, q) = (&a.point, &b.point);
    (a.number.cmp(&b.number))
        .then_with(|| p.x.total_cmp(&q.x))
        .then_with(|| p.y.total_cmp(&q.y))
        .then_with(|| p.z.total_cmp(&q.z))
}

/// Visits the index of each tile that has a place in its square or its margin.
fn tiles_at(statistics: &CloudStatistics, place: Xy, mut visit: impl FnMut(usize)) {
    let [columns, rows] = statistics.cloud.tiling.tiles_within(place, statistics.cloud.margin);
    // The squares are sorted by column and then by row, so a binary search skips the rows that are out of range.
    let squares = &statistics.squares;
    let seek = |column: i64| squares.partition_point(|&square| square < TileIndex { column, row: *rows.start() });
    let mut n = seek(*columns.start());
    while let Some(square) = squares.get(n).filter(|square| square.column <= *columns.end()) {
        if rows.contains(&square.row) {
            visit(n);
            n += 1;
        } else if square.row < *rows.start() {
            n = seek(square.column);
        } else if square.column < *columns.end() {
            n = seek(square.column + 1);
        } else {
            break;
        }
    }
}

/// Sorted runs of the points' copies, each numbered with its tile.
pub(super) struct Runs {
    spool: Spool,
    ranges: Vec<Range<u64>>,
    /// For each tile, its points.
    counts: Vec<u64>,
}

impl Runs {
    pub fn of(inputs: &SpooledInputs, statistics: &CloudStatistics, staging: &StagingDir) -> Result<Self> {
        let mut runs =
            Self { spool: Spool::new(staging)?, ranges: Vec::new(), counts: vec![0; statistics.squares.len()] };
        // A bound on the copies of one point. It sizes the batches, so that one fills about a quarter of a run at most.
        let max_copies = (2.0 + 2.0 * statistics.cloud.margin / statistics.cloud.tiling.size)
            .powi(2)
            .min(statistics.squares.len() as f64);
        let mut run = Vec::with_capacity(RUN_LENGTH);
        inputs.for_each_block(|_, rows| {
            for rows in rows.chunks(1 + RUN_LENGTH / 4 / max_copies as usize) {
                let parts = parallel::chunks(rows.len(), |range| {
                    let mut part = Vec::with_capacity(2 * range.len());
                    for &NumberedPoint { point, .. } in rows[range].iter().filter(|row| statistics.uses(row.point)) {
                        tiles_at(statistics, point.xy(), |tile| {
                            part.push(NumberedPoint { point, number: tile as u64 })
                        });
                    }
                    part
                });
                for part in parts {
                    if run.len() + part.len() > RUN_LENGTH {
                        runs.add(&mut run)?;
                    }
                    run.extend(part);
                }
            }
            Ok(())
        })?;
        runs.add(&mut run)?;
        if statistics.cloud.cleaning.duplicates == Duplicates::Error {
            runs.refuse_duplicates(inputs)?;
        }
        Ok(runs)
    }

    /// Sorts a run and moves it to the spool.
    fn add(&mut self, run: &mut Vec<NumberedPoint>) -> Result<()> {
        run.par_sort_unstable_by(compare);
        for copy in run.iter() {
            self.counts[copy.number as usize] += 1;
        }
        self.ranges.push(self.spool.take(run)?);
        run.clear();
        Ok(())
    }

    /// Fails with two rows at exactly one place. Those that are only close show when their tile is read.
    fn refuse_duplicates(&self, inputs: &SpooledInputs) -> Result<()> {
        let mut merger = Merger::new(self)?;
        let mut last = None::<NumberedPoint>;
        while let Some(copy) = merger.next()? {
            inputs.options.progress.check_cancelled()?;
            let place = copy.point.xy();
            if last.replace(copy).is_some_and(|last| last.number == copy.number && last.point.xy() == place) {
                // The copies have lost their row numbers, so the two rows are looked up again.
                let mut rows = Vec::new();
                inputs.for_each_block(|file, all| {
                    let there = all.iter().filter(|row| row.point.xy() == place).take(2 - rows.len());
                    let position = |row: &NumberedPoint| Some(file.position(row.number));
                    rows.extend(there.map(|row| Location { file: file.summary.name.clone(), position: position(row) }));
                    Ok(())
                })?;
                let other = rows[0].after(&rows[1]);
                let remedy = message!("remove one, or choose --duplicates mean, lowest or highest");
                let cause = Cause::Duplicates { places: 1, difference: 0.0 };
                let problem = message!("this point is at the same place as {}; {}", other, remedy);
                return Err(Failure::input(rows.remove(1), problem).because(cause));
            }
        }
        Ok(())
    }

    /// Writes every tile in the staging folder, and gives the count of points in the largest.
    pub fn write_tiles(
        self,
        statistics: &CloudStatistics,
        reference: &Georeferencing,
        staging: &StagingDir,
        progress: &Progress,
    ) -> Result<u64> {
        let mut merger = Merger::new(&self)?;
        let total = Some(self.counts.len() as u64);
        let failed = |error| unwritable(&staging.folder, error);
        for (done, (&square, &count)) in (0..).zip(statistics.squares.iter().zip(&self.counts)) {
            progress.step(Stage::Writing, done, total)?;
            let has_tile = |&side: &TileSide| statistics.squares.binary_search(&square.neighbour(side)).is_ok();
            let neighbours = TileSide::ALL.into_iter().filter(has_tile).collect();
            let header =
                TileHeader { index: square, neighbours, cloud: statistics.cloud.clone(), reference: reference.clone() };
            let mut out = BufWriter::with_capacity(1 << 18, staging.create(&file_name(&statistics.cloud, square))?);
            out.write_all(tile::header(&header, count).as_bytes()).map_err(failed)?;
            for _ in 0..count {
                let copy = merger.next()?.expect("the copies were counted");
                debug_assert_eq!(copy.number, done, "the copies come tile by tile");
                out.write_all(copy.point.to_array().map(f64::to_le_bytes).as_flattened()).map_err(failed)?;
            }
            out.flush().map_err(failed)?;
        }
        Ok(self.counts.iter().copied().max().unwrap_or(0))
    }
}

/// A position in one run. Its order is reversed, so that the max-heap gives the cursor with the least next copy.
struct Cursor {
    next: NumberedPoint,
    loaded: std::vec::IntoIter<NumberedPoint>,
    rest: Range<u64>,
}

impl Ord for Cursor {
    fn cmp(&self, other: &Self) -> Ordering {
        compare(&other.next, &self.next)
    }
}

impl PartialOrd for Cursor {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Cursor {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Cursor {}

impl Cursor {
    /// Moves on, loading `batch_size` copies if it must. False at the end of the run.
    #[inline]
    fn advance(&mut self, spool: &Spool, batch_size: u64) -> Result<bool> {
        if self.loaded.len() == 0 && !self.rest.is_empty() {
            let end = self.rest.end.min(self.rest.start + batch_size);
            self.loaded = spool.read(self.rest.start..end)?.into_iter();
            self.rest.start = end;
        }
        let Some(next) = self.loaded.next() else { return Ok(false) };
        self.next = next;
        Ok(true)
    }
}

/// A k-way merge, which gives the copies of all runs in order.
struct Merger<'a> {
    spool: &'a Spool,
    cursors: BinaryHeap<Cursor>,
    batch_size: u64,
}

impl<'a> Merger<'a> {
    fn new(Runs { spool, ranges, .. }: &'a Runs) -> Result<Self> {
        let mut cursors = BinaryHeap::new();
        // The cursors share the memory of one run.
        let batch_size = (RUN_LENGTH / ranges.len()).clamp(16, 1 << 14) as u64;
        for range in ranges {
            let next = NumberedPoint { point: Default::default(), number: 0 };
            let mut cursor = Cursor { next, loaded: Vec::new().into_iter(), rest: range.clone() };
            if cursor.advance(spool, batch_size)? {
                cursors.push(cursor);
            }
        }
        Ok(Self { spool, cursors, batch_size })
    }

    #[inline]
    fn next(&mut self) -> Result<Option<NumberedPoint>> {
        let Some(mut least) = self.cursors.peek_mut() else { return Ok(None) };
        let copy = least.next;
        if !least.advance(self.spool, self.batch_size)? {
            PeekMut::pop(least);
        }
        Ok(Some(copy))
    }
}

#[cfg(test)]
mod tests {
    use crate::data::ReadOptions;
    use crate::files::{Source, TileOptions, Tiles};
    use crate::testing::Random;

    #[test]
    fn many_runs_merge_into_tiles_that_hold_their_points_in_order() {
        let (points, folder) = (Random::new(1).points(900, |x, y| x - y), tempfile::tempdir().unwrap());
        let text: String = points.iter().map(|p| format!("{},{},{}\n", p.x, p.y, p.z)).collect();
        let source = Source::stream("points", std::io::Cursor::new(text));
        let tiles = Tiles::cut([source], &ReadOptions::default(), &TileOptions::new(0.25).with_margin(0.125), &folder);
        let paths = tiles.unwrap().paths;
        assert_eq!(paths.len(), 16);
        for (n, path) in paths.iter().enumerate() {
            let holds = |index: usize, value: f64| (-0.125..0.375).contains(&(value - 0.25 * index as f64));
            let mut expected: Vec<_> = points.iter().filter(|p| holds(n / 4, p.x) && holds(n % 4, p.y)).collect();
            expected.sort_by(|a, b| a.x.total_cmp(&b.x));
            let body = expected.iter().flat_map(|point| point.to_array()).flat_map(f64::to_le_bytes);
            assert!(
                std::fs::read(path)
                    .unwrap()
                    .ends_with(&b"end_header\n".iter().copied().chain(body).collect::<Vec<_>>())
            );
        }
    }
}
