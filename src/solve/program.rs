//! Convex programs, put together row by row and solved by Clarabel.
//!
//! Callers state conditions as [`Linear`] forms that must lie in cones. Clarabel wants b − A x there, so factors are
//! stored negated.

use clarabel::algebra::CscMatrix;
use clarabel::solver::{DefaultSettings, DefaultSolver, IPSolver, SolverStatus, SupportedConeT};

/// How many times worse than asked a solution may be, if the solver can get no further.
const LOOSENESS: f64 = 1e3;
/// An interior-point method that needs more steps than this has stalled.
const MOST_STEPS: u32 = 300;
/// A hurried attempt gives up early, since a careful one follows.
const MOST_HURRIED_STEPS: u32 = 80;

/// constant + Σ factor × variable
#[derive(Debug, Clone, Default)]
pub(crate) struct Linear {
    pub constant: f64,
    pub terms: Vec<(usize, f64)>,
}

impl Linear {
    pub fn variable(index: usize) -> Self {
        Self { constant: 0.0, terms: vec![(index, 1.0)] }
    }

    /// Its value for these values of the variables.
    pub fn at(&self, x: &[f64]) -> f64 {
        self.constant + self.terms.iter().map(|&(n, factor)| factor * x[n]).sum::<f64>()
    }

    /// Σ factor × part
    pub fn mix(parts: &[(f64, &Self)]) -> Self {
        let terms =
            parts.iter().flat_map(|&(factor, part)| part.terms.iter().map(move |&(n, value)| (n, factor * value)));
        Self { constant: parts.iter().map(|(factor, part)| factor * part.constant).sum(), terms: terms.collect() }
    }
}

/// The entries of a sparse matrix. Repeated ones add up.
#[derive(Debug, Default)]
struct Triplets {
    rows: Vec<usize>,
    columns: Vec<usize>,
    values: Vec<f64>,
}

impl Triplets {
    fn push(&mut self, row: usize, column: usize, value: f64) {
        self.rows.push(row);
        self.columns.push(column);
        self.values.push(value);
    }

    fn matrix(&self, rows: usize, columns: usize) -> CscMatrix<f64> {
        CscMatrix::new_from_triplets(rows, columns, self.rows.clone(), self.columns.clone(), self.values.clone())
    }
}

/// Minimises ½ xᵀ P x + qᵀ x, with rows that must lie in cones.
#[derive(Debug, Default)]
pub(crate) struct Program {
    /// The upper triangle of P.
    quadratic: Triplets,
    /// q, with an entry for each variable.
    linear: Vec<f64>,
    rows: Triplets,
    constants: Vec<f64>,
    /// Each takes the next run of rows.
    cones: Vec<SupportedConeT<f64>>,
}

/// Whether to try steps whose linear solves are not refined. They take about half the time, and their result counts
/// only at full accuracy, so a program that needs the refinement is solved twice.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Hurry {
    First,
    Never,
}

/// The variables at the minimum, and the interior-point steps that it took.
#[derive(Default)]
pub(crate) struct Solved {
    pub x: Vec<f64>,
    pub steps: usize,
}

impl Program {
    /// A new variable with this factor in the objective.
    pub fn variable(&mut self, price: f64) -> usize {
        self.linear.push(price);
        self.linear.len() - 1
    }

    /// Adds ½ `weight` × `form`² to the objective.
    pub fn add_square(&mut self, weight: f64, form: &Linear) {
        for &(i, a) in &form.terms {
            self.linear[i] += weight * form.constant * a;
            form.terms.iter().filter(|term| i <= term.0).for_each(|&(j, b)| self.quadratic.push(i, j, weight * a * b));
        }
    }

    /// The caller must then count the row into a cone.
    fn add_row(&mut self, form: &Linear) {
        form.terms.iter().for_each(|&(column, value)| self.rows.push(self.constants.len(), column, -value));
        self.constants.push(form.constant);
    }

    /// Adds to an entry on or above the diagonal of P.
    pub fn add_entry(&mut self, row: usize, column: usize, value: f64) {
        self.quadratic.push(row, column, value);
    }

    /// Requires that it is not negative.
    pub fn require_positive(&mut self, form: &Linear) {
        self.add_row(form);
        match self.cones.last_mut() {
            Some(SupportedConeT::NonnegativeConeT(count)) => *count += 1,
            _ => self.cones.push(SupportedConeT::NonnegativeConeT(1)),
        }
    }

    /// Requires |form| ≤ bound.
    pub fn require_within(&mut self, form: &Linear, bound: &Linear) {
        [1.0, -1.0].into_iter().for_each(|sign| self.require_positive(&Linear::mix(&[(1.0, bound), (sign, form)])));
    }

    /// Requires w² ≤ u v, with u and v not negative.
    pub fn require_square_within(&mut self, w: &Linear, u: &Linear, v: &Linear) {
        [Linear::mix(&[(0.5, u), (0.5, v)]), Linear::mix(&[(0.5, u), (-0.5, v)]), w.clone()]
            .iter()
            .for_each(|row| self.add_row(row));
        self.cones.push(SupportedConeT::SecondOrderConeT(3));
    }

    /// Fails with the solver's status. A solution is accurate to `accuracy`, or at worst to a thousand times that.
    pub fn solve(&self, accuracy: f64, hurry: Hurry) -> Result<Solved, SolverStatus> {
        let loose = LOOSENESS * accuracy;
        let count = self.linear.len();
        let (p, a) = (self.quadratic.matrix(count, count), self.rows.matrix(self.constants.len(), count));
        let settings = |goal: f64, max_step_fraction: f64| DefaultSettings {
            verbose: false,
            max_iter: MOST_STEPS,
            max_step_fraction,
            tol_gap_abs: goal,
            tol_gap_rel: goal,
            tol_feas: goal,
            reduced_tol_gap_abs: loose,
            reduced_tol_gap_rel: loose,
            reduced_tol_feas: loose,
            ..DefaultSettings::default()
        };
        let attempt = |settings| {
            let Ok(mut solver) = DefaultSolver::new(&p, &self.linear, &a, &self.constants, &self.cones, settings)
            else {
                return (SolverStatus::Unsolved, Solved::default());
            };
            solver.solve();
            (solver.solution.status, Solved { steps: solver.solution.iterations as usize, x: solver.solution.x })
        };
        if hurry == Hurry::First {
            let rough = DefaultSettings {
                iterative_refinement_enable: false,
                max_iter: MOST_HURRIED_STEPS,
                ..settings(accuracy, 0.99)
            };
            if let (SolverStatus::Solved, solved) = attempt(rough) {
                return Ok(solved);
            }
        }
        let mut status = SolverStatus::Unsolved;
        // On a degenerate program, the last digits asked for can cost the solver those that it had. Then ask for fewer.
        for (goal, max_step_fraction) in [(accuracy, 0.99), (30.0 * accuracy, 0.95), (loose, 0.8)] {
            let solved;
            (status, solved) = attempt(settings(goal, max_step_fraction));
            match status {
                SolverStatus::Solved | SolverStatus::AlmostSolved => return Ok(solved),
                SolverStatus::PrimalInfeasible | SolverStatus::DualInfeasible => break,
                _ => {}
            }
        }
        Err(status)
    }
}
