//! Merging the rows of a run, and screening them for blunders on the way.

use super::merge::{Merged, merge};
use crate::data::suspects::{SuspectKind, strays};
use crate::data::{Outliers, ReadOptions, Window};
use crate::geometry::{Bounds, Point, rounding};
use std::collections::HashSet;
use std::sync::Arc;

/// A point far above or below its neighbours.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Spike {
    /// Among the merged points.
    pub index: usize,
    /// How far it is above its neighbours; negative if it is below them.
    pub excess: f64,
}

/// Finds the spikes among distinct points in Hilbert order. That takes a triangulation, so the caller brings it.
/// It is told the relief to go by, if that is not the points' own.
pub(crate) type SpikeSearch = fn(&Arc<Vec<Point>>, Option<f64>) -> Vec<Spike>;

/// A suspect, by its row.
pub(crate) struct Finding {
    pub kind: SuspectKind,
    pub row: usize,
    pub point: Point,
    pub off_by: f64,
}

pub(crate) struct Screened {
    pub merged: Merged,
    /// How many rows went into the merged points, and their bounds.
    pub used: usize,
    pub bounds: Bounds,
    /// Strays, then spikes; of each kind the worst first.
    pub findings: Vec<Finding>,
}

/// Merges the rows that are not `excluded`.
fn merged_without(rows: &[Point], excluded: &HashSet<usize>, distance: f64, options: &ReadOptions) -> Screened {
    let screened = |used: &[Point]| Screened {
        merged: merge(used, distance, options.duplicates),
        used: used.len(),
        bounds: Bounds::of(used),
        findings: Vec::new(),
    };
    if excluded.is_empty() {
        return screened(rows);
    }
    let kept: Vec<u32> = (0..rows.len()).filter(|row| !excluded.contains(row)).map(|row| row as u32).collect();
    let mut result = screened(&kept.iter().map(|&row| rows[row as usize]).collect::<Vec<_>>());
    result.merged.renumber(&kept);
    result
}

/// The strays of a tile were found as it was cut, and its spikes are named by the tile whose `window` holds them.
/// A spike that `is_meant`, with its excess, is none.
pub(crate) fn screen(
    rows: &[Point],
    options: &ReadOptions,
    window: Option<&Window>,
    find_spikes: SpikeSearch,
    is_meant: impl Fn(Point, f64) -> bool,
) -> Screened {
    let strays = if options.curve || window.is_some() { Vec::new() } else { strays(rows) };
    let mut far: HashSet<usize> = strays.iter().map(|stray| stray.row).collect();
    let extent = if far.is_empty() {
        Bounds::of(rows).plan_extent()
    } else {
        Bounds::of(&(0..rows.len()).filter(|row| !far.contains(row)).map(|row| rows[row]).collect::<Vec<_>>())
            .plan_extent()
    };
    let distance = options.merge_distance.unwrap_or(rounding::merge_distance(extent));
    let drops = options.outliers == Outliers::Drop;
    let mut result = merged_without(rows, &if drops { far.clone() } else { HashSet::new() }, distance, options);
    if options.curve || options.outliers == Outliers::Keep {
        return result;
    }

    let points = Arc::new(std::mem::take(&mut result.merged.points));
    let found = find_spikes(&points, window.map(|window| window.cloud.relief)).into_iter().map(|spike| Finding {
        kind: SuspectKind::Spike,
        row: result.merged.rows[spike.index] as usize,
        point: points[spike.index],
        off_by: spike.excess,
    });
    let mut spikes: Vec<Finding> =
        found.filter(|spike| !far.contains(&spike.row) && !is_meant(spike.point, spike.off_by)).collect();
    spikes.sort_by(|a, b| b.off_by.abs().total_cmp(&a.off_by.abs()));
    result.merged.points = Arc::unwrap_or_clone(points);
    if drops && !spikes.is_empty() {
        far.extend(spikes.iter().map(|spike| spike.row));
        for &[into, row] in result.merged.absorbed.iter().rev() {
            far.extend(far.contains(&(into as usize)).then_some(row as usize));
        }
        result = merged_without(rows, &far, distance, options);
    }
    spikes.retain(|spike| window.is_none_or(|window| window.contains(spike.point.xy())));
    let stray = |stray: &crate::data::suspects::Stray| Finding {
        kind: SuspectKind::Stray,
        row: stray.row,
        point: rows[stray.row],
        off_by: stray.distance,
    };
    Screened { findings: strays.iter().map(stray).chain(spikes).collect(), ..result }
}
