//! The surface of a tile: made so that it matches its neighbours, and cut to its window.

use super::{Surface, SurfaceOptions};
use crate::base::wording::brief;
use crate::base::{Cause, Failure, Message, Result, Warning, message};
use crate::data::{Cloud, Line, Seam, Side, Window, empty_tile};
use crate::geometry::nearby::Nearby;
use crate::geometry::{Bounds, Interval, Point, Xy, rounding};
use crate::network::Fair;
use crate::prepare::Points;
use std::cell::LazyCell;
use std::sync::Arc;

/// A breakline ends within this share of the margin beyond it.
const OVERHANG: f64 = 1.0 / 16.0;

impl SurfaceOptions {
    /// Turns off what a tile would decide by itself, and so unlike its neighbours.
    pub(super) fn suit(&mut self, points: &Points) {
        self.network.suit(points);
        if points.window.is_some() && self.fair == Fair::Auto && !self.fairs_tiles {
            self.fair = Fair::Off;
        }
    }
}

fn overlaps(ranges: [Interval; 2], places: &[Point]) -> bool {
    let own = [Interval::of(places.iter().map(|p| p.x)), Interval::of(places.iter().map(|p| p.y))];
    (0..2).all(|axis| own[axis].low <= ranges[axis].high && ranges[axis].low <= own[axis].high)
}

impl Window {
    /// Whether a line may meet some other part of the cloud.
    pub(super) fn is_near_cloud(&self, line: &[Point]) -> bool {
        let Bounds { min, max } = self.cloud.bounds;
        overlaps([Interval::of([min.x, max.x]), Interval::of([min.y, max.y])], line)
    }

    /// Whether a place is in it, or beyond the whole cloud.
    pub(super) fn answers_for(&self, place: Xy) -> bool {
        self.contains(place) || !self.is_near_cloud(&[place.at(0.0)])
    }

    /// The ranges of x and y around its squares and their margins.
    fn reach(&self) -> [Interval; 2] {
        self.ranges().map(|range| range.widened(self.cloud.margin))
    }

    /// Whether the box around some places meets its squares or their margins.
    pub(super) fn reaches(&self, places: &[Point]) -> bool {
        overlaps(self.reach(), places)
    }

    /// The stretches of a breakline within the margin. A segment that leaves it is shortened by halving, as for its
    /// stations, so that the new corners are stations of one run too.
    pub(super) fn stretches(&self, line: &Line) -> Vec<Line> {
        let reach = self.reach();
        let mut stretches: Vec<Vec<Point>> = Vec::new();
        let mut pieces: Vec<[Point; 2]> = line.points.array_windows().rev().copied().collect();
        while let Some(ends @ [start, end]) = pieces.pop() {
            if !overlaps(reach, &ends) {
                continue;
            }
            let middle = (start + end) / 2.0;
            let is_inside = overlaps(reach, &[start]) && overlaps(reach, &[end]);
            let is_long = (end - start).xy().length() > OVERHANG * self.cloud.margin.max(self.cloud.spacing);
            if !is_inside && is_long && ![start.xy(), end.xy()].contains(&middle.xy()) {
                pieces.extend([[middle, end], [start, middle]]);
            } else if let Some(last) = stretches.last_mut().filter(|it| it[it.len() - 1].xy() == start.xy()) {
                last.push(end);
            } else {
                stretches.push(ends.into());
            }
        }
        stretches.into_iter().map(|points| Line { points, location: line.location.clone(), is_inner: false }).collect()
    }
}

fn circumcentre([a, b, c]: [Xy; 3]) -> Xy {
    let (p, q) = (b - a, c - a);
    a + (p.left() * q.square() - q.left() * p.square()) / (2.0 * p.cross(q))
}

impl Surface {
    /// The figures of the whole cloud, if it was made from tiles.
    pub(crate) fn cloud(&self) -> Option<&Cloud> {
        self.provenance.window.as_ref().map(|window| &window.cloud)
    }

    /// The bounds that defaults go by: its own, or for a tile the whole cloud's.
    pub(crate) fn site(&self) -> Bounds {
        self.cloud().map_or(self.bounds, |cloud| cloud.bounds)
    }

    /// For a tile, the error that it gives nothing; for any other surface, `otherwise`.
    pub(crate) fn nothing_left(&self, why: impl Into<Message>, otherwise: Failure) -> Failure {
        if self.cloud().is_some() { empty_tile(self.provenance.name(), why) } else { otherwise }
    }

    /// Whether it ends somewhere only because its window does.
    pub(super) fn reaches_a_seam(&self) -> bool {
        let mut seams = self.provenance.window.iter().flat_map(|window| window.seams());
        seams.any(|seam| seam.has_neighbour && !self.locator().along(&self.triangulation, seam.ends, 0.0).is_empty())
    }

    /// The part within the window, if it was made from tiles.
    pub(crate) fn cut_to_window(mut self) -> Result<Self> {
        let Some(window) = self.provenance.window.clone() else { return Ok(self) };
        let (seams, snap) = (window.seams(), rounding::snap_distance(&self.bounds));
        if self.provenance.thinning.is_some() && seams.iter().any(|seam| seam.has_neighbour) {
            let remark = message!(
                "--thin acts on each tile by itself, so neighbours may miss each other by about twice its distance"
            );
            self.warnings.push(Warning::new(Cause::GapAtSeam, remark));
        }
        // A window may be far larger than the data, and its corners then too far away to compute with.
        let (Bounds { min, max }, room) = (self.bounds, 0.01 * self.bounds.plan_extent());
        let near = |end: Xy| Xy::new(end.x.clamp(min.x - room, max.x + room), end.y.clamp(min.y - room, max.y + room));
        let mut cuts: Vec<[Xy; 2]> = seams.iter().map(|seam| seam.ends.map(near)).collect();
        cuts.retain(|&ends| ends[0] != ends[1] && !self.locator().along(&self.triangulation, ends, snap).is_empty());
        let clipped = self.triangulation.clipped_straight(self.locator(), &cuts, |it| window.contains(it), &self, snap);
        let tangled = || {
            Failure::in_file(
                self.provenance.name(),
                message!("it cannot be cut to its window; cut with another --size"),
            )
        };
        let clipped = clipped.ok_or_else(tangled)?;
        if clipped.parents.is_empty() {
            return Err(empty_tile(self.provenance.name(), "none of its surface lies in its window"));
        }
        if let Some(recipe) = &mut self.recipe {
            let ranges = window.ranges();
            Arc::make_mut(recipe).slivers.retain(|corners| overlaps(ranges, corners));
        }
        self.locator.take();
        Ok(self.into_part(clipped))
    }

    /// Tells of the first seam at which the points have a gap, if it was made from tiles. Thinning has its own warning.
    pub(super) fn warn_of_gaps_at_seams(&mut self, points: &Points, options: &SurfaceOptions) {
        let Some(window) = points.window.as_deref() else { return };
        let margin = window.cloud.margin;
        if options.thin.is_none() && options.max_gap.is_none_or(|gap| gap > margin) {
            let warning = window.seams().iter().find_map(|seam| self.gap_warning(seam, margin, points));
            self.warnings.extend(warning);
        }
    }

    /// A warning, if the tile across a seam may bridge a gap there in another way.
    ///
    /// A triangle is the same in both as long as the empty circle through its corners lies within their margins. Along
    /// the cloud's own border the circles are wide too, but there they lie beside the surface. Next to a breakline
    /// a circle may be wide and full of points, and that is no gap.
    fn gap_warning(&self, seam: &Seam, margin: f64, points: &Points) -> Option<Warning> {
        let crossing = seam.has_neighbour.then(|| self.locator().along(&self.triangulation, seam.ends, 0.0))?;
        let nearby = LazyCell::new(|| {
            let along = |axis: fn(Xy) -> f64| Interval::of(seam.ends.map(axis)).widened(margin);
            let strip = [along(|end| end.x), along(|end| end.y)];
            let in_strip = points.as_slice().iter().filter(|&&point| overlaps(strip, &[point]));
            Nearby::new(in_strip.map(|&point| (point, ())).collect())
        });
        // A little less than the circle, which may pass through the triangle's own corners.
        let is_empty_around = |place: Xy| !nearby.any(place, 0.49 * margin, |_, _| true);
        let in_gap = |plan: [Xy; 3]| {
            let (centre, middle) = (circumcentre(plan), (plan[0] + plan[1] + plan[2]) / 3.0);
            let way = centre - middle;
            let place = middle + way * (0.5 * margin / way.length()).min(1.0);
            let is_wide = (centre - plan[0]).length() > 0.5 * margin && place.length().is_finite();
            (is_wide && self.locator().locate(&self.triangulation, place).is_some() && is_empty_around(place))
                .then_some(middle)
        };
        let place = match crossing.is_empty() {
            true => (seam.ends[0] + seam.ends[1]) / 2.0,
            false => crossing.iter().find_map(|&t| in_gap(self.triangulation.plan(t)))?,
        };
        let along = if matches!(seam.side, Side::West | Side::East) { ("y", place.y) } else { ("x", place.x) };
        let remark = message!(
            "at its {} seam, near {} = {}, the points have a gap wider than the margin of {}, so the next tile may not \
             join it; cut with a wider --margin, or leave gaps out with a --max-gap below the margin",
            seam.side.name(),
            along.0,
            (along.1 * 100.0).round() / 100.0,
            brief(margin)
        );
        Some(Warning::in_file(self.provenance.name(), Cause::GapAtSeam, remark))
    }
}
