//! A surface beside what it is measured against: a level, its own border, or a second surface.

use crate::base::{Cause, Failure, Progress, Result, message};
use crate::crs::units_are_alike;
use crate::geometry::{Xy, checked_coordinate};
use crate::surface::{Sample, Surface};
use std::borrow::Cow;

/// What a surface is measured against.
#[derive(Debug, Clone, Copy)]
#[non_exhaustive]
pub enum Against<'a> {
    /// A level, in input coordinates.
    Level(f64),
    /// Flat triangles between the points of the surface's own outer border: the ground under a stockpile.
    Border,
    /// A second surface in the same coordinates, such as an earlier survey or a design.
    Surface(&'a Surface),
}

/// The heights that are subtracted from a surface.
#[derive(Debug, Clone)]
pub(crate) enum ReferenceSurface<'a> {
    Level(f64),
    Surface(Box<Cow<'a, Surface>>),
}

impl ReferenceSurface<'_> {
    pub fn surface(&self) -> Option<&Surface> {
        if let Self::Surface(surface) = self { Some(surface) } else { None }
    }

    /// A surface's sample at a place, less this reference's. `None` where the reference has no height.
    pub fn subtract_from(&self, sample: Sample, place: Xy) -> Option<Sample> {
        let reference = match self {
            Self::Level(z) => Sample { z: *z, slope: Xy::ZERO },
            Self::Surface(surface) => surface.sample(place)?,
        };
        Some(Sample { z: sample.z - reference.z, slope: sample.slope - reference.slope })
    }
}

/// A surface and its reference, whose difference can be measured and mapped.
///
/// ```
/// use scatterloft::{Against, Points, Surface, SurfaceOptions};
///
/// let points = Points::new([[0.0, 0.0, 96.0], [10.0, 0.0, 106.0], [10.0, 10.0, 106.0], [0.0, 10.0, 96.0]])?;
/// let ramp = Surface::interpolate(&points, &SurfaceOptions::default())?;
/// let volume = ramp.compared(Against::Level(100.0))?.volume()?;
/// assert!((volume.above - 180.0).abs() < 1e-6 && (volume.below - 80.0).abs() < 1e-6);
/// # Ok::<(), scatterloft::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct Comparison<'a> {
    pub(crate) surface: &'a Surface,
    pub(crate) reference: ReferenceSurface<'a>,
    /// The highest degree among the patches of both.
    pub(super) degree: usize,
    pub(super) progress: Progress,
}

impl Comparison<'_> {
    /// Tells `progress` how the measuring goes.
    #[must_use]
    pub fn with_progress(self, progress: Progress) -> Self {
        Self { progress, ..self }
    }

    /// How far the surface lies above its reference at a place, or `None` where either has no height.
    pub fn difference(&self, place: impl Into<Xy>) -> Option<f64> {
        let place = place.into();
        Some(self.reference.subtract_from(self.surface.sample(place)?, place)?.z)
    }

    /// The error for two surfaces that have no ground in common.
    pub(super) fn no_overlap_failure(&self) -> Failure {
        let extent = |surface: &Surface| format!("{} to {}", surface.bounds.min.xy(), surface.bounds.max.xy());
        let other = self.reference.surface().unwrap_or(self.surface);
        let problem = format!(
            "it does not overlap {}: it covers {}, and that {}; check the columns, units and reference system of both",
            other.metadata.name(),
            extent(self.surface),
            extent(other)
        );
        let error = Failure::in_file(self.surface.metadata.name(), problem).because(Cause::NoArea);
        // If the whole sites overlap, a tile that has nothing in common with the other surface is merely empty.
        let (own, theirs) = (self.surface.site_stats().bounds, other.site_stats().bounds);
        if own.min.x < theirs.max.x && theirs.min.x < own.max.x && own.min.y < theirs.max.y && theirs.min.y < own.max.y
        {
            return self.surface.empty_result_failure(format!("it does not overlap {}", other.metadata.name()), error);
        }
        error
    }
}

impl Surface {
    /// Refuses a surface in another reference system or unit. What either leaves unknown counts as the same.
    fn require_same_frame_as(&self, other: &Self) -> Result<()> {
        let (own, theirs) = (&self.metadata.reference, &other.metadata.reference);
        let systems = own.system.as_ref().zip(theirs.system.as_ref()).filter(|(a, b)| !a.is_same_as(b));
        let units = own.unit.zip(theirs.unit).filter(|(a, b)| !units_are_alike(a.metres(), b.metres()));
        let frames = systems.map(|(a, b)| (a.to_string(), b.to_string()));
        let Some((own, theirs)) = frames.or(units.map(|(a, b)| (a.to_string(), b.to_string()))) else { return Ok(()) };
        let first = self.metadata.name();
        let problem =
            format!("it is in {theirs}, but {first} is in {own}; give its points instead, which can be converted");
        Err(Failure::in_file(other.metadata.name(), problem).because(Cause::Reference))
    }
}

/// Sets a surface beside a reference. Only the area that both cover counts.
pub(crate) fn compare<'a>(surface: &'a Surface, against: Against<'a>) -> Result<Comparison<'a>> {
    let reference = match against {
        Against::Level(z) => {
            ReferenceSurface::Level(checked_coordinate(z).map_err(|why| Failure::options(message!("--level {}", why)))?)
        }
        Against::Border => ReferenceSurface::Surface(Box::new(Cow::Owned(surface.border_tin()?))),
        Against::Surface(other) => {
            surface.require_same_frame_as(other)?;
            ReferenceSurface::Surface(Box::new(Cow::Borrowed(other)))
        }
    };
    let degree = surface.degree().max(reference.surface().map_or(0, Surface::degree));
    Ok(Comparison { surface, reference, degree, progress: Progress::default() })
}
