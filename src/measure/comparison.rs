//! A surface beside what it is measured against: a level, its own border, or a second surface.

use crate::base::{Cause, Failure, Result, message};
use crate::crs::are_alike;
use crate::geometry::{Xy, checked};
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
pub(crate) enum Floor<'a> {
    Level(f64),
    Surface(Box<Cow<'a, Surface>>),
}

impl Floor<'_> {
    pub fn surface(&self) -> Option<&Surface> {
        if let Self::Surface(surface) = self { Some(surface) } else { None }
    }

    /// What is left of a surface's sample at a place. `None` where the floor has no height.
    pub fn taken_from(&self, sample: Sample, place: Xy) -> Option<Sample> {
        let under = match self {
            Self::Level(z) => Sample { z: *z, slope: Xy::ZERO },
            Self::Surface(surface) => surface.sample(place)?,
        };
        Some(Sample { z: sample.z - under.z, slope: sample.slope - under.slope })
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
    pub(crate) floor: Floor<'a>,
    /// The highest degree among the patches of both.
    pub(super) degree: usize,
    pub(super) progress: crate::base::Progress,
}

impl Comparison<'_> {
    /// Tells `progress` how the measuring goes.
    #[must_use]
    pub fn with_progress(self, progress: crate::base::Progress) -> Self {
        Self { progress, ..self }
    }

    /// How far the surface lies above its reference at a place, or `None` where either has no height.
    pub fn difference(&self, place: impl Into<Xy>) -> Option<f64> {
        let place = place.into();
        Some(self.floor.taken_from(self.surface.sample(place)?, place)?.z)
    }

    /// The error for two surfaces that have no ground in common.
    pub(super) fn apart(&self) -> Failure {
        let extent = |surface: &Surface| format!("{} to {}", surface.bounds.min.xy(), surface.bounds.max.xy());
        let other = if let Floor::Surface(other) = &self.floor { &**other } else { self.surface };
        let problem = format!(
            "it does not overlap {}: it covers {}, and that {}; check the columns, units and reference system of both",
            other.provenance.name(),
            extent(self.surface),
            extent(other)
        );
        let error = Failure::in_file(self.surface.provenance.name(), problem).because(Cause::NoArea);
        let (own, its) = (self.surface.site(), other.site());
        if own.min.x < its.max.x && its.min.x < own.max.x && own.min.y < its.max.y && its.min.y < own.max.y {
            return self.surface.nothing_left(&format!("it does not overlap {}", other.provenance.name()), error);
        }
        error
    }
}

impl Surface {
    fn require_frame_of(&self, other: &Self) -> Result<()> {
        let (own, theirs) = (&self.provenance.reference, &other.provenance.reference);
        let systems = own.system.as_ref().zip(theirs.system.as_ref()).filter(|(a, b)| !a.is_same_as(b));
        let units = own.unit.zip(theirs.unit).filter(|(a, b)| !are_alike(a.metres(), b.metres()));
        let frames = systems.map(|(a, b)| (a.to_string(), b.to_string()));
        let Some((own, theirs)) = frames.or(units.map(|(a, b)| (a.to_string(), b.to_string()))) else { return Ok(()) };
        let first = self.provenance.name();
        let problem =
            format!("it is in {theirs}, but {first} is in {own}; give its points instead, which can be converted");
        Err(Failure::in_file(other.provenance.name(), problem).because(Cause::Reference))
    }
}

/// Sets it beside a reference. Only the area that both cover counts.
pub(crate) fn compare<'a>(surface: &'a Surface, against: Against<'a>) -> Result<Comparison<'a>> {
    let floor = match against {
        Against::Level(z) => Floor::Level(checked(z).map_err(|why| Failure::options(message!("--level {}", why)))?),
        Against::Border => Floor::Surface(Box::new(Cow::Owned(surface.across_its_border()?))),
        Against::Surface(other) => {
            surface.require_frame_of(other)?;
            Floor::Surface(Box::new(Cow::Borrowed(other)))
        }
    };
    let degree = surface.degree().max(floor.surface().map_or(0, Surface::degree));
    Ok(Comparison { surface: surface, floor, degree, progress: Default::default() })
}
