//! Tensor-product B-splines.
//!
//! A [`SplineAxis`] holds the knots of one variable. A *span* lies between two distinct knots, and a *cell* is a span
//! of each axis. On a cell a [`Spline`] is one polynomial, which converts to Bézier form by blossoming.

use super::{BezierCurve, Patch, Xy};

/// The highest degree along one axis. Along a slanted line the two degrees add up, and must fit a [`BezierCurve`].
pub(crate) const MAX_SPLINE_DEGREE: usize = BezierCurve::MAX_DEGREE / 2;

/// A value for each of the B-splines that are not zero on one span.
pub(crate) type BasisValues = [f64; MAX_SPLINE_DEGREE + 1];

/// The B-splines of one variable. The second axis of a curve has degree 0 and one span.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct SplineAxis {
    pub degree: usize,
    /// The knot vector, which is clamped: its ends are repeated.
    pub knots: Vec<f64>,
    /// The distinct knots.
    pub breaks: Vec<f64>,
    /// For each span, the first B-spline that is not zero on it.
    first_bases: Vec<usize>,
}

impl SplineAxis {
    /// The smoothest splines on these ascending breaks: each inner knot is simple.
    pub fn from_breaks(degree: usize, breaks: Vec<f64>) -> Self {
        let knots = [vec![breaks[0]; degree], breaks.clone(), vec![breaks[breaks.len() - 1]; degree]].concat();
        Self { degree, knots, first_bases: (0..breaks.len() - 1).collect(), breaks }
    }

    /// `None` unless the knots ascend, have their ends repeated, and make a continuous spline.
    pub fn from_knots(degree: usize, knots: Vec<f64>) -> Option<Self> {
        let runs: Vec<&[f64]> = knots.chunk_by(|a, b| a == b).collect();
        let [first, inner @ .., last] = &runs[..] else { return None };
        let is_valid = knots.is_sorted()
            && first.len() == degree + 1
            && last.len() == degree + 1
            && inner.iter().all(|run| run.len() <= degree);
        let first_bases = (degree..knots.len() - 1).filter(|&k| knots[k] < knots[k + 1]).map(|k| k - degree).collect();
        let breaks = runs.iter().map(|run| run[0]).collect();
        (is_valid && (1..=MAX_SPLINE_DEGREE).contains(&degree)).then_some(Self { degree, knots, breaks, first_bases })
    }

    pub fn span_count(&self) -> usize {
        self.first_bases.len()
    }

    /// The count of B-splines.
    pub fn basis_count(&self) -> usize {
        self.knots.len() - self.degree - 1
    }

    /// The first B-spline that is not zero on a span.
    pub fn first_basis(&self, span: usize) -> usize {
        self.first_bases[span]
    }

    pub fn span_width(&self, span: usize) -> f64 {
        self.breaks[span + 1] - self.breaks[span]
    }

    pub fn length(&self) -> f64 {
        self.breaks[self.span_count()] - self.breaks[0]
    }

    /// The span that holds `x`, or the nearest. A break belongs to the span that it starts.
    pub fn span_of(&self, x: f64) -> usize {
        self.breaks[1..self.span_count()].partition_point(|&knot| knot <= x)
    }

    /// Whether the slope may jump at the start of a span.
    pub fn has_kink(&self, span: usize) -> bool {
        self.first_bases[span] - self.first_bases[span - 1] >= self.degree
    }

    /// Where a coefficient stands: the Greville abscissa.
    pub fn greville_abscissa(&self, n: usize) -> f64 {
        let start = self.breaks[0];
        let sum: f64 = self.knots[n + 1..=n + self.degree].iter().map(|knot| knot - start).sum();
        start + sum / self.degree.max(1) as f64
    }

    /// The blossoms of a span's B-splines, by the recurrence of Cox and de Boor with its own argument at each level.
    #[inline]
    fn blossom(&self, span: usize, argument: impl Fn(usize) -> f64) -> BasisValues {
        let mut values = [0.0; MAX_SPLINE_DEGREE + 1];
        let k = self.first_bases[span] + self.degree;
        values[0] = 1.0;
        for level in 1..=self.degree {
            let x = argument(level);
            let mut carried = 0.0;
            for (r, value) in values.iter_mut().enumerate().take(level) {
                let low = self.knots[k + r + 1 - level];
                let high = self.knots[k + r + 1];
                let share = *value / (high - low);
                *value = carried + (high - x) * share;
                carried = (x - low) * share;
            }
            values[level] = carried;
        }
        values
    }

    /// The values at `x` of a span's B-splines.
    pub fn basis(&self, span: usize, x: f64) -> BasisValues {
        self.blossom(span, |_| x)
    }

    /// For each Bézier ordinate on a span, its weights on the coefficients.
    pub fn bezier_extraction(&self, span: usize) -> Vec<BasisValues> {
        (0..=self.degree).map(|n| self.blossom(span, |level| self.breaks[span + usize::from(level <= n)])).collect()
    }
}

/// A height over a rectangle: a weighted sum of products of one B-spline from each axis.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Spline {
    pub axes: [SplineAxis; 2],
    /// The second axis varies the faster.
    pub coefficients: Vec<f64>,
}

impl Spline {
    /// `Σ weights[0][i] weights[1][j] c[i][j]`, over one cell's coefficients.
    #[inline]
    pub fn weighted_sum(&self, cell: [usize; 2], weights: [&BasisValues; 2]) -> f64 {
        let [x, y] = &self.axes;
        let row = |i: usize| {
            &self.coefficients[(x.first_basis(cell[0]) + i) * y.basis_count() + y.first_basis(cell[1])..][..=y.degree]
        };
        (0..=x.degree)
            .map(|i| weights[0][i] * row(i).iter().zip(weights[1]).map(|(c, weight)| c * weight).sum::<f64>())
            .sum()
    }

    /// The cell under a place, or the nearest.
    pub fn cell_of(&self, place: Xy) -> [usize; 2] {
        [self.axes[0].span_of(place.x), self.axes[1].span_of(place.y)]
    }

    /// The height at a place. Beyond the rectangle, the nearest cell's polynomial continues.
    pub fn at(&self, place: Xy) -> f64 {
        let cell = self.cell_of(place);
        self.weighted_sum(cell, [&self.axes[0].basis(cell[0], place.x), &self.axes[1].basis(cell[1], place.y)])
    }

    /// A cell's polynomial less `level`, as a Bézier triangle whose corners are given in the cell's own unit square.
    pub fn patch(&self, cell: [usize; 2], corners: [Xy; 3], level: f64) -> Patch<Vec<f64>> {
        let [along_x, along_y] = [0, 1].map(|axis| self.axes[axis].bezier_extraction(cell[axis]));
        let row = |x: &BasisValues| {
            substitute(
                along_y.iter().map(|y| vec![self.weighted_sum(cell, [x, y]) - level]).collect(),
                corners.map(|c| c.y),
            )
        };
        let scaled = substitute(along_x.iter().map(row).collect(), corners.map(|c| c.x));
        // `scaled` has the coefficients of monomials. Those of the constant 1 are the factors that make them ordinates.
        let multinomials = substitute(vec![vec![1.0]; along_x.len() + along_y.len() - 1], [0.0; 3]);
        Patch(scaled.iter().zip(multinomials).map(|(value, multinomial)| value / multinomial).collect())
    }
}

/// A Bézier function of `t` as a homogeneous polynomial in a triangle's weights, given `t` at the three corners.
/// This is de Casteljau's algorithm, on ordinates that are such polynomials themselves.
fn substitute(mut net: Vec<Vec<f64>>, t: [f64; 3]) -> Vec<f64> {
    while net.len() > 1 {
        net = net.windows(2).map(|pair| blend(pair, t)).collect();
    }
    net.remove(0)
}

/// `(1 - t) pair[0] + t pair[1]`, which is one degree higher. The terms are in the order of a patch's ordinates.
fn blend(pair: &[Vec<f64>], t: [f64; 3]) -> Vec<f64> {
    let rows = (2 * pair[0].len()).isqrt();
    let mut product = vec![0.0; pair[0].len() + rows + 1];
    for (n, row) in (0..rows).flat_map(|row| std::iter::repeat_n(row, row + 1)).enumerate() {
        for (m, to) in [n, n + row + 1, n + row + 2].into_iter().enumerate() {
            product[to] += pair[0][n] * (1.0 - t[m]) + pair[1][n] * t[m];
        }
    }
    product
}
