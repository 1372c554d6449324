//! The settings of a fit.

use crate::base::{Cause, Failure, Progress, Result, Setting, message, require_positive, with_methods};
use crate::geometry::{MAX_DEGREE, Xy, checked};

/// What a fit minimises, with A d − f the errors at the points.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
#[non_exhaustive]
pub enum FitNorm {
    /// Their Euclidean length: least squares.
    #[default]
    L2,
    /// The sum of their sizes, which ignores outliers.
    L1,
    /// The largest.
    Linf,
    /// The sum of the sizes in AᵀA d − Aᵀf.
    NormalL1,
    /// The largest in AᵀA d − Aᵀf.
    NormalLinf,
}

/// The scaling L in the convexity conditions f_xx ≥ L |f_xy| and f_yy ≥ |f_xy| / L, and in their weaker forms.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub enum ConvexityRatio {
    /// The same everywhere.
    Fixed(f64),
    /// √(f_xx / f_yy) for each cell, from a fit without conditions.
    Auto,
}

/// How to fit a B-spline. Every condition holds everywhere on it.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct FitOptions {
    /// Fits z(x) and ignores y.
    pub curve: bool,
    /// From 1 to 7, in each variable. The default is 3.
    pub degree: usize,
    /// Equal spans along x and y over the points' rectangle. The default is chosen from the data.
    pub spans: Option<[usize; 2]>,
    /// What is minimised.
    pub norm: FitNorm,
    /// The spline is convex.
    pub convex: bool,
    /// The spline is concave.
    pub concave: bool,
    /// It is nowhere lower.
    pub min: Option<f64>,
    /// It is nowhere higher.
    pub max: Option<f64>,
    /// It never falls along any of these directions. For a decreasing spline, give the opposite one.
    pub increasing: Vec<Xy>,
    /// K of the set Λ^(K) of linear convexity conditions. The default is 2.
    pub convexity_level: usize,
    /// Their scaling. The default is 1.
    pub convexity_ratio: ConvexityRatio,
    /// Extra degree elevation of all conditions, which weakens them.
    pub elevate: usize,
    /// Knots are inserted until no point is further away.
    pub max_error: Option<f64>,
    /// Told how the work goes.
    pub progress: Progress,
}

with_methods!(FitOptions {
    with_curve => curve: bool,
    with_degree => degree: usize,
    with_spans => spans: impl Into<Option<[usize; 2]>>,
    with_norm => norm: FitNorm,
    with_convex => convex: bool,
    with_concave => concave: bool,
    with_min => min: impl Into<Option<f64>>,
    with_max => max: impl Into<Option<f64>>,
    with_increasing => increasing: impl Into<Vec<Xy>>,
    with_convexity_level => convexity_level: usize,
    with_convexity_ratio => convexity_ratio: ConvexityRatio,
    with_elevate => elevate: usize,
    with_max_error => max_error: impl Into<Option<f64>>,
    with_progress => progress: Progress,
});

impl Default for FitOptions {
    fn default() -> Self {
        Self {
            curve: false,
            degree: 3,
            spans: None,
            norm: FitNorm::L2,
            convex: false,
            concave: false,
            min: None,
            max: None,
            increasing: Vec::new(),
            convexity_level: 2,
            convexity_ratio: ConvexityRatio::Fixed(1.0),
            elevate: 0,
            max_error: None,
            progress: Progress::default(),
        }
    }
}

impl FitOptions {
    /// Refuses settings that no points could satisfy. Fitting does this too.
    pub(crate) fn check(&self) -> Result<()> {
        require_positive(Setting::MaxError, self.max_error)?;
        require_positive(
            Setting::ConvexityRatio,
            if let ConvexityRatio::Fixed(ratio) = self.convexity_ratio { Some(ratio) } else { None },
        )?;
        let is_direction = |d: &Xy| d.length() > 0.0 && d.length().is_finite() && (!self.curve || d.y == 0.0);
        let wrong = [
            (!(1..=MAX_DEGREE).contains(&self.degree), message!("--degree must be from 1 to 7")),
            (self.spans.is_some_and(|spans| spans.contains(&0)), message!("--spans must be at least 1")),
            (
                self.convexity_level > 30 || self.elevate > 30,
                message!("--convexity-level and --elevate must be at most 30"),
            ),
            (
                self.min.into_iter().chain(self.max).any(|z| checked(z).is_err()),
                message!("--min and --max must be heights"),
            ),
            (!self.increasing.iter().all(is_direction), "a direction is x, y or DX,DY, and for a curve only x".into()),
            (
                (self.convex || self.concave) && self.degree < 2 && !self.curve,
                message!("a convex or concave surface needs --degree 2 or more"),
            ),
        ];
        let are_opposed = |a: &Xy| self.increasing.iter().any(|&b| a.cross(b) == 0.0 && a.dot(b) < 0.0);
        let contradictions = [
            (self.min.zip(self.max).is_some_and(|(min, max)| min > max), message!("--min is above --max")),
            (self.convex && self.concave, message!("--convex and --concave contradict each other")),
            (
                self.increasing.iter().any(are_opposed),
                message!("--increasing and --decreasing contradict each other in one direction"),
            ),
        ];
        match (wrong.iter().find(|case| case.0), contradictions.iter().find(|case| case.0)) {
            (Some(case), _) => Err(Failure::options(case.1.clone())),
            (_, Some(case)) => Err(Failure::unattainable(Cause::Shape, message!("{}; leave one out", case.1))),
            _ => Ok(()),
        }
    }

    /// Whether it takes more than one linear solve.
    pub(super) fn needs_program(&self) -> bool {
        self.convex
            || self.concave
            || self.min.or(self.max).is_some()
            || !self.increasing.is_empty()
            || matches!(self.norm, FitNorm::L1 | FitNorm::Linf)
    }
}
