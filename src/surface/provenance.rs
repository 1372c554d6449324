//! What a surface remembers of the points that it was made from.

use crate::data::{Points, Reference, Window};
use crate::geometry::{Interval, Point};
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
        }
    }
}
