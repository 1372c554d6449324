//! Checking that a fit does not swing between the points, and fitting again with anchors if it does.

use super::anchor::{Anchor, Comparison};
use super::knots::{MAX_EXCURSION, WILD_EXCURSION};
use super::{Fit, FitNorm, Fitter, WeightedAnchor};
use crate::base::wording::brief;
use crate::base::{Cause, Failure, Result, Warning, message};
use crate::geometry::SplineAxis;

/// What the anchors of one cell weigh together, where a point weighs 1. They are tried in turn.
const ANCHOR_WEIGHTS: [f64; 3] = [0.01, 0.1, 1.0];
/// A fit that must follow the interpolant may depart from it by its own error and so many half height ranges.
const MAX_DEPARTURE: f64 = 0.5;

impl Fitter<'_> {
    /// The fit, or one in its place that does not swing. `axes` are the knots that it started from.
    pub(super) fn without_swing(&self, mut fit: Fit, axes: &[SplineAxis; 2]) -> Result<Fit> {
        let excursion = self.excursion_of(&fit);
        let must_follow = self.must_follow_interpolant() && fit.has_sparse_cells && !self.options.curve;
        if excursion <= MAX_EXCURSION && !must_follow {
            return Ok(fit);
        } else if self.options.curve {
            fit.warnings.push(swing_warning("where there are no points"));
            return Ok(fit);
        }
        let anchor = Anchor::new(self.source, !must_follow, &self.options.progress)?;
        let compared = anchor.compare(&fit.spline);
        let swings = |one: &&Comparison| {
            if must_follow { self.departs(&fit, one) } else { self.excursion(one.fitted, &fit) > WILD_EXCURSION }
        };
        if let Some(swing) = compared.iter().filter(swings).max_by(|a, b| a.distance().total_cmp(&b.distance())) {
            // Flat triangles would pull the fit towards the chords of the border's slivers.
            let anchor = if must_follow { anchor } else { Anchor::new(self.source, false, &self.options.progress)? };
            return self.anchored(&anchor, axes)?.ok_or_else(|| self.swing_failure(swing));
        }
        // Here only the empty corners swing, so the fit is still of use if anchors do no better.
        if must_follow
            && self.net_excursion_of(&fit) > WILD_EXCURSION
            && let Some(anchored) = self.anchored(&anchor, axes)?
        {
            return Ok(anchored);
        }
        if compared.iter().any(|one| self.excursion(one.fitted, &fit) > MAX_EXCURSION) {
            fit.warnings.push(swing_warning("between the points"));
        } else if excursion > WILD_EXCURSION {
            fit.warnings.push(swing_warning("where there are no points"));
        }
        Ok(fit)
    }

    /// Inserted knots soon outnumber the points. Conditions and other norms may rightly lead a fit away from the interpolant.
    fn must_follow_interpolant(&self) -> bool {
        self.options.max_error.is_some() && self.options.norm == FitNorm::L2 && !self.options.needs_program()
    }

    /// The fit with the lightest anchors that keep it from swinging, if any do.
    fn anchored(&self, anchor: &Anchor, axes: &[SplineAxis; 2]) -> Result<Option<Fit>> {
        // The other norms have no weights.
        let weights = if self.options.norm == FitNorm::L2 { &ANCHOR_WEIGHTS[..] } else { &[] };
        for &weight in weights {
            let fitter = Fitter { anchor: Some(WeightedAnchor { anchor, weight }), ..*self };
            let mut fit = match fitter.solve(axes) {
                Ok(fit) => fit,
                Err(failure) if failure.is_cancelled() => return Err(failure),
                // Heavier anchors would keep it further from the points still.
                Err(_) => break,
            };
            if anchor.compare(&fit.spline).iter().any(|one| self.departs(&fit, one)) {
                continue;
            }
            if self.options.max_error.is_none() {
                let sentence = message!(
                    "the plain optimum swings wide between the points, so the fit is held near the surface through them; \
                     fewer --spans may not need that"
                );
                fit.warnings.push(Warning::new(Cause::Straying, sentence));
            }
            return Ok(Some(fit));
        }
        Ok(None)
    }

    /// Whether the fit is further from the interpolant than its own error explains.
    fn departs(&self, fit: &Fit, compared: &Comparison) -> bool {
        compared.distance() > MAX_DEPARTURE * self.half_range + fit.summary.max_error
    }

    /// How many half height ranges a height lies from the middle one. Bounds may hold the whole fit away from the points, so
    /// its error does not count.
    fn excursion(&self, height: f64, fit: &Fit) -> f64 {
        let forced = if self.options.min.or(self.options.max).is_some() { fit.summary.max_error } else { 0.0 };
        ((height - self.middle).abs() - forced) / self.half_range
    }

    /// The largest over the whole rectangle.
    fn excursion_of(&self, fit: &Fit) -> f64 {
        fit.spline.heights_on_grid().into_iter().map(|z| self.excursion(z, fit)).fold(0.0, f64::max)
    }

    /// The largest of the control points, which CAD programs show and bound a face by.
    fn net_excursion_of(&self, fit: &Fit) -> f64 {
        fit.spline.coefficients.iter().map(|&z| self.excursion(z, fit)).fold(0.0, f64::max)
    }

    fn swing_failure(&self, swing: &Comparison) -> Failure {
        let remedy = if self.options.max_error.is_some() {
            message!("allow a larger --max-error")
        } else {
            message!("use fewer --spans")
        };
        let other_norm = if self.options.norm == FitNorm::L2 { message!("") } else { message!(" or --norm l2") };
        let problem = message!(
            "the fit swings by {} between the points, near {}; {}{}, or interpolate them",
            brief(swing.distance()),
            self.source.location_near(swing.place),
            remedy,
            other_norm
        );
        Failure::unattainable(Cause::Straying, problem).with_place(swing.place.into())
    }
}

fn swing_warning(whereabouts: &str) -> Warning {
    let sentence = message!(
        "{}, the fit swings far beyond their heights; use fewer --spans, --min and --max, or --boundary",
        whereabouts
    );
    Warning::new(Cause::Straying, sentence)
}
