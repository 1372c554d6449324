//! Which part of a site one run is responsible for.

use super::overlaps;
use crate::data::{AlignedLine, TileWindow};
use crate::geometry::{Bounds, Interval, Point, Xy};
use crate::prepare::Points;
use crate::surface::model::Surface;

/// A clipped breakline ends within this share of the margin beyond it.
const MAX_OVERHANG: f64 = 1.0 / 16.0;

/// The whole site, or for a tile its window. Every tile is given all the lines of the site. It asks here which of them
/// concern it, so that it does not complain of those that serve other tiles.
#[derive(Clone, Copy)]
pub(crate) struct Coverage<'a>(Option<&'a TileWindow>);

impl<'a> Coverage<'a> {
    pub fn of_points(points: &'a Points) -> Self {
        Self(points.window.as_deref())
    }

    pub fn of_surface(surface: &'a Surface) -> Self {
        Self(surface.metadata.window.as_deref())
    }

    pub fn is_whole_site(self) -> bool {
        self.0.is_none()
    }

    /// Whether a place is covered. A tile's margin does not count.
    pub fn contains(self, place: Xy) -> bool {
        self.0.is_none_or(|window| window.contains(place))
    }

    /// Whether the box around some points meets what is covered. A tile's margin counts.
    pub fn reaches(self, points: &[Point]) -> bool {
        self.0.is_none_or(|window| overlaps(ranges_with_margin(window), points))
    }

    /// Whether there are other tiles, and the box around a line meets the cloud.
    pub fn may_serve_other_tiles(self, line: &[Point]) -> bool {
        self.0.is_some_and(|window| {
            let Bounds { min, max } = window.cloud.bounds;
            overlaps([Interval::of([min.x, max.x]), Interval::of([min.y, max.y])], line)
        })
    }

    /// Whether it is for this run to report a fault at a place: it is covered, or beyond the whole cloud.
    pub fn reports_on(self, place: Xy) -> bool {
        self.contains(place) || !self.may_serve_other_tiles(&[place.with_z(0.0)])
    }

    /// The stretches of some breaklines that lie within a tile's margin; for the whole site, the lines as they are.
    pub fn clip_lines(self, lines: Vec<AlignedLine>) -> Vec<AlignedLine> {
        match self.0 {
            Some(window) => lines.iter().flat_map(|line| clip_line(window, line)).collect(),
            None => lines,
        }
    }
}

/// The ranges of x and y around a window's squares and their margins.
fn ranges_with_margin(window: &TileWindow) -> [Interval; 2] {
    window.ranges().map(|range| range.widened(window.cloud.margin))
}

/// A segment that leaves the margin is shortened by halving, just as it is divided into stations. So the new corners
/// are stations that a run on the whole cloud has too.
fn clip_line(window: &TileWindow, line: &AlignedLine) -> Vec<AlignedLine> {
    let ranges = ranges_with_margin(window);
    let max_overhang = MAX_OVERHANG * window.cloud.margin.max(window.cloud.spacing);
    let mut stretches: Vec<Vec<Point>> = Vec::new();
    let mut segments: Vec<[Point; 2]> = line.points.array_windows().rev().copied().collect();
    while let Some(ends @ [start, end]) = segments.pop() {
        if !overlaps(ranges, &ends) {
            continue;
        }
        let middle = (start + end) / 2.0;
        let is_inside = overlaps(ranges, &[start]) && overlaps(ranges, &[end]);
        let is_long = (end - start).xy().length() > max_overhang;
        if !is_inside && is_long && ![start.xy(), end.xy()].contains(&middle.xy()) {
            segments.extend([[middle, end], [start, middle]]);
        } else if let Some(stretch) = stretches.last_mut()
            && stretch[stretch.len() - 1].xy() == start.xy()
        {
            stretch.push(end);
        } else {
            stretches.push(ends.into());
        }
    }
    stretches
        .into_iter()
        .map(|points| AlignedLine { points, location: line.location.clone(), is_inner: false })
        .collect()
}
