//! Least squares with second-order cone constraints that may be broken at a price.
//!
//! This is a primal-dual interior-point method with Mehrotra's predictor and corrector. A block's constraints have only that
//! block's unknowns, so every step factorises a matrix with the pattern of the plain normal equations.

use super::cholesky::{Factor, WorkObserver};
use super::least_squares::{AffineRows, Block, LeastSquares, add_outer_product};
use super::lorentz::{ConeVector, Scaling};
use crate::base::Result;

/// The search ends when the objective is known to be within this share of its minimum. Further steps take a
/// sixth more time, and change the error of a surface by under 1%.
const RELATIVE_GAP: f64 = 1e-2;
/// A method that needs more steps than this has stalled.
const MAX_STEPS: usize = 60;
/// A step goes this share of the way to the boundary of the cones.
const STEP_SHARE: f64 = 0.98;
/// A shorter step shows that rounding has taken over.
const MIN_STEP: f64 = 1e-4;
/// A cone's share of a step takes about as long as so many multiplications in the factorisation.
const WORK_PER_CONE: f64 = 3000.0;

/// Constraints on the unknowns of one block.
pub(crate) struct SoftCones {
    /// The block's index. Its last unknown is the *slack*, which must not be negative, and has no other use.
    pub block: usize,
    /// Three rows (a, b, c) for each cone. They must have a + slack ≥ |(b, c)|. The slack's own factors are zero.
    pub rows: AffineRows,
}

/// The cost of breaking the constraints.
#[derive(Clone, Copy)]
pub(crate) struct SlackPrice {
    /// What a slack of 1 adds to the objective.
    pub price: f64,
    /// The search starts this far inside every cone. It should be about the usual size of the cones' rows.
    pub initial_depth: f64,
}

/// One cone, and where the search stands in it.
struct Cone {
    /// Its three rows, with the slack's factors.
    factors: Vec<f64>,
    /// The value of its rows, which is kept inside the cone.
    primal: ConeVector,
    /// Its Lagrange multiplier, likewise.
    dual: ConeVector,
}

/// A cone in the variables of one step, in which its primal and its dual vector are the same.
struct ScaledCone {
    scaling: Scaling,
    point: ConeVector,
}

/// A Newton step, with each cone's part of it in its scaled variables.
struct Direction {
    x: Vec<f64>,
    /// The primal and the dual change.
    cones: Vec<[ConeVector; 2]>,
    /// The longest step that stays in all cones.
    limit: f64,
}

struct Search<'a> {
    problem: &'a LeastSquares,
    price: f64,
    /// The unknowns that are slacks.
    slacks: Vec<usize>,
    cones: Vec<Cone>,
    /// For each block, the range of its cones.
    cones_of: Vec<std::ops::Range<usize>>,
    x: Vec<f64>,
}

impl Cone {
    fn rows(&self) -> [&[f64]; 3] {
        let width = self.factors.len() / 3;
        [&self.factors[..width], &self.factors[width..2 * width], &self.factors[2 * width..]]
    }
}

impl LeastSquares {
    /// The multiplications in one step of [`solve_with_cones`](Self::solve_with_cones).
    pub fn work_of_step(&self, constraints: &[SoftCones]) -> f64 {
        self.work()
            + WORK_PER_CONE * constraints.iter().map(|cones| cones.rows.constants.len() / 3 + 1).sum::<usize>() as f64
    }

    /// The unknowns near the minimum, or as far as the method came before it stalled. They meet the constraints with
    /// their slacks. Fails only if the observer does.
    pub fn solve_with_cones(
        &self,
        constraints: &[SoftCones],
        price: SlackPrice,
        observer: &WorkObserver,
    ) -> Result<Vec<f64>> {
        let mut search = Search::new(self, constraints, price);
        let other_work = self.work_of_step(constraints) - self.work();
        for _ in 0..MAX_STEPS {
            let (cost, descent) = search.cost_and_descent();
            if search.gap() <= RELATIVE_GAP * cost || !search.step(&descent, observer)? {
                break;
            }
            observer(other_work)?;
        }
        Ok(search.x)
    }
}

impl<'a> Search<'a> {
    /// All unknowns start at zero, but for the slacks, which are large enough to meet the constraints.
    fn new(
        problem: &'a LeastSquares,
        constraints: &[SoftCones],
        SlackPrice { price, initial_depth }: SlackPrice,
    ) -> Self {
        let mut search = Self {
            problem,
            price,
            slacks: Vec::new(),
            cones: Vec::new(),
            cones_of: vec![0..0; problem.blocks.len()],
            x: vec![0.0; problem.unknown_count],
        };
        for SoftCones { block, rows } in constraints {
            let unknowns = &problem.blocks[*block].unknowns;
            let (width, slack) = (unknowns.len(), unknowns[unknowns.len() - 1] as usize);
            // That the slack is not negative is one more cone, whose other rows are zero.
            let no_factors = vec![0.0; 3 * width];
            let own = rows.factors.chunks(3 * width).zip(rows.constants.as_chunks().0.iter().copied());
            let all: Vec<(&[f64], ConeVector)> =
                own.chain([(&no_factors[..], [0.0; 3])]).map(|(factors, value)| (factors, ConeVector(value))).collect();
            let start = initial_depth - all.iter().map(|(_, value)| value.depth()).fold(0.0, f64::min);
            // The multipliers of a block's cones must add up to the price.
            let dual = ConeVector::AXIS * (price / all.len() as f64);
            let first = search.cones.len();
            for (factors, value) in all {
                let mut factors = factors.to_vec();
                factors[width - 1] = 1.0;
                search.cones.push(Cone { factors, primal: value + ConeVector::AXIS * start, dual });
            }
            search.cones_of[*block] = first..search.cones.len();
            search.x[slack] = start;
            search.slacks.push(slack);
        }
        search
    }

    /// The duality gap: a bound on how far the objective is above its minimum, once the multipliers balance.
    fn gap(&self) -> f64 {
        self.cones.iter().map(|cone| cone.primal.dot(cone.dual)).sum()
    }

    fn cost_and_descent(&self) -> (f64, Vec<f64>) {
        let (mut cost, mut descent) = self.problem.cost_and_descent(&self.x);
        for &slack in &self.slacks {
            cost += self.price * self.x[slack];
            descent[slack] -= self.price;
        }
        (cost, descent)
    }

    /// Each cone's index, with its block.
    fn cones_with_blocks(&self) -> impl Iterator<Item = (usize, &Block)> {
        self.cones_of.iter().zip(&self.problem.blocks).flat_map(|(cones, block)| cones.clone().map(move |n| (n, block)))
    }

    /// `false` if it can get no further.
    fn step(&mut self, descent: &[f64], observer: &WorkObserver) -> Result<bool> {
        let scale = |cone: &Cone| {
            let scaling = Scaling::between(cone.primal, cone.dual);
            ScaledCone { scaling, point: scaling.apply(cone.primal) }
        };
        let scaled: Vec<ScaledCone> = self.cones.iter().map(scale).collect();
        let factor = self.factorise(&scaled, observer)?;

        // The predictor aims straight at the optimum. The less far it gets, the more the corrector aims at the centre.
        let predictor = self.direction(&factor, &scaled, descent, &vec![ConeVector::default(); scaled.len()]);
        let centring = (1.0 - predictor.limit.min(1.0)).powi(3) * self.gap() / scaled.len() as f64;
        let aim = |(cone, [primal, dual]): (&ScaledCone, &[ConeVector; 2])| {
            cone.point.jordan_quotient_of(ConeVector::AXIS * centring - primal.jordan_product(*dual))
        };
        let aims: Vec<ConeVector> = scaled.iter().zip(&predictor.cones).map(aim).collect();
        let corrector = self.direction(&factor, &scaled, descent, &aims);

        let step = (STEP_SHARE * corrector.limit).min(1.0);
        if step < MIN_STEP || corrector.x.iter().any(|change| !change.is_finite()) {
            return Ok(false);
        }
        let primal_changes: Vec<_> =
            self.cones_with_blocks().map(|(n, block)| (n, self.change_of(n, block, &corrector.x))).collect();
        for (n, change) in primal_changes {
            let cone = &mut self.cones[n];
            cone.primal = cone.primal + change * step;
            cone.dual = cone.dual + scaled[n].scaling.apply(corrector.cones[n][1]) * step;
        }
        for (value, change) in self.x.iter_mut().zip(&corrector.x) {
            *value += step * change;
        }
        Ok(self.cones.iter().all(|cone| cone.primal.depth() > 0.0 && cone.dual.depth() > 0.0))
    }

    /// The normal equations, with the scaled rows of every cone as further residuals.
    fn factorise(&self, scaled: &[ScaledCone], observer: &WorkObserver) -> Result<Factor> {
        let matrix = |index: usize, lower: &mut [f64]| {
            let block = &self.problem.blocks[index];
            block.add_normal_matrix(lower);
            let width = block.unknowns.len();
            let mut scaled_rows = vec![0.0; if self.cones_of[index].is_empty() { 0 } else { 3 * width }];
            for n in self.cones_of[index].clone() {
                let [a, b, c] = self.cones[n].rows();
                for column in 0..width {
                    let values = scaled[n].scaling.apply(ConeVector([a[column], b[column], c[column]]));
                    for (row, value) in values.0.into_iter().enumerate() {
                        scaled_rows[row * width + column] = value;
                    }
                }
                for row in scaled_rows.chunks(width) {
                    add_outer_product(row, lower);
                }
            }
        };
        self.problem.tree.factorise(&matrix, observer)
    }

    /// What a change of the unknowns does to a cone's rows.
    fn change_of(&self, cone: usize, block: &Block, change: &[f64]) -> ConeVector {
        let [a, b, c] = self.cones[cone].rows();
        ConeVector([block.times(a, change), block.times(b, change), block.times(c, change)])
    }

    /// The Newton step after which each cone's scaled primal and dual vector add up to its point plus its aim.
    fn direction(&self, factor: &Factor, scaled: &[ScaledCone], descent: &[f64], aims: &[ConeVector]) -> Direction {
        let mut x = descent.to_vec();
        for (n, block) in self.cones_with_blocks() {
            for (multiple, row) in scaled[n].scaling.apply(aims[n]).0.into_iter().zip(self.cones[n].rows()) {
                block.add_row(multiple, row, &mut x);
            }
        }
        self.problem.tree.solve(factor, &mut x);

        let mut cones = vec![[ConeVector::default(); 2]; scaled.len()];
        let mut inverse_limit: f64 = 0.0;
        for (n, block) in self.cones_with_blocks() {
            let ScaledCone { scaling, point } = scaled[n];
            let primal = scaling.apply(self.change_of(n, block, &x));
            let dual = aims[n] - point - primal;
            inverse_limit = inverse_limit.max(point.inverse_step_limit(primal)).max(point.inverse_step_limit(dual));
            cones[n] = [primal, dual];
        }
        Direction { x, cones, limit: 1.0 / inverse_limit }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::geometry::Xy;

    /// The point nearest to (0, 2, 0) that is in the cone but for its slack.
    fn projection(price: f64) -> Vec<f64> {
        let identity = vec![1.0, 0.0, 0.0, 0.0, 0.0, 1.0, 0.0, 0.0, 0.0, 0.0, 1.0, 0.0];
        let residuals = AffineRows { factors: identity.clone(), constants: vec![0.0, -2.0, 0.0] };
        let problem = LeastSquares::new(vec![Block { unknowns: vec![0, 1, 2, 3], place: Xy::ZERO, residuals }], 4);
        let cones = SoftCones { block: 0, rows: AffineRows { factors: identity, constants: vec![0.0; 3] } };
        problem.solve_with_cones(&[cones], SlackPrice { price, initial_depth: 1.0 }, &|_| Ok(())).unwrap()
    }

    #[test]
    fn a_point_is_projected_onto_the_cone_unless_the_slack_is_cheaper() {
        for (price, expected) in [(100.0, [1.0, 1.0, 0.0, 0.0]), (0.5, [0.5, 1.5, 0.0, 1.0])] {
            let found = projection(price);
            assert!(found.iter().zip(expected).all(|(found, expected)| (found - expected).abs() < 0.1), "{found:?}");
            assert!(found[0] + found[3] >= found[1].hypot(found[2]));
        }
    }
}
