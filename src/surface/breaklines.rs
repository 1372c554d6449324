//! From the user's breaklines to edges of the triangulation.
//!
//! Lines without heights are draped on the surface that the points and the other lines make. So if there are both
//! kinds, those with heights are first sewn in alone, to make that ground. Then all are sewn into the triangulation.

use super::crossings::{self, MOST_NAMED, Tolerance};
use super::underlay::{Cover, Underlay};
use super::useless::Useless;
use super::{Crossings, SurfaceOptions};
use crate::base::wording::{coordinate, counted};
use crate::base::{Cause, Failure, Location, Result, Warning, message};
use crate::data::{Line, Lines, Window};
use crate::geometry::{Bounds, Interval, Point, rounding};
use crate::prepare::Points;
use crate::triangulation::{Breakline, Broken, Conflict, LineEdges, Tangle, Triangulation};
use rayon::prelude::*;

/// Two heights at one place agree if they differ by less than this share of the height range. Lines that were
/// surveyed or drawn apart never meet to the last digit.
const LEEWAY: f64 = 1e-3;
/// A line that would make the site this many times as wide is in other coordinates.
const MOST_GROWTH: f64 = 10.0;

/// What both rounds of sewing go by.
#[derive(Clone, Copy)]
struct Sewing {
    /// Of the points at hand.
    bounds: Bounds,
    /// Of all points, which for a tile are the cloud's.
    site_heights: Interval,
    /// Heights that differ by no more agree.
    leeway: f64,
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

    /// Sews them into the triangulation of `base`, with missing heights from `ground`.
    fn sew(&self, base: &Underlay, ground: &Underlay, sewing: Sewing) -> Result<Broken> {
        let Sewing { bounds, site_heights, leeway, is_flat } = sewing;
        let snap =
            rounding::snap_distance(&self.lines.iter().fold(bounds, |all, line| all.join(Bounds::of(&line.points))));
        // Making room for the lines needs only their places, so it runs while they get their heights.
        let (opening, lines) = rayon::join(
            || base.triangulation.opened_for(&base.locator, &self.lines, snap),
            || ground.drape(self.lines.clone(), site_heights, is_flat),
        );
        opening.sew(&lines?, leeway).map_err(|Tangle { line }| {
            Failure::input(self.sources[line].clone(), "the breaklines are too tangled to follow; simplify them")
        })
    }
}

fn lacks_height(point: &Point) -> bool {
    point.z.is_nan()
}

/// Sews the lines into the points' Delaunay triangulation.
pub(super) fn sew(
    triangulation: &Triangulation,
    points: &Points,
    options: &SurfaceOptions,
    warnings: &mut Vec<Warning>,
) -> Result<Broken> {
    let (bounds, window) = (points.bounds(), points.window.as_deref());
    let site = window.map_or(bounds, |window| window.cloud.bounds);
    let follow = |file: &Lines| file.following(&points.reference, &site, warnings);
    let mut given = options.breaklines.iter().map(follow).collect::<Result<Vec<_>>>()?.concat();
    let mut useless = Useless::new("breakline", site);
    given.retain(|line| is_plausible(line, site, &mut useless));
    // A tile goes by the whole cloud and all the lines, so that it judges them as its neighbours do.
    let all = given.iter().fold(site, |all, line| all.join(Bounds::of(&line.points)));
    let leeway = LEEWAY * all.height_range() + rounding::typed_height(&all);
    let tolerance = Tolerance { plan: 2.0 * rounding::snap_distance(&all), height: leeway };
    let mut given = crossings::resolve(given, options.crossings, tolerance, window, warnings)?;
    let base = Underlay::new(triangulation, LineEdges::new());
    let mut corners: Vec<Vec<Point>> = given.iter_mut().map(|line| std::mem::take(&mut line.points)).collect();
    triangulation.snap_lines(&base.locator, &mut corners, leeway);
    for (line, points) in given.iter_mut().zip(corners) {
        line.points = points;
    }
    let mut serves_other_tiles = false;
    if let Some(window) = window {
        let misses = |line: &mut Line| line.points.iter().any(lacks_height) && !window.is_near_cloud(&line.points);
        given.extract_if(.., misses).for_each(|line| useless.note_miss(&line));
        serves_other_tiles = !given.is_empty();
        given = given.iter().flat_map(|line| window.stretches(line)).collect();
    }

    let sewing = Sewing { bounds, site_heights: site.heights(), leeway, is_flat: options.flat };
    let firm = firm_parts(&base, &given);
    let firm = (!firm.lines.is_empty()).then(|| firm.sew(&base, &base, sewing)).transpose()?;
    let ground = firm.as_ref().map(|firm| Underlay::new(&firm.triangulation, firm.edges.clone()));
    let ground = ground.as_ref().unwrap_or(&base);

    let parts = covered_parts(&base, ground, &given, window, &mut useless, warnings);
    useless.report(serves_other_tiles || !parts.lines.is_empty(), warnings)?;
    let broken = parts.sew(&base, ground, sewing)?;
    report_conflicts(&broken.conflicts, &parts.sources, options.crossings, warnings)?;
    warnings.extend(overruled_warning(&broken));
    Ok(broken)
}

/// Whether a line has a length and is near the data. If not, `useless` is told.
fn is_plausible(line: &Line, bounds: Bounds, useless: &mut Useless) -> bool {
    if line.points.iter().all(|point| point.xy() == line.points[0].xy()) {
        useless.note(line, "has only one point", "add another, or remove it");
    } else if bounds.join(Bounds::of(&line.points)).plan_extent() > MOST_GROWTH * bounds.plan_extent() {
        useless.note_miss(line);
    } else {
        return true;
    }
    false
}

/// The stretches of the lines that have heights, if there are others to drape on them.
fn firm_parts<'a>(base: &Underlay, given: &'a [Line]) -> Parts<'a> {
    let mut parts = Parts::default();
    if given.iter().flat_map(|line| &line.points).any(lacks_height) {
        for line in given {
            let stretches = line.points.split(lacks_height).filter(|run| run.len() > 1).map(|run| base.stations(run));
            stretches.filter(|stations| stations.len() > 1).for_each(|stations| parts.add(stations, &line.location));
        }
    }
    parts
}

/// The parts of all lines that have heights, or `ground` under them.
fn covered_parts<'a>(
    base: &Underlay,
    ground: &Underlay,
    given: &'a [Line],
    window: Option<&Window>,
    useless: &mut Useless,
    warnings: &mut Vec<Warning>,
) -> Parts<'a> {
    let mut all = Parts::default();
    let mut shortened = None;
    let cover = |line: &Line| if line.points.iter().any(lacks_height) { ground } else { base }.cover(&line.points);
    let covers: Vec<_> = given.par_iter().map(cover).collect();
    for (line, Cover { parts, is_shortened }) in given.iter().zip(covers) {
        // In a tile, a line that ends with the margin's points goes on in the next.
        let is_cut_at =
            |end: &Point| [line.points.first(), line.points.last()].iter().flatten().all(|it| it.xy() != end.xy());
        let ends = || parts.iter().flat_map(|part| [part[0], part[part.len() - 1]]);
        if parts.is_empty() && window.is_none() {
            useless.note_miss(line);
        } else if is_shortened && window.is_none_or(|it| ends().any(|end| it.contains(end.xy()) && is_cut_at(&end))) {
            shortened.get_or_insert(&line.location);
        }
        parts.into_iter().for_each(|points| all.add(points, &line.location));
    }
    warnings.extend(shortened.map(|location| {
        Warning::at(
            location.clone(),
            Cause::LineOutside,
            "a breakline without heights reaches beyond the data, and is cut to them",
        )
    }));
    all
}

/// Tells of the lines that turned out to disagree only in sewing: two that pass each other and are joined to the same
/// point, or one that has heights only in part. No segment is to blame for that, so none is left out.
fn report_conflicts(
    conflicts: &[Conflict],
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
    for Conflict { line, place, heights } in conflicts.iter().take(MOST_NAMED) {
        let (name, [own, other]) = (sources[*line].after(location), heights.map(coordinate));
        message += &format!("\n  at {place}, {name} has the height {own} and an earlier line has {other}");
    }
    match rule {
        Crossings::Error => return Err(Failure::input(location.clone(), message).because(Cause::HeightsDisagree)),
        Crossings::Warn => warnings.push(Warning::at(location.clone(), Cause::HeightsDisagree, message)),
    }
    Ok(())
}

/// Tells of the points whose heights gave way to a line's, if there are any.
fn overruled_warning(broken: &Broken) -> Option<Warning> {
    broken.overruled.first().map(|first| {
        let count = counted(broken.overruled.len() as u64, "point");
        Warning::new(
            Cause::HeightsDisagree,
            format!("breaklines run through {count} at another height, such as {first}; the lines' heights are used"),
        )
    })
}
