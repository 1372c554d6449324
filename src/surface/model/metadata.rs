//! What a surface remembers of the points that it was made from.

use crate::crs::Georeferencing;
use crate::data::{Lines, TileWindow};
use crate::geometry::{Interval, Point, RasterGeometry, rounding};
use crate::prepare::Points;
use crate::surface::options::SurfaceOptions;
use std::sync::Arc;

/// What thinning did.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Thinning {
    /// The points that the surface passes through, with those of breaklines, before any trimming.
    pub kept: usize,
    /// The largest vertical distance between a point and the surface.
    pub error: f64,
    /// The distance that was allowed.
    pub limit: f64,
}

/// What outputs and defaults need to know of the input, beyond the surface's shape.
#[derive(Debug, Clone, Default)]
pub(crate) struct SurfaceMetadata {
    /// What messages call its input.
    pub name: Option<String>,
    /// The reference system and unit of the coordinates.
    pub reference: Georeferencing,
    /// The points themselves. A surface file has none.
    pub points: Option<Arc<Vec<Point>>>,
    /// The suspects among them.
    pub suspects: Vec<Point>,
    /// The heights that defaults go by, if suspects or added vertices reach beyond them.
    pub usual_heights: Option<Interval>,
    /// Set if the points were thinned.
    pub thinning: Option<Thinning>,
    /// What the surface is clipped to, if the points came from tiles.
    pub window: Option<Arc<TileWindow>>,
    /// The cells whose centres the points are, if they came from one grid or from several that line up.
    pub raster: Option<RasterGeometry>,
}

/// `None` if the points were projected or scaled as they were read, since they are then no longer the cells' centres.
fn raster_of(points: &Points) -> Option<RasterGeometry> {
    let bounds = points.bounds();
    let slack = rounding::border_reach(&bounds);
    let mut files = points.summary().files.iter();
    let first = files.next()?.raster?;
    let whole = files.try_fold(first, |whole, file| whole.union(file.raster?, slack))?;
    [bounds.min, bounds.max].iter().all(|corner| whole.has_centre(corner.xy(), slack)).then_some(whole)
}

impl SurfaceMetadata {
    pub fn name(&self) -> &str {
        self.name.as_deref().unwrap_or("the surface")
    }

    pub fn of(points: &Points) -> Self {
        let used = points.summary().suspects.iter().filter(|suspect| !suspect.is_dropped);
        Self {
            name: Some(points.name().into()),
            reference: points.reference.clone(),
            points: Some(points.shared_points()),
            suspects: used.map(|suspect| suspect.point).collect(),
            usual_heights: points.usual_heights(),
            thinning: None,
            window: points.window.clone(),
            raster: raster_of(points),
        }
    }
}

/// All that it takes to make a surface again: with fewer added vertices, or with the slivers of its border.
#[derive(Debug, Clone)]
pub(crate) struct BuildInputs {
    pub points: Points,
    pub options: SurfaceOptions,
    /// The border triangles that the guard peeled.
    pub slivers: Vec<[Point; 3]>,
    /// Each trimming since it was built, in order.
    pub trims: Vec<TrimLines>,
}

/// The lines of one trimming, as they were given.
#[derive(Debug, Clone)]
pub(crate) struct TrimLines {
    pub boundaries: Vec<Lines>,
    pub holes: Vec<Lines>,
}
