//! What a write reports of each output.

use crate::base::Warning;
use crate::formats::{Format, GridSummary};
use crate::geometry::Point;

/// What was written to one output.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Written {
    /// The destination's name.
    pub name: String,
    /// Its format.
    pub format: Format,
    /// For a mesh, its triangles.
    pub triangles: Option<u64>,
    /// For a mesh, the largest vertical distance from the surface, in input units.
    pub tolerance: Option<f64>,
    /// For STEP, its faces.
    pub faces: Option<u64>,
    /// For a grid, its size.
    pub grid: Option<GridSummary>,
    /// What was subtracted from every point.
    pub origin: Point,
    /// For a solid, the height of its base in input coordinates.
    pub base: Option<f64>,
    /// For a solid, the exact volume in input units.
    pub volume: Option<f64>,
    /// What its user should know.
    pub warnings: Vec<Warning>,
}

impl Written {
    pub(super) fn new(name: String, format: Format, origin: Point) -> Self {
        Self {
            name,
            format,
            triangles: None,
            tolerance: None,
            faces: None,
            grid: None,
            origin,
            base: None,
            volume: None,
            warnings: Vec::new(),
        }
    }
}
