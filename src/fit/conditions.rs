//! Linear conditions that are sufficient for a shape, after sections 4 and 5 of Kuijt and van Damme, "A Linear Approach
//! to Shape Preserving Spline Approximation".
//!
//! On each cell the Bézier nets of the derivatives are brought to one degree, and each inequality is imposed on every
//! ordinate. Rows are made when they are needed, since most never bind.

use super::normal_equations::cell_terms;
use super::{ConvexityRatio, FitOptions};
use crate::geometry::{BasisValues, Spline, SplineAxis, rounding};
use crate::solve::AffineForm;

/// A partial derivative, by its orders in x and in y.
type Orders = [usize; 2];

const F: Orders = [0, 0];
const F_X: Orders = [1, 0];
const F_Y: Orders = [0, 1];
const F_XX: Orders = [2, 0];
const F_XY: Orders = [1, 1];
const F_YY: Orders = [0, 2];

/// constant + Σ factor × derivative ≥ 0
#[derive(Debug, Clone)]
struct Inequality {
    constant: f64,
    terms: Vec<(Orders, f64)>,
}

/// One ordinate of one inequality on one cell.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct RowId {
    cell: [usize; 2],
    inequality: usize,
    ordinate: [usize; 2],
}

/// All that a shape demands of a spline with given knots.
pub(super) struct ShapeConditions {
    axes: [SplineAxis; 2],
    /// For each axis, span and order of derivative: each ordinate's weights on the coefficients.
    nets: [Vec<[Vec<BasisValues>; 3]>; 2],
    /// For each cell.
    inequalities: Vec<Vec<Inequality>>,
    /// One form for each inner knot of a convex or concave curve of degree 1, which bends only there.
    knot_convexity: Vec<AffineForm>,
}

/// The Bézier ordinates of a derivative on one span, raised to `degree`, each as weights on the coefficients.
fn derivative_net(axis: &SplineAxis, span: usize, order: usize, degree: usize) -> Vec<BasisValues> {
    let combined = |a: &BasisValues, p: f64, b: &BasisValues, q: f64| -> BasisValues {
        std::array::from_fn(|n| p * a[n] + q * b[n])
    };
    let mut net = axis.bezier_extraction(span);
    for _ in 0..order {
        let factor = (net.len() - 1) as f64 / axis.span_width(span);
        net = if net.len() == 1 {
            vec![BasisValues::default()]
        } else {
            net.windows(2).map(|pair| combined(&pair[1], factor, &pair[0], -factor)).collect()
        };
    }
    while net.len() <= degree {
        let count = net.len();
        let share = |n: usize| n as f64 / count as f64;
        net = (0..=count)
            .map(|n| combined(&net[n.max(1) - 1], share(n), &net[n.min(count - 1)], 1.0 - share(n)))
            .collect();
    }
    net
}

/// Example 5.8 of the paper: each (p, q, r) stands for p λ₁ + q λ₂ ≥ r, a chord of the hyperbola λ₁ λ₂ = 1.
fn hyperbola_chords(level: usize) -> Vec<[f64; 3]> {
    let y = |i: usize| (1 + level - i) as f64 / (1 + level) as f64;
    let chord = |i: usize| {
        let (p, q) = (y(i - 1) - y(i), 1.0 / y(i) - 1.0 / y(i - 1));
        [p, q, p / y(i) + q * y(i)]
    };
    (1..=level).map(chord).chain([[1.0, 0.0, y(level)]]).flat_map(|[p, q, r]| [[p, q, r], [q, p, r]]).collect()
}

/// The factor that turns a concave spline into a convex one.
fn convexity_sign(options: &FitOptions) -> f64 {
    if options.concave { -1.0 } else { 1.0 }
}

/// What is the same on every cell: bounds, monotonicity, and the convexity of a curve.
fn common_inequalities(options: &FitOptions, scaled_height: impl Fn(f64) -> f64) -> Vec<Inequality> {
    let mut inequalities = Vec::new();
    if let Some(min) = options.min {
        inequalities.push(Inequality { constant: -scaled_height(min), terms: vec![(F, 1.0)] });
    }
    if let Some(max) = options.max {
        inequalities.push(Inequality { constant: scaled_height(max), terms: vec![(F, -1.0)] });
    }
    for direction in &options.increasing {
        inequalities.push(Inequality { constant: 0.0, terms: vec![(F_X, direction.x), (F_Y, direction.y)] });
    }
    if options.is_convex_or_concave() && options.curve && options.degree > 1 {
        inequalities.push(Inequality { constant: 0.0, terms: vec![(F_XX, convexity_sign(options))] });
    }
    inequalities
}

/// p f_xx / L + q f_yy L ≥ r |f_xy| for each chord of the hyperbola, where L is the `ratio`. Together they make the
/// Hessian semidefinite.
fn surface_convexity(options: &FitOptions, ratio: f64) -> Vec<Inequality> {
    let sign = convexity_sign(options);
    let mut inequalities = Vec::new();
    for [p, q, r] in hyperbola_chords(options.convexity_level) {
        for twist_factor in [r, -r] {
            let terms = vec![(F_XX, sign * p / ratio), (F_YY, sign * q * ratio), (F_XY, twist_factor)];
            inequalities.push(Inequality { constant: 0.0, terms });
        }
    }
    inequalities
}

/// For a curve of degree 1: how far the chord between its neighbours passes above the vertex at an inner knot.
fn convexity_at_knot(axis: &SplineAxis, knot: usize, sign: f64) -> AffineForm {
    let (before, after) = (axis.span_width(knot - 1), axis.span_width(knot));
    let terms =
        vec![(knot - 1, sign * after / (before + after)), (knot, -sign), (knot + 1, sign * before / (before + after))];
    AffineForm { constant: 0.0, terms }
}

impl ShapeConditions {
    /// `scaled_height` turns the user's heights into the fit's.
    pub fn new(unconstrained: &Spline, options: &FitOptions, scaled_height: impl Fn(f64) -> f64) -> Self {
        let axes = unconstrained.axes.clone();
        let nets = axes.each_ref().map(|axis| {
            let degree = if axis.degree == 0 { 0 } else { axis.degree + options.elevate };
            (0..axis.span_count())
                .map(|span| [0, 1, 2].map(|order| derivative_net(axis, span, order, degree)))
                .collect::<Vec<_>>()
        });
        let mut knot_convexity = Vec::new();
        if options.is_convex_or_concave() && options.degree == 1 {
            let inner_knots = 1..axes[0].span_count();
            knot_convexity.extend(inner_knots.map(|knot| convexity_at_knot(&axes[0], knot, convexity_sign(options))));
        }
        let common = common_inequalities(options, scaled_height);
        let mut conditions = Self { axes, nets, inequalities: Vec::new(), knot_convexity };
        for cell in conditions.cells() {
            let mut inequalities = common.clone();
            if options.is_convex_or_concave() && !options.curve {
                let ratio = conditions.convexity_ratio(unconstrained, cell, options);
                inequalities.extend(surface_convexity(options, ratio));
            }
            conditions.inequalities.push(inequalities);
        }
        conditions
    }

    /// The scaling L of a cell's convexity conditions.
    fn convexity_ratio(&self, unconstrained: &Spline, cell: [usize; 2], options: &FitOptions) -> f64 {
        match options.convexity_ratio {
            ConvexityRatio::Fixed(ratio) => ratio,
            ConvexityRatio::Auto => {
                let sum_of = |orders| self.ordinates(unconstrained, cell, orders).iter().sum::<f64>();
                let [xx, yy] = [F_XX, F_YY].map(|orders| convexity_sign(options) * sum_of(orders));
                if xx > 0.0 && yy > 0.0 { (xx / yy).sqrt().clamp(1e-3, 1e3) } else { 1.0 }
            }
        }
    }

    fn cells(&self) -> impl Iterator<Item = [usize; 2]> + use<> {
        let size_y = self.axes[1].span_count();
        (0..self.axes[0].span_count() * size_y).map(move |n| [n / size_y, n % size_y])
    }

    fn inequalities_of(&self, cell: [usize; 2]) -> &[Inequality] {
        &self.inequalities[cell[0] * self.axes[1].span_count() + cell[1]]
    }

    /// How many ordinates a cell's net has along each axis.
    fn net_sizes(&self) -> [usize; 2] {
        self.nets.each_ref().map(|spans| spans[0][0].len())
    }

    /// The number of rows, whether or not they ever join a program.
    pub fn row_count(&self) -> usize {
        self.inequalities.iter().map(Vec::len).sum::<usize>() * self.net_sizes()[0] * self.net_sizes()[1]
            + self.knot_convexity.len()
    }

    pub fn knot_convexity(&self) -> &[AffineForm] {
        &self.knot_convexity
    }

    /// The Bézier net on a cell of the derivative with these orders in x and y.
    fn ordinates(&self, spline: &Spline, cell: [usize; 2], orders: Orders) -> Vec<f64> {
        let [xs, ys] = [0, 1].map(|axis| &self.nets[axis][cell[axis]][orders[axis]]);
        xs.iter().flat_map(|x| ys.iter().map(move |y| spline.weighted_sum(cell, [x, y]))).collect()
    }

    /// About the largest factor that an inequality has on a coefficient.
    fn scale(&self, cell: [usize; 2], inequality: &Inequality) -> f64 {
        let per_order = |axis: usize, order: usize| {
            (self.axes[axis].degree as f64 / self.axes[axis].span_width(cell[axis])).powi(order as i32)
        };
        inequality.terms.iter().map(|&([i, j], factor)| factor.abs() * per_order(0, i) * per_order(1, j)).sum()
    }

    /// A row as a form in the coefficients that must not be negative, scaled to factors near 1.
    pub fn linear_form(&self, RowId { cell, inequality, ordinate }: RowId) -> AffineForm {
        let inequality = &self.inequalities_of(cell)[inequality];
        let scale = self.scale(cell, inequality);
        let mut terms = cell_terms(&self.axes, cell, [&BasisValues::default(); 2]).collect::<Vec<_>>();
        for &(orders, factor) in &inequality.terms {
            let weights = [0, 1].map(|axis| &self.nets[axis][cell[axis]][orders[axis]][ordinate[axis]]);
            for ((_, sum), (_, weight)) in terms.iter_mut().zip(cell_terms(&self.axes, cell, weights)) {
                *sum += weight * factor / scale;
            }
        }
        terms.retain(|(_, factor)| factor.abs() > rounding::CANCELLATION_RESIDUE);
        AffineForm { constant: inequality.constant / scale, terms }
    }

    /// For each cell, every row with its value, which is negative if the spline violates it.
    pub fn row_values<'a>(&'a self, spline: &'a Spline) -> impl Iterator<Item = Vec<(RowId, f64)>> {
        self.cells().map(move |cell| {
            let mut rows = Vec::new();
            let size_y = self.net_sizes()[1];
            // The inequalities share the nets of the derivatives, which are indexed by their orders in x and y.
            let mut nets: [[Option<Vec<f64>>; 3]; 3] = Default::default();
            for (number, inequality) in self.inequalities_of(cell).iter().enumerate() {
                let mut sums = vec![inequality.constant; self.net_sizes()[0] * size_y];
                let scale = self.scale(cell, inequality);
                for &(orders, factor) in &inequality.terms {
                    let net = nets[orders[0]][orders[1]].get_or_insert_with(|| self.ordinates(spline, cell, orders));
                    for (sum, ordinate) in sums.iter_mut().zip(net) {
                        *sum += factor * *ordinate;
                    }
                }
                rows.extend(sums.iter().enumerate().map(|(n, sum)| {
                    (RowId { cell, inequality: number, ordinate: [n / size_y, n % size_y] }, sum / scale)
                }));
            }
            rows
        })
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn level_two_is_the_papers_set() {
        let scaled: Vec<_> = super::hyperbola_chords(2)
            .into_iter()
            .map(|[p, q, r]| [p / r, q / r].map(|factor| (45.0 * factor).round()))
            .collect();
        assert_eq!(scaled, [[18.0, 27.0], [27.0, 18.0], [10.0, 45.0], [45.0, 10.0], [135.0, 0.0], [0.0, 135.0]]);
    }
}
