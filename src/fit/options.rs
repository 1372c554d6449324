//! The settings of a fit.

use crate::base::{Cause, Failure, Message, Progress, Result, Setting, message, require_positive, with_methods};
use crate::geometry::{MAX_SPLINE_DEGREE, Xy, checked_coordinate};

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
        if let ConvexityRatio::Fixed(ratio) = self.convexity_ratio {
            require_positive(Setting::ConvexityRatio, Some(ratio))?;
        }
        if let Some(problem) = self.invalid_setting() {
            return Err(Failure::options(problem));
        }
        if let Some(problem) = self.contradiction() {
            return Err(Failure::unattainable(Cause::Shape, message!("{}; leave one out", problem)));
        }
        Ok(())
    }

    /// The first setting that is out of range.
    fn invalid_setting(&self) -> Option<Message> {
        let is_direction = |d: &Xy| d.length() > 0.0 && d.length().is_finite() && (!self.curve || d.y == 0.0);
        if !(1..=MAX_SPLINE_DEGREE).contains(&self.degree) {
            Some(message!("--degree must be from 1 to 7"))
        } else if self.spans.is_some_and(|spans| spans.contains(&0)) {
            Some(message!("--spans must be at least 1"))
        } else if self.convexity_level > 30 || self.elevate > 30 {
            Some(message!("--convexity-level and --elevate must be at most 30"))
        } else if [self.min, self.max].into_iter().flatten().any(|z| checked_coordinate(z).is_err()) {
            Some(message!("--min and --max must be heights"))
        } else if !self.increasing.iter().all(is_direction) {
            Some("a direction is x, y or DX,DY, and for a curve only x".into())
        } else if self.is_convex_or_concave() && self.degree < 2 && !self.curve {
            Some(message!("a convex or concave surface needs --degree 2 or more"))
        } else {
            None
        }
    }

    /// The first pair of settings that exclude each other.
    fn contradiction(&self) -> Option<Message> {
        let has_opposite = |a: &Xy| self.increasing.iter().any(|&b| a.cross(b) == 0.0 && a.dot(b) < 0.0);
        if self.min.zip(self.max).is_some_and(|(min, max)| min > max) {
            Some(message!("--min is above --max"))
        } else if self.convex && self.concave {
            Some(message!("--convex and --concave contradict each other"))
        } else if self.increasing.iter().any(has_opposite) {
            Some(message!("--increasing and --decreasing contradict each other in one direction"))
        } else {
            None
        }
    }

    pub(super) fn is_convex_or_concave(&self) -> bool {
        self.convex || self.concave
    }

    /// Whether it takes a linear or quadratic program, and not only the normal equations.
    pub(super) fn needs_program(&self) -> bool {
        self.is_convex_or_concave()
            || self.min.or(self.max).is_some()
            || !self.increasing.is_empty()
            || matches!(self.norm, FitNorm::L1 | FitNorm::Linf)
    }
}
