//! Linear conditions that are sufficient for a shape, after sections 4 and 5 of Kuijt and van Damme, "A Linear Approach
//! to Shape Preserving Spline Approximation".
//!
//! On each cell the Bézier nets of the derivatives are brought to one degree, and each inequality is imposed on every
//! ordinate. Rows are made when they are needed, since most never bind.

use super::normal::form;
use super::{ConvexityRatio, FitOptions};
use crate::geometry::{Axis, Local, Spline, rounding};
use crate::solve::Linear;

/// constant + Σ factor × the derivative of these orders in x and y ≥ 0
#[derive(Debug, Clone)]
struct Inequality {
    constant: f64,
    terms: Vec<([usize; 2], f64)>,
}

/// One ordinate of one inequality on one cell.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Row {
    cell: [usize; 2],
    inequality: usize,
    ordinate: [usize; 2],
}

/// All that a shape demands of a spline with given knots.
pub(super) struct Conditions {
    axes: [Axis; 2],
    /// For each axis, span and order of derivative: each ordinate's weights on the coefficients.
    nets: [Vec<[Vec<Local>; 3]>; 2],
    /// For each cell.
    inequalities: Vec<Vec<Inequality>>,
    /// For a convex or concave curve of degree 1, which bends only at its knots.
    kinks: Vec<Linear>,
}

/// The Bézier ordinates of a derivative on one span, raised to `degree`, each as weights on the coefficients.
fn net(axis: &Axis, span: usize, order: usize, degree: usize) -> Vec<Local> {
    let combined = |a: &Local, p: f64, b: &Local, q: f64| -> Local { std::array::from_fn(|n| p * a[n] + q * b[n]) };
    let mut net = axis.bezier(span);
    for _ in 0..order {
        let factor = (net.len() - 1) as f64 / axis.width(span);
        net = if net.len() == 1 {
            vec![Local::default()]
        } else {
            net.windows(2).map(|pair| combined(&pair[1], factor, &pair[0], -factor)).collect()
        };
    }
    while net.len() <= degree {
        let (count, share) = (net.len(), |n: usize| n as f64 / net.len() as f64);
        net = (0..=count)
            .map(|n| combined(&net[n.max(1) - 1], share(n), &net[n.min(count - 1)], 1.0 - share(n)))
            .collect();
    }
    net
}

/// Example 5.8 of the paper: each (p, q, r) stands for p λ₁ + q λ₂ ≥ r, a chord of the hyperbola λ₁ λ₂ = 1.
fn chords(level: usize) -> Vec<[f64; 3]> {
    let y = |i: usize| (1 + level - i) as f64 / (1 + level) as f64;
    let chord = |i: usize| {
        let (p, q) = (y(i - 1) - y(i), 1.0 / y(i) - 1.0 / y(i - 1));
        [p, q, p / y(i) + q * y(i)]
    };
    (1..=level).map(chord).chain([[1.0, 0.0, y(level)]]).flat_map(|[p, q, r]| [[p, q, r], [q, p, r]]).collect()
}

/// The factor that turns a concave spline into a convex one.
fn bend_sign(options: &FitOptions) -> f64 {
    if options.concave { -1.0 } else { 1.0 }
}

/// What is the same on every cell: bounds, monotonicity, and the convexity of a curve.
fn common_inequalities(options: &FitOptions, height: impl Fn(f64) -> f64) -> Vec<Inequality> {
    let mut everywhere = Vec::new();
    everywhere.extend(options.min.map(|z| Inequality { constant: -height(z), terms: vec![([0, 0], 1.0)] }));
    everywhere.extend(options.max.map(|z| Inequality { constant: height(z), terms: vec![([0, 0], -1.0)] }));
    everywhere.extend(
        options.increasing.iter().map(|d| Inequality { constant: 0.0, terms: vec![([1, 0], d.x), ([0, 1], d.y)] }),
    );
    let sign = bend_sign(options);
    let is_bent = options.convex || options.concave;
    everywhere.extend(
        (is_bent && options.curve && options.degree > 1)
            .then(|| Inequality { constant: 0.0, terms: vec![([2, 0], sign)] }),
    );
    everywhere
}

impl Conditions {
    /// `free` is the fit without conditions. `height` turns the user's heights into the fit's.
    pub fn new(free: &Spline, options: &FitOptions, height: impl Fn(f64) -> f64) -> Self {
        let axes = free.axes.clone();
        let nets = axes.each_ref().map(|axis| {
            let degree = if axis.degree == 0 { 0 } else { axis.degree + options.elevate };
            (0..axis.spans()).map(|span| [0, 1, 2].map(|order| net(axis, span, order, degree))).collect::<Vec<_>>()
        });
        let everywhere = common_inequalities(options, height);
        let sign = bend_sign(options);
        let is_bent = options.convex || options.concave;
        let mut conditions = Self { axes, nets, inequalities: Vec::new(), kinks: Vec::new() };
        let of_cell = |cell: [usize; 2]| {
            let ratio = match options.convexity_ratio {
                ConvexityRatio::Fixed(ratio) => ratio,
                ConvexityRatio::Auto => {
                    let [xx, yy] = [[2, 0], [0, 2]]
                        .map(|orders| sign * conditions.ordinates(free, cell, orders).iter().sum::<f64>());
                    if xx > 0.0 && yy > 0.0 { (xx / yy).sqrt().clamp(1e-3, 1e3) } else { 1.0 }
                }
            };
            let both = |[p, q, r]: [f64; 3]| {
                [r, -r].map(|r| Inequality {
                    constant: 0.0,
                    terms: vec![([2, 0], sign * p / ratio), ([0, 2], sign * q * ratio), ([1, 1], r)],
                })
            };
            let convexity =
                chords(options.convexity_level).into_iter().filter(|_| is_bent && !options.curve).flat_map(both);
            everywhere.iter().cloned().chain(convexity).collect()
        };
        conditions.inequalities = conditions.cells().map(of_cell).collect();
        let x = &conditions.axes[0];
        let kink = |n: usize| {
            let (before, after) = (x.width(n - 1), x.width(n));
            Linear {
                constant: 0.0,
                terms: vec![
                    (n - 1, sign * after / (before + after)),
                    (n, -sign),
                    (n + 1, sign * before / (before + after)),
                ],
            }
        };
        conditions.kinks = (1..x.spans()).filter(|_| is_bent && options.degree == 1).map(kink).collect();
        conditions
    }

    fn cells(&self) -> impl Iterator<Item = [usize; 2]> + use<> {
        let across = self.axes[1].spans();
        (0..self.axes[0].spans() * across).map(move |n| [n / across, n % across])
    }

    fn of_cell(&self, cell: [usize; 2]) -> &[Inequality] {
        &self.inequalities[cell[0] * self.axes[1].spans() + cell[1]]
    }

    /// How many ordinates a cell's net has along each axis.
    fn sizes(&self) -> [usize; 2] {
        self.nets.each_ref().map(|spans| spans[0][0].len())
    }

    /// The number of rows, whether or not they ever join a program.
    pub fn count(&self) -> usize {
        self.inequalities.iter().map(Vec::len).sum::<usize>() * self.sizes()[0] * self.sizes()[1] + self.kinks.len()
    }

    pub fn kinks(&self) -> &[Linear] {
        &self.kinks
    }

    /// The Bézier net on a cell of the derivative with these orders in x and y.
    fn ordinates(&self, spline: &Spline, cell: [usize; 2], orders: [usize; 2]) -> Vec<f64> {
        let [xs, ys] = [0, 1].map(|axis| &self.nets[axis][cell[axis]][orders[axis]]);
        xs.iter().flat_map(|x| ys.iter().map(move |y| spline.weigh(cell, [x, y]))).collect()
    }

    /// About the largest factor on a coefficient.
    fn scale(&self, cell: [usize; 2], inequality: &Inequality) -> f64 {
        let per_order = |axis: usize, order: usize| {
            (self.axes[axis].degree as f64 / self.axes[axis].width(cell[axis])).powi(order as i32)
        };
        inequality.terms.iter().map(|&([i, j], factor)| factor.abs() * per_order(0, i) * per_order(1, j)).sum()
    }

    /// A row as a form in the coefficients that must not be negative, scaled to factors near 1.
    pub fn form(&self, Row { cell, inequality, ordinate }: Row) -> Linear {
        let inequality = &self.of_cell(cell)[inequality];
        let scale = self.scale(cell, inequality);
        let mut terms = form(&self.axes, cell, [&Local::default(); 2]).collect::<Vec<_>>();
        for &(orders, factor) in &inequality.terms {
            let weights = [0, 1].map(|axis| &self.nets[axis][cell[axis]][orders[axis]][ordinate[axis]]);
            terms
                .iter_mut()
                .zip(form(&self.axes, cell, weights))
                .for_each(|(sum, term)| sum.1 += term.1 * factor / scale);
        }
        terms.retain(|term| term.1.abs() > rounding::CANCELLED);
        Linear { constant: inequality.constant / scale, terms }
    }

    /// For each cell, every row with its value, which is negative if the spline breaks it.
    pub fn values<'a>(&'a self, spline: &'a Spline) -> impl Iterator<Item = Vec<(Row, f64)>> {
        self.cells().map(move |cell| {
            let mut rows = Vec::new();
            let across = self.sizes()[1];
            let mut nets: [[Option<Vec<f64>>; 3]; 3] = Default::default();
            for (number, inequality) in self.of_cell(cell).iter().enumerate() {
                let mut sums = vec![inequality.constant; self.sizes()[0] * across];
                let scale = self.scale(cell, inequality);
                for &(orders, factor) in &inequality.terms {
                    let net = nets[orders[0]][orders[1]].get_or_insert_with(|| self.ordinates(spline, cell, orders));
                    sums.iter_mut().zip(net).for_each(|(sum, ordinate)| *sum += factor * *ordinate);
                }
                rows.extend(sums.iter().enumerate().map(|(n, sum)| {
                    (Row { cell, inequality: number, ordinate: [n / across, n % across] }, sum / scale)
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
        let scaled: Vec<_> = super::chords(2)
            .into_iter()
            .map(|[p, q, r]| [p / r, q / r].map(|factor| (45.0 * factor).round()))
            .collect();
        assert_eq!(scaled, [[18.0, 27.0], [27.0, 18.0], [10.0, 45.0], [45.0, 10.0], [135.0, 0.0], [0.0, 135.0]]);
    }
}
