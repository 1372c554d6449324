//! Convex programs, put together row by row and solved by Clarabel.
//!
//! Callers state conditions as [`AffineForm`]s that must lie in cones. Clarabel wants b − A x there, so factors are
//! stored negated.

use clarabel::algebra::CscMatrix;
use clarabel::solver::{DefaultSettings, DefaultSolver, IPSolver, SolverStatus, SupportedConeT};

/// How many times worse than asked a solution may be, if the solver can get no further.
const REDUCED_ACCURACY_FACTOR: f64 = 1e3;
/// An interior-point method that needs more steps than this has stalled.
const MAX_STEPS: u32 = 300;
/// An attempt without iterative refinement gives up early, since one with it follows.
const MAX_UNREFINED_STEPS: u32 = 80;

/// An affine function of the variables: constant + Σ factor × variable.
#[derive(Debug, Clone, Default)]
pub(crate) struct AffineForm {
    pub constant: f64,
    /// Each variable's index, and its factor.
    pub terms: Vec<(usize, f64)>,
}

impl AffineForm {
    pub fn variable(index: usize) -> Self {
        Self { constant: 0.0, terms: vec![(index, 1.0)] }
    }

    /// Its value for these values of the variables.
    pub fn value_at(&self, x: &[f64]) -> f64 {
        self.constant + self.terms.iter().map(|&(n, factor)| factor * x[n]).sum::<f64>()
    }

    /// Σ factor × part
    pub fn combination(parts: &[(f64, &Self)]) -> Self {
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
pub(crate) struct ConeProgram {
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
pub(crate) enum IterativeRefinement {
    /// Try without refinement, and then with it.
    IfNeeded,
    Always,
}

/// The variables at the minimum, and the interior-point steps that it took.
#[derive(Default)]
pub(crate) struct ProgramSolution {
    pub x: Vec<f64>,
    pub steps: usize,
}

impl ConeProgram {
    /// Adds a variable with this factor in the objective, and returns its index.
    pub fn add_variable(&mut self, cost: f64) -> usize {
        self.linear.push(cost);
        self.linear.len() - 1
    }

    /// Adds ½ `weight` × `form`² to the objective.
    pub fn add_square(&mut self, weight: f64, form: &AffineForm) {
        for &(i, a) in &form.terms {
            self.linear[i] += weight * form.constant * a;
            for &(j, b) in &form.terms {
                if i <= j {
                    self.quadratic.push(i, j, weight * a * b);
                }
            }
        }
    }

    /// The caller must then count the row into a cone.
    fn add_row(&mut self, form: &AffineForm) {
        let row = self.constants.len();
        for &(column, value) in &form.terms {
            self.rows.push(row, column, -value);
        }
        self.constants.push(form.constant);
    }

    /// Adds to an entry on or above the diagonal of P.
    pub fn add_quadratic_entry(&mut self, row: usize, column: usize, value: f64) {
        self.quadratic.push(row, column, value);
    }

    /// Requires form ≥ 0.
    pub fn require_non_negative(&mut self, form: &AffineForm) {
        self.add_row(form);
        match self.cones.last_mut() {
            Some(SupportedConeT::NonnegativeConeT(count)) => *count += 1,
            _ => self.cones.push(SupportedConeT::NonnegativeConeT(1)),
        }
    }

    /// Requires |form| ≤ bound.
    pub fn require_magnitude_within(&mut self, form: &AffineForm, bound: &AffineForm) {
        for sign in [1.0, -1.0] {
            self.require_non_negative(&AffineForm::combination(&[(1.0, bound), (sign, form)]));
        }
    }

    /// Requires w² ≤ u v, with u and v not negative.
    pub fn require_rotated_cone(&mut self, w: &AffineForm, u: &AffineForm, v: &AffineForm) {
        // Since u v = ((u + v)/2)² − ((u − v)/2)², this rotated cone is an ordinary one in those two and w.
        self.add_row(&AffineForm::combination(&[(0.5, u), (0.5, v)]));
        self.add_row(&AffineForm::combination(&[(0.5, u), (-0.5, v)]));
        self.add_row(w);
        self.cones.push(SupportedConeT::SecondOrderConeT(3));
    }

    /// Fails with the solver's status. A solution is accurate to `accuracy`, or at worst to a thousand times that.
    pub fn solve(&self, accuracy: f64, refinement: IterativeRefinement) -> Result<ProgramSolution, SolverStatus> {
        let loose = REDUCED_ACCURACY_FACTOR * accuracy;
        let count = self.linear.len();
        let p = self.quadratic.matrix(count, count);
        let a = self.rows.matrix(self.constants.len(), count);
        let settings = |goal: f64, max_step_fraction: f64| DefaultSettings {
            verbose: false,
            max_iter: MAX_STEPS,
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
                return (SolverStatus::Unsolved, ProgramSolution::default());
            };
            solver.solve();
            (
                solver.solution.status,
                ProgramSolution { steps: solver.solution.iterations as usize, x: solver.solution.x },
            )
        };
        if refinement == IterativeRefinement::IfNeeded {
            let unrefined = DefaultSettings {
                iterative_refinement_enable: false,
                max_iter: MAX_UNREFINED_STEPS,
                ..settings(accuracy, 0.99)
            };
            if let (SolverStatus::Solved, solved) = attempt(unrefined) {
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
