//! From the user's breaklines to edges of the triangulation.
//!
//! Lines without heights are draped on the surface that the points and the other lines make. So if there are both
//! kinds, those with heights are first inserted alone, to make that ground. Then all are inserted into the
//! triangulation.
//!
//! `crossings` finds the lines that meet at different heights. `drape` divides lines into stations, and finds the
//! heights that they lack.

mod crossings;
mod drape;

use crate::base::wording::{coordinate, counted};
use crate::base::{Cause, Failure, Location, Result, Warning, message, parallel};
use crate::data::{AlignedLine, Lines};
use crate::geometry::{Bounds, Interval, Point, rounding};
use crate::prepare::Points;
use crate::prepare::SiteStats;
use crate::surface::options::{Crossings, SurfaceOptions};
use crate::surface::rejected_lines::RejectedLines;
use crate::surface::window::Coverage;
use crate::triangulation::{
    Breakline, ConstrainedTriangulation, HeightConflict, LineEdges, Triangulation, UnresolvedLine,
};
use crossings::{MAX_NAMED, Tolerance};
use drape::{BaseTin, CoveredParts};

/// Two heights at one place agree if they differ by less than this share of the height range. Lines that were
/// surveyed or drawn apart never meet to the last digit.
const HEIGHT_TOLERANCE_SHARE: f64 = 1e-3;
/// A line that would make the site this many times as wide is in other coordinates.
const MAX_GROWTH: f64 = 10.0;

/// What both rounds of insertion go by.
#[derive(Clone, Copy)]
struct InsertionSettings {
    /// Of the points at hand.
    bounds: Bounds,
    /// Of all points, which for a tile are the cloud's.
    site_heights: Interval,
    /// Heights that differ by no more agree.
    height_tolerance: f64,
    is_flat: bool,
}

/// Lines that are divided into stations.
#[derive(Default)]
struct Parts<'a> {
    lines: Vec<Breakline>,
    /// For each, where it was read.
    sources: Vec<&'a Location>,
}

impl<'a> Parts<'a> {
    fn add(&mut self, points: Vec<Point>, source: &'a Location) {
        self.lines.push(Breakline { is_draped: points.iter().all(lacks_height), points });
        self.sources.push(source);
    }

    /// Inserts them into the triangulation of `base`, with missing heights from `ground`.
    fn insert(
        &self,
        base: &BaseTin,
        ground: &BaseTin,
        settings: InsertionSettings,
    ) -> Result<ConstrainedTriangulation> {
        let InsertionSettings { bounds, site_heights, height_tolerance, is_flat } = settings;
        let with_lines = self.lines.iter().fold(bounds, |all, line| all.union(Bounds::of(&line.points)));
        let snap = rounding::snap_distance(&with_lines);
        // Making room for the lines needs only their places, so it runs while they get their heights.
        let (opening, lines) = rayon::join(
            || base.triangulation.with_gaps_for(&base.locator, &self.lines, snap),
            || ground.drape(self.lines.clone(), site_heights, is_flat),
        );
        opening.insert_breaklines(&lines?, height_tolerance).map_err(|UnresolvedLine { line }| {
            Failure::input(self.sources[line].clone(), "the breaklines are too tangled to follow; simplify them")
        })
    }
}

/// A corner that was read without a height has NaN for it.
fn lacks_height(point: &Point) -> bool {
    point.z.is_nan()
}

/// Inserts the lines into the points' Delaunay triangulation.
pub(super) fn insert(
    triangulation: &Triangulation,
    points: &Points,
    options: &SurfaceOptions,
    warnings: &mut Vec<Warning>,
) -> Result<ConstrainedTriangulation> {
    let site = SiteStats::of_points(points).bounds;
    let coverage = Coverage::of_points(points);
    let follow = |file: &Lines| file.aligned_with(&points.reference, &site, warnings);
    let mut given = options.breaklines.iter().map(follow).collect::<Result<Vec<_>>>()?.concat();
    let mut rejected = RejectedLines::new("breakline", site);
    given.retain(|line| is_plausible(line, site, &mut rejected));

    // A tile goes by the whole cloud and all the lines, so that it judges them as its neighbours do.
    let all = given.iter().fold(site, |all, line| all.union(Bounds::of(&line.points)));
    let height_tolerance = HEIGHT_TOLERANCE_SHARE * all.height_range() + rounding::text_height_error(&all);
    let tolerance = Tolerance { plan: 2.0 * rounding::snap_distance(&all), height: height_tolerance };
    let mut given = crossings::resolve(given, options.crossings, tolerance, coverage, warnings)?;
    let base = BaseTin::new(triangulation, LineEdges::new());
    snap_to_vertices(&mut given, &base, height_tolerance);

    let mut serves_other_tiles = false;
    if !coverage.is_whole_site() {
        let misses_cloud = |line: &mut AlignedLine| {
            line.points.iter().any(lacks_height) && !coverage.may_serve_other_tiles(&line.points)
        };
        for line in given.extract_if(.., misses_cloud) {
            rejected.note_miss(&line);
        }
        serves_other_tiles = !given.is_empty();
    }
    let given = coverage.clip_lines(given);

    let settings = InsertionSettings {
        bounds: points.bounds(),
        site_heights: site.heights(),
        height_tolerance,
        is_flat: options.flat,
    };
    let with_heights = parts_with_heights(&base, &given);
    let first_round =
        if with_heights.lines.is_empty() { None } else { Some(with_heights.insert(&base, &base, settings)?) };
    let ground = first_round.as_ref().map(|first| BaseTin::new(&first.triangulation, first.edges.clone()));
    let ground = ground.as_ref().unwrap_or(&base);

    let parts = covered_parts(&base, ground, &given, coverage, &mut rejected, warnings);
    rejected.report(serves_other_tiles || !parts.lines.is_empty(), warnings)?;
    let constrained = parts.insert(&base, ground, settings)?;
    report_conflicts(&constrained.conflicts, &parts.sources, options.crossings, warnings)?;
    warn_of_overruled_points(&constrained, warnings);
    Ok(constrained)
}

/// Moves the lines onto the vertices that they miss only by their rounding.
fn snap_to_vertices(lines: &mut [AlignedLine], base: &BaseTin, height_tolerance: f64) {
    let mut corners: Vec<Vec<Point>> = lines.iter_mut().map(|line| std::mem::take(&mut line.points)).collect();
    base.triangulation.snap_lines(&base.locator, &mut corners, height_tolerance);
    for (line, points) in lines.iter_mut().zip(corners) {
        line.points = points;
    }
}

/// Whether a line has a length and is near the data. If not, `rejected` is told.
fn is_plausible(line: &AlignedLine, bounds: Bounds, rejected: &mut RejectedLines) -> bool {
    if line.points.iter().all(|point| point.xy() == line.points[0].xy()) {
        rejected.note(line, "has only one point", "add another, or remove it");
    } else if bounds.union(Bounds::of(&line.points)).plan_extent() > MAX_GROWTH * bounds.plan_extent() {
        rejected.note_miss(line);
    } else {
        return true;
    }
    false
}

/// The stretches of the lines that have heights, if there are others to drape on them.
fn parts_with_heights<'a>(base: &BaseTin, given: &'a [AlignedLine]) -> Parts<'a> {
    let mut parts = Parts::default();
    if given.iter().flat_map(|line| &line.points).any(lacks_height) {
        for line in given {
            let stretches = line.points.split(lacks_height).filter(|run| run.len() > 1).map(|run| base.stations(run));
            for stations in stretches.filter(|stations| stations.len() > 1) {
                parts.add(stations, &line.location);
            }
        }
    }
    parts
}

/// The parts of all lines that have heights, or `ground` under them.
fn covered_parts<'a>(
    base: &BaseTin,
    ground: &BaseTin,
    given: &'a [AlignedLine],
    coverage: Coverage,
    rejected: &mut RejectedLines,
    warnings: &mut Vec<Warning>,
) -> Parts<'a> {
    let mut all = Parts::default();
    let mut shortened = None;
    let cover =
        |line: &AlignedLine| if line.points.iter().any(lacks_height) { ground } else { base }.cover(&line.points);
    let covers: Vec<_> = parallel::tasks(given.iter(), cover);
    for (line, CoveredParts { parts, is_shortened }) in given.iter().zip(covers) {
        // In a tile, a line that ends with the margin's points goes on in the next.
        let is_own_end =
            |end: Point| [line.points.first(), line.points.last()].iter().flatten().any(|own| own.xy() == end.xy());
        let mut ends = parts.iter().flat_map(|part| [part[0], part[part.len() - 1]]);
        if parts.is_empty() && coverage.is_whole_site() {
            rejected.note_miss(line);
        } else if is_shortened
            && (coverage.is_whole_site() || ends.any(|end| coverage.contains(end.xy()) && !is_own_end(end)))
        {
            shortened.get_or_insert(&line.location);
        }
        for points in parts {
            all.add(points, &line.location);
        }
    }
    if let Some(location) = shortened {
        let remark = "a breakline without heights reaches beyond the data, and is cut to them";
        warnings.push(Warning::at(location.clone(), Cause::LineOutside, remark));
    }
    all
}

/// Tells of the lines that turned out to disagree only on insertion: two that pass each other and are joined to the
/// same point, or one that has heights only in part. No segment is to blame for that, so none is left out.
fn report_conflicts(
    conflicts: &[HeightConflict],
    sources: &[&Location],
    rule: Crossings,
    warnings: &mut Vec<Warning>,
) -> Result<()> {
    let Some(first) = conflicts.first() else { return Ok(()) };
    let location = sources[first.line];
    let count = counted(conflicts.len() as u64, "place");
    let outcome = match rule {
        Crossings::Error => {
            message!("make them agree, move them apart, or let --crossings warn keep the earlier line's height")
        }
        Crossings::Warn => "the earlier line's height is used".into(),
    };
    let mut message = message!("breaklines are joined at different heights in {}; {}", count, outcome);
    for HeightConflict { line, place, heights } in conflicts.iter().take(MAX_NAMED) {
        let name = sources[*line].after(location);
        let [own, other] = heights.map(coordinate);
        message += &format!("\n  at {place}, {name} has the height {own} and an earlier line has {other}");
    }
    let place = [first.place.x, first.place.y];
    if rule == Crossings::Error {
        return Err(Failure::input(location.clone(), message).because(Cause::HeightsDisagree).with_place(place));
    }
    warnings.push(Warning::at(location.clone(), Cause::HeightsDisagree, message).with_place(place));
    Ok(())
}

/// Tells of the points whose heights gave way to a line's, if there are any.
fn warn_of_overruled_points(constrained: &ConstrainedTriangulation, warnings: &mut Vec<Warning>) {
    let Some(first) = constrained.overruled.first() else { return };
    let count = counted(constrained.overruled.len() as u64, "point");
    let remark =
        format!("breaklines run through {count} at another height, such as {first}; the lines' heights are used");
    warnings.push(Warning::new(Cause::HeightsDisagree, remark).with_place([first.x, first.y]));
}
