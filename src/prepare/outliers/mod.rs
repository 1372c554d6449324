//! Merging the rows of a run, and screening them for blunders on the way.
//!
//! Strays are found first, since the default merge distance follows from the extent without them. Spikes are found
//! after merging, since that takes a triangulation of distinct points.

mod spikes;
mod strays;
mod warnings;

pub(super) use warnings::suspect_warnings;

use super::merge::{Merged, merge};
use crate::data::{Duplicates, Outliers, ReadOptions, SuspectKind, TileWindow};
use crate::geometry::{Bounds, Point, rounding};
use spikes::find_spikes;
use std::collections::HashSet;
use std::sync::Arc;
use strays::{Stray, find_strays};

/// A suspect, by its row.
pub(super) struct SuspectRow {
    pub kind: SuspectKind,
    pub row: usize,
    pub point: Point,
    pub off_by: f64,
}

/// What comes of merging and screening some rows.
pub(super) struct Screened {
    pub merged: Merged,
    /// How many rows went into the merged points.
    pub used: usize,
    /// Of those rows.
    pub bounds: Bounds,
    /// Strays, then spikes; of each kind the worst first.
    pub suspects: Vec<SuspectRow>,
}

/// Merges some rows and finds the suspects among them, which are left out if the options say so.
///
/// The strays of a tile were found as it was cut, and its spikes are named only by the tile whose `window` holds them.
/// `is_intended` is given each spike with its excess, and says whether it is a true feature of the ground.
pub(super) fn merge_and_screen(
    rows: &[Point],
    options: &ReadOptions,
    window: Option<&TileWindow>,
    is_intended: impl Fn(Point, f64) -> bool,
) -> Screened {
    let strays = if options.curve || window.is_some() { Vec::new() } else { find_strays(rows) };
    let stray_rows: HashSet<usize> = strays.iter().map(|stray| stray.row).collect();
    let distance =
        options.merge_distance.unwrap_or_else(|| rounding::merge_distance(extent_without(rows, &stray_rows)));
    let drops = options.outliers == Outliers::Drop;
    let mut excluded = if drops { stray_rows.clone() } else { HashSet::new() };
    let mut result = merge_without(rows, &excluded, distance, options.duplicates);
    if options.curve || options.outliers == Outliers::Keep {
        return result;
    }

    let mut spikes = spike_rows(&mut result.merged, window.map(|window| window.cloud.relief));
    spikes.retain(|spike| !stray_rows.contains(&spike.row) && !is_intended(spike.point, spike.off_by));
    spikes.sort_by(|a, b| b.off_by.abs().total_cmp(&a.off_by.abs()));
    if drops && !spikes.is_empty() {
        excluded.extend(spikes.iter().map(|spike| spike.row));
        // The rows that were merged into a spike go with it. One that absorbed others may itself have been absorbed
        // later, so the merges are followed from the last to the first.
        for absorbed in result.merged.absorbed.iter().rev() {
            if excluded.contains(&(absorbed.into as usize)) {
                excluded.insert(absorbed.row as usize);
            }
        }
        result = merge_without(rows, &excluded, distance, options.duplicates);
    }
    if let Some(window) = window {
        spikes.retain(|spike| window.contains(spike.point.xy()));
    }
    let as_suspect =
        |Stray { row, distance }| SuspectRow { kind: SuspectKind::Stray, row, point: rows[row], off_by: distance };
    Screened { suspects: strays.into_iter().map(as_suspect).chain(spikes).collect(), ..result }
}

/// The plan extent of the rows that are not `excluded`.
fn extent_without(rows: &[Point], excluded: &HashSet<usize>) -> f64 {
    if excluded.is_empty() {
        return Bounds::of(rows).plan_extent();
    }
    let kept: Vec<Point> = (0..rows.len()).filter(|row| !excluded.contains(row)).map(|row| rows[row]).collect();
    Bounds::of(&kept).plan_extent()
}

/// Merges the rows that are not `excluded`.
fn merge_without(rows: &[Point], excluded: &HashSet<usize>, distance: f64, rule: Duplicates) -> Screened {
    let merge_all = |used: &[Point]| Screened {
        merged: merge(used, distance, rule),
        used: used.len(),
        bounds: Bounds::of(used),
        suspects: Vec::new(),
    };
    if excluded.is_empty() {
        return merge_all(rows);
    }
    let kept_rows: Vec<u32> = (0..rows.len()).filter(|row| !excluded.contains(row)).map(|row| row as u32).collect();
    let kept: Vec<Point> = kept_rows.iter().map(|&row| rows[row as usize]).collect();
    let mut result = merge_all(&kept);
    result.merged.renumber(&kept_rows);
    result
}

/// The spikes among merged points. Those are only lent to the triangulation, which spares a copy, and stay as they
/// were.
fn spike_rows(merged: &mut Merged, relief: Option<f64>) -> Vec<SuspectRow> {
    let shared = Arc::new(std::mem::take(&mut merged.points));
    let spikes = find_spikes(&shared, relief);
    merged.points = Arc::unwrap_or_clone(shared);
    let suspects = spikes.into_iter().map(|spike| SuspectRow {
        kind: SuspectKind::Spike,
        row: merged.rows[spike.index] as usize,
        point: merged.points[spike.index],
        off_by: spike.excess,
    });
    suspects.collect()
}
