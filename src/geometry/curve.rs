//! Polynomials on [0, 1] in Bézier form.

use super::Interval;

/// A Bézier function of one variable.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Curve {
    degree: usize,
    store: [f64; Self::MAX_DEGREE + 1],
}

impl Curve {
    /// That of a tensor-product spline of degree 7, along a slanted line.
    pub const MAX_DEGREE: usize = 14;

    pub fn from_fn(degree: usize, mut ordinate: impl FnMut(usize) -> f64) -> Self {
        Self { degree, store: std::array::from_fn(|n| if n <= degree { ordinate(n) } else { 0.0 }) }
    }

    pub fn ordinates(&self) -> &[f64] {
        &self.store[..=self.degree]
    }

    pub fn reversed(&self) -> Self {
        Self::from_fn(self.degree, |n| self.store[self.degree - n])
    }

    /// The curve plus the line between two heights.
    pub fn plus_line(&self, [start, end]: [f64; 2]) -> Self {
        Self::from_fn(self.degree, |n| self.store[n] + start + (end - start) * n as f64 / self.degree as f64)
    }

    pub fn at(&self, t: f64) -> f64 {
        self.after(t).store[0]
    }

    /// The second derivative.
    pub fn bend(&self) -> Self {
        let (n, b) = (self.degree, &self.store);
        if n < 2 {
            return Self::from_fn(0, |_| 0.0);
        }
        Self::from_fn(n - 2, |i| (n * (n - 1)) as f64 * (b[i] - 2.0 * b[i + 1] + b[i + 2]))
    }

    /// The part from `t` to 1.
    fn after(&self, t: f64) -> Self {
        let mut part = *self;
        for last in (0..self.degree).rev() {
            for n in 0..=last {
                part.store[n] += t * (part.store[n + 1] - part.store[n]);
            }
        }
        part
    }

    /// The part from 0 to `t`.
    fn before(&self, t: f64) -> Self {
        self.reversed().after(1.0 - t).reversed()
    }

    /// Whether the chord from `start` to `end` is certain to stay within `limit` of the curve.
    pub fn hugs_chord(&self, start: f64, end: f64, limit: f64) -> bool {
        let part = self.before(end).after(start / end);
        part.plus_line([-part.store[0], -part.store[self.degree]]).within(limit, 3)
    }

    fn within(&self, limit: f64, halvings: u32) -> bool {
        Interval::of(self.ordinates().iter().copied()).magnitude() <= limit
            || halvings > 0
                && self.before(0.5).within(limit, halvings - 1)
                && self.after(0.5).within(limit, halvings - 1)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_parabola_leaves_its_chord_by_a_quarter_of_the_square_of_the_span() {
        let square = Curve::from_fn(4, |n| [0.0, 0.0, 1.0 / 6.0, 0.5, 1.0][n]);
        assert!((square.at(0.3) - 0.09).abs() < 1e-15 && (square.bend().at(0.7) - 2.0).abs() < 1e-14);
        assert!(square.hugs_chord(0.2, 0.6, 0.0401) && !square.hugs_chord(0.2, 0.6, 0.0399));
    }
}
