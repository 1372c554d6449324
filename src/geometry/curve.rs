//! Polynomials on [0, 1] in Bézier form.
//!
//! The range of the ordinates, or *control net*, encloses the values (the convex hull property), and closes in on them
//! as de Casteljau's algorithm subdivides the curve. That gives guaranteed bounds without finding any root.

use super::Interval;

/// A Bézier function of one variable.
#[derive(Debug, Clone, Copy)]
pub(crate) struct BezierCurve {
    degree: usize,
    /// The ordinates, padded with zeros so that a curve needs no allocation.
    padded: [f64; Self::MAX_DEGREE + 1],
}

impl BezierCurve {
    /// The degree of a tensor-product spline of degree 7, along a slanted line.
    pub const MAX_DEGREE: usize = 14;

    /// Asks for the ordinates 0 to `degree`, which must not exceed [`Self::MAX_DEGREE`].
    pub fn from_fn(degree: usize, mut ordinate: impl FnMut(usize) -> f64) -> Self {
        Self { degree, padded: std::array::from_fn(|n| if n <= degree { ordinate(n) } else { 0.0 }) }
    }

    pub fn ordinates(&self) -> &[f64] {
        &self.padded[..=self.degree]
    }

    /// The same curve, run from 1 to 0.
    pub fn reversed(&self) -> Self {
        Self::from_fn(self.degree, |n| self.padded[self.degree - n])
    }

    /// The curve plus the line between two heights.
    pub fn plus_line(&self, [start, end]: [f64; 2]) -> Self {
        Self::from_fn(self.degree, |n| self.padded[n] + start + (end - start) * n as f64 / self.degree as f64)
    }

    /// The value at `t`.
    #[inline]
    pub fn at(&self, t: f64) -> f64 {
        let value = |net: &mut [f64]| {
            subdivide_after(net, t);
            net[0]
        };
        // With a constant length, the loops for the usual degree unroll.
        match *self.ordinates() {
            [a, b, c, d, e] => value(&mut [a, b, c, d, e]),
            _ => {
                let mut copy = self.padded;
                value(&mut copy[..=self.degree])
            }
        }
    }

    /// The second derivative.
    pub fn second_derivative(&self) -> Self {
        let n = self.degree;
        let b = &self.padded;
        if n < 2 {
            return Self::from_fn(0, |_| 0.0);
        }
        Self::from_fn(n - 2, |i| (n * (n - 1)) as f64 * (b[i] - 2.0 * b[i + 1] + b[i + 2]))
    }

    /// Whether the chord from `start` to `end` is certain to stay within `limit` of the curve.
    pub fn is_near_chord(&self, start: f64, end: f64, limit: f64) -> bool {
        // With a constant length, the loops for the usual degree unroll and the net stays in registers.
        match *self.ordinates() {
            [a, b, c, d, e] => part_is_near_chord([a, b, c, d, e], 5, [start, end], limit),
            _ => part_is_near_chord(self.padded, self.degree + 1, [start, end], limit),
        }
    }
}

/// De Casteljau's algorithm, which leaves the net of the part from `t` to 1.
#[inline(always)]
fn subdivide_after(net: &mut [f64], t: f64) {
    for last in (1..net.len()).rev() {
        for n in 0..last {
            net[n] += t * (net[n + 1] - net[n]);
        }
    }
}

/// De Casteljau's algorithm, which leaves the net of the part from 0 to `t`.
#[inline(always)]
fn subdivide_before(net: &mut [f64], t: f64) {
    for first in 1..net.len() {
        for n in (first..net.len()).rev() {
            net[n] += (1.0 - t) * (net[n - 1] - net[n]);
        }
    }
}

/// [`BezierCurve::is_near_chord`] on the first `count` ordinates: cuts out the part, subtracts its chord, and bounds
/// the rest.
#[inline(always)]
fn part_is_near_chord<const N: usize>(mut padded: [f64; N], count: usize, [start, end]: [f64; 2], limit: f64) -> bool {
    let net = &mut padded[..count];
    subdivide_before(net, end);
    subdivide_after(net, start / end);
    let first = net[0];
    let step = (net[net.len() - 1] - net[0]) / (net.len() - 1) as f64;
    for (n, ordinate) in net.iter_mut().enumerate() {
        *ordinate -= first + step * n as f64;
    }
    let is_within = |net: &[f64]| Interval::of(net.iter().copied()).magnitude() <= limit;
    if is_within(net) {
        return true;
    }
    // Most chords that fail do so in the middle, which is quicker to test.
    let mut copy = padded;
    let middle = &mut copy[..count];
    subdivide_after(middle, 0.5);
    if middle[0].abs() > limit {
        return false;
    }
    // The nets of its quarters are within 2% of the curve. Each round cuts the next quarter off what remains.
    for quarters_left in [4.0, 3.0, 2.0, 1.0] {
        let mut copy = padded;
        let quarter = &mut copy[..count];
        subdivide_before(quarter, 1.0 / quarters_left);
        subdivide_after(&mut padded[..count], 1.0 / quarters_left);
        if !is_within(quarter) {
            return false;
        }
    }
    true
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_parabola_leaves_its_chord_by_a_quarter_of_the_square_of_the_span() {
        let square = BezierCurve::from_fn(4, |n| [0.0, 0.0, 1.0 / 6.0, 0.5, 1.0][n]);
        assert!((square.at(0.3) - 0.09).abs() < 1e-15 && (square.second_derivative().at(0.7) - 2.0).abs() < 1e-14);
        assert!(square.is_near_chord(0.2, 0.6, 0.0401) && !square.is_near_chord(0.2, 0.6, 0.0399));
    }
}
