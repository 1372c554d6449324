//! Cutting an edge into chords by its own curve alone, so that the triangles on its two sides agree without talking.

use crate::geometry::{BezierCurve, Interval, Point, rounding};
use crate::surface::Surface;
use crate::triangulation::{HalfEdgeId, TriangleId};

/// An edge's chords may use this share of the tolerance. The middle of an equilateral facet on a sphere is a third
/// further off than the middle of its sides, so the sides must leave it some room.
pub(super) const EDGE_SHARE: f64 = 0.7;

/// Whether a triangle is one facet, with no cut on its sides.
pub(crate) fn is_flat_enough(surface: &Surface, t: TriangleId, tolerance: f64) -> bool {
    f64::from(surface.displacement_bounds[t]) <= EDGE_SHARE * tolerance
}

/// A vertex of the mesh within a half-edge.
#[derive(Clone, Copy)]
pub(crate) struct EdgeCut {
    /// The fraction of the way from its start.
    pub t: f64,
    /// The height above its chord.
    pub displacement: f64,
    pub point: Point,
}

/// The curve of an edge's leading half. `None` beside a triangle that is flat enough, where it is never cut.
#[inline(always)]
fn curve_to_cut(surface: &Surface, h: HalfEdgeId, tolerance: f64) -> Option<BezierCurve> {
    let is_flat_enough = |half: HalfEdgeId| is_flat_enough(surface, half.triangle(), tolerance);
    let may_be_cut = !is_flat_enough(h) && !surface.triangulation.twin(h).is_some_and(is_flat_enough);
    may_be_cut.then(|| surface.side(surface.triangulation.canonical(h)))
}

/// The cut at the fraction `t` of the curve of an edge's leading half. Both halves compute its point from the leading
/// one, so they get the same bits.
#[inline(always)]
fn cut_at(surface: &Surface, h: HalfEdgeId, curve: &BezierCurve, t: f64) -> EdgeCut {
    let leading = surface.triangulation.canonical(h);
    let [from, to] = surface.triangulation.ends(leading);
    let displacement = curve.at(t);
    let point = from + ((to - from) * t + Point::new(0.0, 0.0, displacement));
    EdgeCut { t: if leading == h { t } else { 1.0 - t }, displacement, point }
}

/// The cuts of a half-edge, from its start.
pub(crate) fn edge_cuts(surface: &Surface, h: HalfEdgeId, tolerance: f64) -> Vec<EdgeCut> {
    let Some(curve) = curve_to_cut(surface, h, tolerance) else { return Vec::new() };
    let fractions = cut_fractions(&curve, EDGE_SHARE * tolerance);
    let mut found: Vec<_> = fractions.into_iter().map(|t| cut_at(surface, h, &curve, t)).collect();
    if surface.triangulation.canonical(h) != h {
        found.reverse();
    }
    found
}

/// The same as [`edge_cuts`], if that is one cut at the midpoint or none. Otherwise `None`.
#[inline(always)]
pub(crate) fn midpoint_cut(surface: &Surface, h: HalfEdgeId, tolerance: f64) -> Option<Option<EdgeCut>> {
    let Some(curve) = curve_to_cut(surface, h, tolerance) else { return Some(None) };
    Some(needs_only_halving(&curve, EDGE_SHARE * tolerance)?.then(|| cut_at(surface, h, &curve, 0.5)))
}

/// Whether the curve must be cut at its middle, or `None` if that is not enough.
#[inline(always)]
fn needs_only_halving(curve: &BezierCurve, limit: f64) -> Option<bool> {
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
    if curve.is_near_chord(0.0, 1.0, limit) {
        return Some(false);
    }
    (curve.is_near_chord(0.0, 0.5, limit) && curve.is_near_chord(0.5, 1.0, limit)).then_some(true)
}

/// The fractions at which to cut, ascending, so that every chord stays within `limit` of the curve.
fn cut_fractions(curve: &BezierCurve, limit: f64) -> Vec<f64> {
    if let Some(is_halved) = needs_only_halving(curve, limit) {
        return if is_halved { vec![0.5] } else { Vec::new() };
    }
    // A chord of length h is off by about h² |f''| / 8, so equal errors need equal shares of ∫ √|f''|.
    const STEPS: usize = 8;
    let bend = curve.second_derivative();
    let bends: [f64; STEPS] = std::array::from_fn(|n| bend.at((n as f64 + 0.5) / STEPS as f64).abs());
    // A floor under the bend keeps the integral rising through an inflection.
    let floor = 0.05 * bends.iter().sum::<f64>() / STEPS as f64;
    let mut integral = [0.0; STEPS + 1];
    for n in 0..STEPS {
        integral[n + 1] = integral[n] + (bends[n] + floor).sqrt() / STEPS as f64;
    }
    // The ends of so many chords, at equal steps of the integral.
    let spread = |chords: usize| -> Vec<f64> {
        let fraction = |k: usize| {
            let wanted = integral[STEPS] * k as f64 / chords as f64;
            let n = integral.partition_point(|&sum| sum <= wanted).clamp(1, STEPS) - 1;
            (n as f64 + (wanted - integral[n]) / (integral[n + 1] - integral[n])) / STEPS as f64
        };
        if floor > 0.0 { (0..chords).map(fraction).chain([1.0]).collect() } else { vec![0.0, 1.0] }
    };
    let fewest = ((integral[STEPS] / (8.0 * limit).sqrt()).ceil() as usize).max(2);
    let fits = |ends: &Vec<f64>| ends.windows(2).all(|chord| curve.is_near_chord(chord[0], chord[1], limit));
    let mut tries = [fewest, fewest + 1 + fewest / 16].into_iter().map(spread);
    let ends = tries.find(fits).unwrap_or_else(|| spread(fewest + fewest / 16));
    // The spacing is only an estimate. Halving the chords that still fail makes it a guarantee.
    let mut cuts = Vec::with_capacity(ends.len());
    for chord in ends.windows(2) {
        halve(chord[0], chord[1], &|start, end| curve.is_near_chord(start, end, limit), &mut cuts);
    }
    cuts.pop();
    cuts
}

/// Halves a chord until its parts fit, and adds the end of each.
pub(super) fn halve(start: f64, end: f64, fits: &impl Fn(f64, f64) -> bool, ends: &mut Vec<f64>) {
    if end - start < rounding::SHORTEST_CUT || fits(start, end) {
        ends.push(end);
        return;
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
            let curve = BezierCurve::from_fn(4, |n| [0.0, 1.0, 1.3, 1.0, 0.0][n] * (0.7 + 0.6 * random.next()));
            let limit = 0.15 + random.next();
            let ends = [vec![0.0], cut_fractions(&curve, limit), vec![1.0]].concat();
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
        let parabola = BezierCurve::from_fn(4, |n| [0.0, 0.25, 1.0 / 3.0, 0.25, 0.0][n]);
        assert!(cut_fractions(&parabola, 0.26).is_empty());
        let found = cut_fractions(&parabola, 0.011);
        assert!(
            found.len() == 4 && found.iter().zip(1..).all(|(t, n)| (t - f64::from(n) / 5.0).abs() < 1e-12),
            "{found:?}"
        );
    }
}
