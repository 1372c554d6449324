//! The settings of a mesh and of its coordinates in an output.

use crate::base::{Failure, Progress, Result, Setting, message, require_positive, with_methods};
use crate::crs::Unit;
use crate::geometry::{Point, Xy, checked_coordinate};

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

/// The height of a solid's flat base.
#[derive(Debug, Clone, Copy, PartialEq, Default)]
#[non_exhaustive]
pub enum Base {
    /// A round height below the lowest point, by 1/10 of the height range or 1/100 of the plan extent if that is more.
    #[default]
    Auto,
    /// This height, in input coordinates. It must be below the lowest point.
    At(f64),
}

/// The output's vertical axis.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
#[non_exhaustive]
pub enum Up {
    /// As in the input.
    #[default]
    Z,
    /// Points are written as (x, z, −y), which turns the model without mirroring it.
    Y,
}

/// How to turn a surface into files or a mesh.
///
/// ```
/// use scatterloft::{Base, MeshOptions, Points, Surface, SurfaceOptions};
///
/// let points = Points::new([[0.0, 0.0, 1.0], [4.0, 0.0, 3.0], [4.0, 3.0, 3.0], [0.0, 3.0, 1.0]])?;
/// let ramp = Surface::interpolate(&points, &SurfaceOptions::default())?;
/// let block = ramp.tessellate(&MeshOptions::default().with_tolerance(0.01).with_solid(Base::At(0.0)))?;
/// assert_eq!((block.vertices.len(), block.triangles.len()), (8, 12));
/// # Ok::<(), scatterloft::Error>(())
/// ```
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct MeshOptions {
    /// The largest vertical distance between mesh and surface, in input units. The default is 1/1000 of the height
    /// range, loosened until the mesh has at most 2 million triangles, or twice the triangulation's if that is more.
    pub tolerance: Option<f64>,
    /// Alone, it picks the tightest tolerance that fits. With a tolerance it is a limit, by default 200 million.
    pub max_triangles: Option<u64>,
    /// What is subtracted from every output point.
    pub origin: Origin,
    /// Closes the surface with walls and a flat base.
    pub solid: Option<Base>,
    /// The input's unit. The default is what the input declares, or else the metre.
    pub units: Option<Unit>,
    /// The output's unit. The default is the input's.
    pub out_units: Option<Unit>,
    /// output = (point − origin) × scale, on top of the change of unit.
    pub scale: f64,
    /// A further factor on heights.
    pub z_scale: f64,
    /// The output's vertical axis.
    pub up: Up,
    /// Formats that have a text form are written in it.
    pub ascii: bool,
    /// OBJ and PLY carry the surface's true normals.
    pub normals: bool,
    /// The side of a grid's cells, in input units. The default is a round number near the points' spacing, but a
    /// surface that was made from a grid keeps that grid's cells.
    pub cell: Option<f64>,
    /// A place that the edges of a grid's cells pass through. The default is 0, 0, unless a grid's own cells are kept.
    pub grid_origin: Option<Xy>,
    /// Told how the work goes.
    pub progress: Progress,
}

with_methods!(MeshOptions {
    with_tolerance => tolerance: impl Into<Option<f64>>,
    with_max_triangles => max_triangles: impl Into<Option<u64>>,
    with_origin => origin: Origin,
    with_solid => solid: impl Into<Option<Base>>,
    with_units => units: impl Into<Option<Unit>>,
    with_out_units => out_units: impl Into<Option<Unit>>,
    with_scale => scale: f64,
    with_z_scale => z_scale: f64,
    with_up => up: Up,
    with_ascii => ascii: bool,
    with_normals => normals: bool,
    with_cell => cell: impl Into<Option<f64>>,
    with_grid_origin => grid_origin: impl Into<Option<Xy>>,
    with_progress => progress: Progress,
});

impl Default for MeshOptions {
    fn default() -> Self {
        Self {
            tolerance: None,
            max_triangles: None,
            origin: Origin::Auto,
            solid: None,
            units: None,
            out_units: None,
            scale: 1.0,
            z_scale: 1.0,
            up: Up::Z,
            ascii: false,
            normals: false,
            cell: None,
            grid_origin: None,
            progress: Progress::default(),
        }
    }
}

impl MeshOptions {
    /// Refuses numbers that are out of range, before any work is done.
    pub(crate) fn validate(&self) -> Result<()> {
        require_positive(Setting::Tolerance, self.tolerance)?;
        require_positive(Setting::Cell, self.cell)?;
        require_positive(Setting::MaxTriangles, self.max_triangles.map(|count| count as f64))?;
        for (setting, factor) in [(Setting::Scale, self.scale), (Setting::ZScale, self.z_scale)] {
            if !(1e-12..=1e12).contains(&factor) {
                return Err(Failure::options(message!("{} must be between 1e-12 and 1e12, not {}", setting, factor)));
            }
        }
        if let Some(Base::At(z)) = self.solid {
            checked_coordinate(z).map_err(|problem| Failure::options(message!("--base {}", problem)))?;
        }
        if let Some(place) = self.grid_origin {
            checked_coordinate(place.x)
                .and(checked_coordinate(place.y))
                .map_err(|problem| Failure::options(message!("--grid-origin {}", problem)))?;
        }
        match self.origin {
            Origin::At(point) if point.to_array().into_iter().any(|value| checked_coordinate(value).is_err()) => {
                Err(Failure::options(message!("--origin {} is not a point", point)))
            }
            _ => Ok(()),
        }
    }
}
