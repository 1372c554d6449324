//! A surface's outer boundaries, voids and islands, which come in any order, sorted into polygons with gaps.

use super::document::BoundaryType;
use crate::data::Layer;
use crate::geometry::{Bounds, Point, Ring, Xy};

/// One closed boundary.
pub(super) struct Boundary {
    pub boundary_type: BoundaryType,
    pub line: u64,
    pub points: Vec<Point>,
}

/// A boundary that others may be gaps in.
struct Polygon<'a> {
    outline: &'a Boundary,
    ring: Option<Ring>,
    bounds: Bounds,
    gaps: Vec<&'a Boundary>,
}

impl<'a> Polygon<'a> {
    fn new(outline: &'a Boundary) -> Self {
        let is_finite = outline.points.iter().all(|point| (point.x + point.y).is_finite());
        let ring = is_finite.then(|| Ring::new(outline.points.iter().map(|point| point.xy()).collect())).flatten();
        Self { outline, ring, bounds: Bounds::of(&outline.points), gaps: Vec::new() }
    }

    /// Whether a gap of these bounds, with this corner, lies in it.
    fn surrounds(&self, gap: &Bounds, corner: Xy) -> bool {
        let Bounds { min, max, .. } = self.bounds;
        let in_box = min.x <= gap.min.x && min.y <= gap.min.y && gap.max.x <= max.x && gap.max.y <= max.y;
        in_box && self.ring.as_ref().is_some_and(|ring| ring.contains(corner))
    }
}

/// With an outer boundary, the polygons are the ground. Without one they are the voids, as `--hole` wants them.
pub(super) fn add_polygons(boundaries: &[Boundary], layer: &mut Layer) {
    let has = |boundary_type: BoundaryType| boundaries.iter().any(|boundary| boundary.boundary_type == boundary_type);
    let gap_type =
        if has(BoundaryType::Void) && !has(BoundaryType::Outer) { BoundaryType::Island } else { BoundaryType::Void };
    let (gaps, outlines): (Vec<_>, Vec<_>) = boundaries.iter().partition(|boundary| boundary.boundary_type == gap_type);
    let mut polygons: Vec<Polygon> = outlines.into_iter().map(Polygon::new).collect();
    polygons.sort_by(|a, b| a.bounds.plan_extent().total_cmp(&b.bounds.plan_extent()));
    for gap in gaps {
        // It is in the smallest that surrounds it. One that crosses the edge of the ground is in the largest.
        let bounds = Bounds::of(&gap.points);
        let corner = gap.points[0].xy();
        let owner = polygons.iter().position(|polygon| polygon.surrounds(&bounds, corner));
        let largest = polygons.len() - 1;
        polygons[owner.unwrap_or(largest)].gaps.push(gap);
    }
    for Polygon { outline, gaps, .. } in polygons {
        layer.add_line(outline.line, outline.points.iter().copied(), false);
        for gap in gaps {
            layer.add_line(gap.line, gap.points.iter().copied(), true);
        }
    }
}
