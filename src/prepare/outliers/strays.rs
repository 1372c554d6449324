//! Strays: a few points that lie far from all the rest in plan.

use crate::base::parallel;
use crate::data::{RadialSpread, STRAY_JUMP};
use crate::geometry::Point;

/// Fewer other points than this are no body of data to stray from.
const MIN_OTHER_POINTS: usize = 4;

/// A far row.
#[derive(Debug, Clone, Copy)]
pub(super) struct Stray {
    pub row: usize,
    /// From the middle of the data.
    pub distance: f64,
}

/// The rows of a far group that holds at most 1/20 of all, or lies at one place. The furthest come first.
pub(super) fn find_strays(points: &[Point]) -> Vec<Stray> {
    let Some(spread) = RadialSpread::of(points, |_| true) else { return Vec::new() };
    let distance_of = |row: usize| (points[row].xy() - spread.middle).length();
    let threshold = STRAY_JUMP * spread.radius(0.5);
    let mut candidates = parallel::filter_map(points.len(), |row| {
        let distance = distance_of(row);
        (distance > threshold).then_some(Stray { row, distance })
    });
    if candidates.is_empty() {
        return candidates;
    }
    candidates.sort_by(|a, b| b.distance.total_cmp(&a.distance));
    let furthest_of_rest =
        (0..points.len()).map(distance_of).filter(|&distance| distance <= threshold).fold(0.0, f64::max);

    let furthest_place = points[candidates[0].row].xy();
    let at_one_place = candidates.iter().take_while(|stray| points[stray.row].xy() == furthest_place).count();
    let max_count =
        at_one_place.max(points.len() / 20).min(candidates.len()).min(points.len().saturating_sub(MIN_OTHER_POINTS));
    // The strays are the largest group whose nearest member is a jump further out than every point outside the group.
    let is_beyond_jump = |&count: &usize| {
        let next_nearer = candidates.get(count).map_or(furthest_of_rest, |next| next.distance);
        next_nearer > 0.0 && candidates[count - 1].distance > STRAY_JUMP * next_nearer
    };
    candidates.truncate((1..=max_count).rev().find(is_beyond_jump).unwrap_or(0));
    candidates
}
