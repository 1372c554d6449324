//! Cutting an edge into chords by its own curve alone, so that the triangles on its two sides agree without talking.

use crate::geometry::{Curve, Interval, rounding};

/// An edge's chords may use this share of the tolerance. The middle of an equilateral facet on a sphere is a third
/// further off than the middle of its sides, so the sides must leave it some room.
pub(super) const EDGE_SHARE: f64 = 0.7;

/// Whether the curve must be cut at its middle, or `None` if that is not enough.
#[inline(always)]
pub(super) fn needs_only_halving(curve: &Curve, limit: f64) -> Option<bool> {
    // A quartic that is nearly a parabola is judged in a few operations.
    if let [0.0, a, b, c, 0.0] = *curve.ordinates() {
        // It is t (1 − t) times the quadratic with the ordinates 4a, 3b and 4c.
        let stays = (a.abs() <= limit) & (0.75 * b.abs() <= limit) & (c.abs() <= limit);
        let leaves = (0.25 * (a + c) + 0.375 * b).abs() > limit;
        // A chord of half the length is off by at most |f''| / 32.
        let bends = Interval::of([b - 2.0 * a, a - 2.0 * b + c, b - 2.0 * c]);
        if stays | leaves & (0.375 * bends.magnitude() <= limit) {
            return Some(!stays);
        }
    }
    if curve.hugs_chord(0.0, 1.0, limit) {
        return Some(false);
    }
    (curve.hugs_chord(0.0, 0.5, limit) && curve.hugs_chord(0.5, 1.0, limit)).then_some(true)
}

/// The fractions at which to cut, ascending, so that every chord stays within `limit` of the curve.
pub(super) fn cuts(curve: &Curve, limit: f64) -> Vec<f64> {
    if let Some(is_halved) = needs_only_halving(curve, limit) {
        return Vec::from_iter(is_halved.then_some(0.5));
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
    fn every_chord_of_a_quartic_stays_within_the_limit() {
        let mut random = crate::testing::Random::new(1);
        for _ in 0..500 {
            let curve = Curve::from_fn(4, |n| [0.0, 1.0, 1.3, 1.0, 0.0][n] * (0.7 + 0.6 * random.next()));
            let limit = 0.15 + random.next();
            let ends = [vec![0.0], cuts(&curve, limit), vec![1.0]].concat();
            for (chord, share) in ends.windows(2).flat_map(|chord| (1..10).map(move |n| (chord, f64::from(n) / 10.0))) {
                let between = |a: f64, b: f64| a + share * (b - a);
                let off = curve.at(between(chord[0], chord[1])) - between(curve.at(chord[0]), curve.at(chord[1]));
                assert!(off.abs() <= limit);
            }
        }
    }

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
