//! What a surface remembers of the points that it was made from.

use crate::crs::Reference;
use crate::data::Window;
use crate::geometry::{Interval, Point, Raster, rounding};
use crate::prepare::Points;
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
pub(crate) struct Provenance {
    /// What messages call its input.
    pub name: Option<String>,
    /// The reference system and unit of the coordinates.
    pub reference: Reference,
    /// The points themselves. A surface file has none.
    pub points: Option<Arc<Vec<Point>>>,
    /// The suspects among them.
    pub suspects: Vec<Point>,
    /// The heights that defaults go by, if suspects or added vertices reach beyond them.
    pub usual_heights: Option<Interval>,
    pub thinning: Option<Thinning>,
    /// Set if the points came from tiles.
    pub window: Option<Arc<Window>>,
    /// The cells whose centres the points are, if they came from one grid or from several that line up.
    pub raster: Option<Raster>,
}

/// `None` if the points were projected or scaled as they were read, since they are then no longer the cells' centres.
fn raster_of(points: &Points) -> Option<Raster> {
    let (bounds, mut files) = (points.bounds(), points.summary().files.iter());
    let (first, slack) = (files.next()?.raster?, rounding::border_reach(&bounds));
    let whole = files.try_fold(first, |whole, file| whole.joined(file.raster?, slack))?;
    [bounds.min, bounds.max].iter().all(|corner| whole.has_centre(corner.xy(), slack)).then_some(whole)
}

impl Provenance {
    pub fn name(&self) -> &str {
        self.name.as_deref().unwrap_or("the surface")
    }

    pub fn of(points: &Points) -> Self {
        let used = points.summary().suspects.iter().filter(|suspect| !suspect.is_dropped);
        Self {
            name: Some(points.name().into()),
            reference: points.reference.clone(),
            points: Some(points.shared()),
            suspects: used.map(|suspect| suspect.point).collect(),
            usual_heights: points.usual_heights(),
            thinning: None,
            window: points.window.clone(),
            raster: raster_of(points),
        }
    }
}
