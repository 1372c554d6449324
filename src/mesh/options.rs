//! The settings of a mesh and of its placement.

use crate::error::require_positive;
use crate::geometry::Point;
use crate::{Error, Progress, Result};

/// The point that is subtracted from every output point.
#[derive(Debug, Clone, Copy, PartialEq, Default)]
#[non_exhaustive]
pub enum Origin {
    /// A round point near the data, but only for formats whose precision needs it.
    #[default]
    Auto,
    /// Nothing is subtracted.
    Keep,
    /// The least x, y and z of the surface's vertices.
    Min,
    /// This point.
    At(Point),
}

/// How to turn a surface into files or a mesh.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct MeshOptions {
    /// The largest vertical distance between mesh and surface, in input units. The default is 1/1000 of the height
    /// range, loosened until the mesh has at most 2 million triangles, or twice the triangulation's if that is more.
    pub tolerance: Option<f64>,
    /// Alone, it picks the tightest tolerance that fits. With a tolerance it is a limit, by default 200 million.
    pub max_triangles: Option<u64>,
    /// What is subtracted from every output point.
    pub origin: Origin,
    /// Formats that have a text form are written in it.
    pub ascii: bool,
    /// Told how the work goes.
    pub progress: Progress,
}

impl MeshOptions {
    pub(crate) fn validate(&self) -> Result<()> {
        require_positive("--tolerance", self.tolerance)?;
        require_positive("--max-triangles", self.max_triangles.map(|count| count as f64))?;
        match self.origin {
            Origin::At(point) if point.array().into_iter().any(|value| crate::read::checked(value).is_err()) => {
                Err(Error::Options(format!("--origin {point} is not a point")))
            }
            _ => Ok(()),
        }
    }
}
