//! Cutting an edge into chords by its own curve alone, so that the triangles on its two sides agree without talking.

use crate::geometry::{Curve, rounding};

/// An edge's chords may use this share of the tolerance. The middle of an equilateral facet on a sphere is a third
/// further off than the middle of its sides, so the sides must leave it some room.
pub(super) const EDGE_SHARE: f64 = 0.7;

/// The fractions at which to cut, ascending, so that every chord stays within `limit` of the curve.
pub(super) fn cuts(curve: &Curve, limit: f64) -> Vec<f64> {
    if curve.hugs_chord(0.0, 1.0, limit) {
        return Vec::new();
    }
    if curve.hugs_chord(0.0, 0.5, limit) && curve.hugs_chord(0.5, 1.0, limit) {
        return vec![0.5];
    }
    // A chord of length h is off by about h² |f''| / 8, so equal errors need equal shares of ∫ √|f''|.
    const STEPS: usize = 8;
    let bend = curve.bend();
    let bends: [f64; STEPS] = std::array::from_fn(|n| bend.at((n as f64 + 0.5) / STEPS as f64).abs());
    let floor = 0.05 * bends.iter().sum::<f64>() / STEPS as f64;
    let mut effort = [0.0; STEPS + 1];
    (0..STEPS).for_each(|n| effort[n + 1] = effort[n] + (bends[n] + floor).sqrt() / STEPS as f64);
    let spread = |chords: usize| -> Vec<f64> {
        let fraction = |k: usize| {
            let wanted = effort[STEPS] * k as f64 / chords as f64;
            let n = effort.partition_point(|&sum| sum <= wanted).clamp(1, STEPS) - 1;
            (n as f64 + (wanted - effort[n]) / (effort[n + 1] - effort[n])) / STEPS as f64
        };
        if floor > 0.0 { (0..chords).map(fraction).chain([1.0]).collect() } else { vec![0.0, 1.0] }
    };
    let least = ((effort[STEPS] / (8.0 * limit).sqrt()).ceil() as usize).max(2);
    let fits = |ends: &Vec<f64>| ends.windows(2).all(|chord| curve.hugs_chord(chord[0], chord[1], limit));
    let mut tries = [least, least + 1 + least / 16].into_iter().map(spread);
    let ends = tries.find(fits).unwrap_or_else(|| spread(least + least / 16));
    let mut cuts = Vec::with_capacity(ends.len());
    for chord in ends.windows(2) {
        halve(chord[0], chord[1], &|start, end| curve.hugs_chord(start, end, limit), &mut cuts);
    }
    cuts.pop();
    cuts
}

/// Halves a chord until its parts fit, and adds the end of each.
pub(super) fn halve(start: f64, end: f64, fits: &impl Fn(f64, f64) -> bool, ends: &mut Vec<f64>) {
    if end - start < rounding::SHORTEST_CUT || fits(start, end) {
        return ends.push(end);
    }
    halve(start, (start + end) / 2.0, fits, ends);
    halve((start + end) / 2.0, end, fits, ends);
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_parabola_gets_the_fewest_equal_chords() {
        // t (1 − t) is off its chords by h²/4.
        let parabola = Curve::from_fn(4, |n| [0.0, 0.25, 1.0 / 3.0, 0.25, 0.0][n]);
        assert!(cuts(&parabola, 0.26).is_empty());
        let found = cuts(&parabola, 0.011);
        assert!(
            found.len() == 4 && found.iter().zip(1..).all(|(t, n)| (t - f64::from(n) / 5.0).abs() < 1e-12),
            "{found:?}"
        );
    }
}
