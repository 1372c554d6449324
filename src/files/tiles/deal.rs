//! From the spool to the tiles, by a merge sort on disk.
//!
//! Each point is numbered with every tile that needs it. Sorted by that number and then by their coordinates, the copies
//! give one tile after the other, in an order that owes nothing to the inputs'. No tile is ever held in memory.

use super::intake::Intake;
use super::spool::Spool;
use super::survey::Survey;
use super::yard::{Yard, unwritable};
use crate::base::{Cause, Failure, Location, Progress, Result, Stage, message, parallel};
use crate::crs::Reference;
use crate::data::{Cloud, Drain, Duplicates, Numbered, Side, Square, Tile};
use crate::formats::tile;
use crate::geometry::Xy;
use rayon::prelude::*;
use std::cmp::Ordering;
use std::collections::BinaryHeap;
use std::collections::binary_heap::PeekMut;
use std::io::{BufWriter, Write};
use std::ops::Range;

/// So many copies are sorted at a time, and so many are in memory while the runs are merged. Each takes 32 bytes.
const RUN: usize = if cfg!(test) { 100 } else { 1 << 21 };

/// The name of a tile's file.
pub(super) fn name(cloud: &Cloud, square: Square) -> String {
    format!("{}_{}.ply", cloud.tiling.edge(square.column), cloud.tiling.edge(square.row))
}

#[inline]
fn order(a: &Numbered, b: &Numbered) -> Ordering {
    let (p, q) = (&a.point, &b.point);
    (a.number.cmp(&b.number))
        .then_with(|| p.x.total_cmp(&q.x))
        .then_with(|| p.y.total_cmp(&q.y))
        .then_with(|| p.z.total_cmp(&q.z))
}

/// Visits the index of each tile that has a place in its square or its margin.
fn tiles_at(survey: &Survey, place: Xy, mut visit: impl FnMut(usize)) {
    let ([columns, rows], squares) = (survey.cloud.tiling.near(place, survey.cloud.margin), &survey.squares);
    let seek = |column: i64| squares.partition_point(|&square| square < Square { column, row: *rows.start() });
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
    pub fn of(intake: &Intake, survey: &Survey, yard: &Yard) -> Result<Self> {
        let mut runs = Self { spool: Spool::new(yard)?, ranges: Vec::new(), counts: vec![0; survey.squares.len()] };
        let copies =
            (2.0 + 2.0 * survey.cloud.margin / survey.cloud.tiling.size).powi(2).min(survey.squares.len() as f64);
        let mut run = Vec::with_capacity(RUN);
        intake.pass(|_, rows| {
            for rows in rows.chunks(1 + RUN / 4 / copies as usize) {
                let parts = parallel::chunks(rows.len(), |range| {
                    let mut part = Vec::with_capacity(2 * range.len());
                    for &Numbered { point, .. } in rows[range].iter().filter(|row| survey.uses(row.point)) {
                        tiles_at(survey, point.xy(), |tile| part.push(Numbered { point, number: tile as u64 }));
                    }
                    part
                });
                for part in parts {
                    if run.len() + part.len() > RUN {
                        runs.add(&mut run)?;
                    }
                    run.extend(part);
                }
            }
            Ok(())
        })?;
        runs.add(&mut run)?;
        if survey.cloud.rules.duplicates == Duplicates::Error {
            runs.refuse_duplicates(intake)?;
        }
        Ok(runs)
    }

    fn add(&mut self, run: &mut Vec<Numbered>) -> Result<()> {
        run.par_sort_unstable_by(order);
        run.iter().for_each(|copy| self.counts[copy.number as usize] += 1);
        self.ranges.push(self.spool.take(run)?);
        run.clear();
        Ok(())
    }

    /// Fails with two rows at exactly one place. Those that are only close show when their tile is read.
    fn refuse_duplicates(&self, intake: &Intake) -> Result<()> {
        let (mut merger, mut last) = (Merger::new(self)?, None::<Numbered>);
        while let Some(copy) = merger.next()? {
            let place = copy.point.xy();
            if last.replace(copy).is_some_and(|last| last.number == copy.number && last.point.xy() == place) {
                let mut rows = Vec::new();
                intake.pass(|file, all| {
                    let there = all.iter().filter(|row| row.point.xy() == place).take(2 - rows.len());
                    let position = |row: &Numbered| Some(file.position(row.number));
                    rows.extend(there.map(|row| Location { file: file.summary.name.clone(), position: position(row) }));
                    Ok(())
                })?;
                let (other, remedy) =
                    (rows[0].after(&rows[1]), message!("remove one, or choose --duplicates mean, lowest or highest"));
                let cause = Cause::Duplicates { places: 1, difference: 0.0 };
                let problem = message!("this point is at the same place as {}; {}", other, remedy);
                return Err(Failure::input(rows.remove(1), problem).because(cause));
            }
        }
        Ok(())
    }

    /// Writes every tile in the yard, and gives the count of points in the largest.
    pub fn write_tiles(self, survey: &Survey, reference: &Reference, yard: &Yard, progress: &Progress) -> Result<u64> {
        let (mut merger, total) = (Merger::new(&self)?, Some(self.counts.len() as u64));
        let failed = |error| unwritable(&yard.folder, error);
        for (done, (&square, &count)) in (0..).zip(survey.squares.iter().zip(&self.counts)) {
            progress.step(Stage::Writing, done, total)?;
            let has_tile = |&side: &Side| survey.squares.binary_search(&square.beyond(side)).is_ok();
            let neighbours = Side::ALL.into_iter().filter(has_tile).collect();
            let own = Tile { square, neighbours, cloud: survey.cloud.clone(), reference: reference.clone() };
            let mut out = BufWriter::with_capacity(1 << 18, yard.create(&name(&survey.cloud, square))?);
            out.write_all(tile::header(&own, count).as_bytes()).map_err(failed)?;
            for _ in 0..count {
                let copy = merger.next()?.expect("the copies were counted");
                out.write_all(copy.point.array().map(f64::to_le_bytes).as_flattened()).map_err(failed)?;
            }
            out.flush().map_err(failed)?;
        }
        Ok(self.counts.iter().copied().max().unwrap_or(0))
    }
}

/// The way along one run. The one with the least next copy is the greatest.
struct Cursor {
    next: Numbered,
    loaded: std::vec::IntoIter<Numbered>,
    rest: Range<u64>,
}

impl Ord for Cursor {
    fn cmp(&self, other: &Self) -> Ordering {
        order(&other.next, &self.next)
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
    /// Moves on, loading `step` copies if it must. False at the end of the run.
    #[inline]
    fn advance(&mut self, spool: &Spool, step: u64) -> Result<bool> {
        if self.loaded.len() == 0 && !self.rest.is_empty() {
            let end = self.rest.end.min(self.rest.start + step);
            self.loaded = spool.read(std::mem::replace(&mut self.rest.start, end)..end)?.into_iter();
        }
        Ok(self.loaded.next().map(|next| self.next = next).is_some())
    }
}

/// Gives the copies of all runs in order.
struct Merger<'a> {
    spool: &'a Spool,
    cursors: BinaryHeap<Cursor>,
    step: u64,
}

impl<'a> Merger<'a> {
    fn new(Runs { spool, ranges, .. }: &'a Runs) -> Result<Self> {
        let (mut cursors, step) = (BinaryHeap::new(), (RUN / ranges.len()).clamp(16, 1 << 14) as u64);
        for range in ranges {
            let next = Numbered { point: Default::default(), number: 0 };
            let mut cursor = Cursor { next, loaded: Vec::new().into_iter(), rest: range.clone() };
            if cursor.advance(spool, step)? {
                cursors.push(cursor);
            }
        }
        Ok(Self { spool, cursors, step })
    }

    #[inline]
    fn next(&mut self) -> Result<Option<Numbered>> {
        let Some(mut least) = self.cursors.peek_mut() else { return Ok(None) };
        let copy = least.next;
        if !least.advance(self.spool, self.step)? {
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
            let body = expected.iter().flat_map(|point| point.array()).flat_map(f64::to_le_bytes);
            assert!(
                std::fs::read(path)
                    .unwrap()
                    .ends_with(&b"end_header\n".iter().copied().chain(body).collect::<Vec<_>>())
            );
        }
    }
}
