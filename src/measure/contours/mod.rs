//! Contour lines.
//!
//! `levels` chooses the heights. `trace` cuts them from a mesh that uses a part of the tolerance, and `join` strings
//! the segments together. `simplify` spends the rest of the tolerance on leaving out vertices, but keeps each line in
//! the facets that it came through. A facet has one segment of each level, so lines can neither cross nor leave the
//! surface.

mod join;
mod levels;
mod options;
mod simplify;
mod trace;

pub use options::ContourOptions;

use crate::base::wording::brief;
use crate::base::{Cause, Failure, Result, Stage, Warning, message, parallel};
use crate::crs::{Georeferencing, Unit};
use crate::geometry::{Xy, rounding};
use crate::surface::Surface;
use levels::Levels;
use simplify::Simplifier;
use trace::Tracer;

/// The default tolerance, as a share of the distance between levels.
const DEFAULT_TOLERANCE_SHARE: f64 = 1.0 / 50.0;
/// Lines that strayed by half the distance between their levels could meet.
const MAX_TOLERANCE_SHARE: f64 = 0.45;
/// On gentle ground the tolerance is wide in plan. Corners that stand out by this share of the site do not show.
const PLAN_TOLERANCE_SHARE: f64 = 1.0 / 4000.0;

/// One line of equal height.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Contour {
    /// Its height.
    pub level: f64,
    /// Every fifth level is major, counted from the offset, or from the lowest of a list.
    pub is_major: bool,
    /// With the high ground on the left. Either the last is the first again, or both are on the surface's border.
    pub points: Vec<Xy>,
}

impl Contour {
    /// Whether it ends where it starts.
    pub fn is_closed(&self) -> bool {
        self.points.first() == self.points.last()
    }
}

/// A surface's contour lines, which never cross. Ground that is exactly at a level counts as above it.
///
/// ```
/// use scatterloft::{ContourOptions, Points, Surface, SurfaceOptions};
///
/// let points = Points::new([[0.0, 0.0, 0.05], [10.0, 0.0, 0.05], [10.0, 10.0, 0.35], [0.0, 10.0, 0.35]])?;
/// let ramp = Surface::interpolate(&points, &SurfaceOptions::default())?;
/// let contours = ramp.contours(&ContourOptions::default().with_interval(0.1))?;
/// let levels: Vec<f64> = contours.lines().iter().map(|line| line.level).collect();
/// assert_eq!(levels, [0.1, 0.2, 0.3]);
/// # Ok::<(), scatterloft::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct Contours {
    lines: Vec<Contour>,
    interval: Option<f64>,
    tolerance: f64,
    warnings: Vec<Warning>,
    pub(crate) unit: Option<Unit>,
    pub(crate) reference: Georeferencing,
}

impl Contours {
    /// From the lowest level to the highest.
    pub fn lines(&self) -> &[Contour] {
        &self.lines
    }

    /// The distance between the levels, unless they were listed.
    pub fn interval(&self) -> Option<f64> {
        self.interval
    }

    /// At no place on a line is the surface further above or below the line's level.
    pub fn tolerance(&self) -> f64 {
        self.tolerance
    }

    /// What was asked for and has no line.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }
}

/// A surface's contour lines, in input coordinates.
pub(crate) fn trace_contours(surface: &Surface, options: &ContourOptions) -> Result<Contours> {
    options.check()?;
    options.progress.begin(Stage::Measuring)?;
    let levels = Levels::choose(surface, options)?;
    let default_tolerance = DEFAULT_TOLERANCE_SHARE * levels.spacing;
    let tolerance = options.tolerance.unwrap_or(default_tolerance);
    let allowed = tolerance.min(MAX_TOLERANCE_SHARE * levels.min_spacing());
    let finest = rounding::chord_noise(&surface.bounds);
    if allowed < finest {
        let remedy = if tolerance < finest && options.tolerance.is_some() {
            message!("loosen --tolerance")
        } else {
            "put the levels further apart".into()
        };
        return Err(Failure::unattainable(
            Cause::Shape,
            message!(
                "contours within {} of their levels are finer than the rounding of these coordinates, which is {}; {}",
                brief(allowed),
                brief(finest),
                remedy
            ),
        ));
    }
    let tracer = Tracer::new(surface, &levels, allowed, options)?;
    let simplifier = Simplifier {
        height_tolerance: allowed - tracer.mesh_tolerance - tracer.noise,
        plan_tolerance: PLAN_TOLERANCE_SHARE * surface.bounds.plan_extent() * (tolerance / default_tolerance).max(1.0),
        vertex_clearance: rounding::pinch_gap(&surface.bounds),
    };
    let mut polylines = tracer.trace(&options.progress)?;
    polylines.sort_by_key(|polyline| polyline.level);
    let lines = parallel::tasks(polylines, |polyline| {
        let (level, is_major) = (levels.heights[polyline.level], levels.is_major(polyline.level));
        Some(Contour { level, is_major, points: simplifier.simplify(&polyline, level, surface)? })
    });
    let lines: Vec<Contour> = lines.into_iter().flatten().collect();
    let (unit, mut warnings) = options.output_unit(surface);
    if let Some(warning) = levels.missing_lines_warning(&lines) {
        warnings.push(warning);
    }
    let reference = surface.metadata.reference.clone();
    Ok(Contours { lines, interval: levels.interval, tolerance, warnings, unit, reference })
}
