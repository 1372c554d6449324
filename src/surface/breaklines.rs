//! From the user's breaklines to edges of the triangulation.
//!
//! Each line is divided into *stations*, cut to the data where it has no heights, and draped on the surface through the
//! points nearby. Then the stations are sewn into the triangulation.

use super::{Split, Surface, SurfaceOptions};
use crate::base::wording::{coordinate, counted};
use crate::base::{Cause, Error, Location, Result, Warning, parallel};
use crate::data::{Line, Lines, Points};
use crate::geometry::{Bounds, Point, rounding};
use crate::network::{Network, NetworkOptions, Norm};
use crate::triangulation::{Breakline, Broken, Conflict, Locator, Triangulation};
use rayon::prelude::*;

/// Two heights at one place agree if they differ by less than this share of the height range. Lines that were
/// surveyed or drawn apart never meet to the last digit.
const LEEWAY: f64 = 1e-3;
/// A point this many edges away has almost no say in a draped height.
const RINGS: usize = 3;

/// The triangulation of the points alone, as the ground on which the lines are laid.
struct Underlay<'a> {
    triangulation: &'a Triangulation,
    locator: Locator,
}

/// The parts of a line that have heights or ground under them. Each ends at the edge of the data.
struct Cover {
    parts: Vec<Vec<Point>>,
    /// How many the whole line has.
    stations: usize,
    /// Whether some of the line was left out.
    is_shortened: bool,
}

impl Underlay<'_> {
    /// The line with corners about as close as the points beside it, so that it makes no long thin triangles.
    /// The corners between one with a height and one without have none.
    fn stations(&self, line: &Line) -> Vec<Point> {
        let mut stations = vec![line.points[0]];
        for pair in line.points.windows(2).filter(|pair| pair[0].xy() != pair[1].xy()) {
            let count = self.locator.along(self.triangulation, [pair[0].xy(), pair[1].xy()], 0.0).len().div_ceil(3);
            stations
                .extend((1..count).map(|n| pair[0] + (pair[1] - pair[0]) * (n as f64 / count as f64)).chain([pair[1]]));
        }
        stations
    }

    /// The height of the flat triangle under a station, or `None` beyond the data.
    fn flat_height(&self, station: Point) -> Option<f64> {
        let (t, at) = self.locator.locate(self.triangulation, station.xy())?;
        Some(self.triangulation.corners(t).iter().zip(at).map(|(corner, weight)| corner.z * weight).sum())
    }

    /// Divides a line into stations, and keeps the runs of them that have a height or can get one.
    fn cover(&self, line: &Line) -> Cover {
        let stations = self.stations(line);
        let is_covered = |station: Point| !station.z.is_nan() || self.flat_height(station).is_some();
        // By bisection, the last covered point on the way out.
        let edge = |inside: Point, outside: Point| {
            let halve = |(a, b): (Point, Point), _| {
                if is_covered((a + b) / 2.0) { ((a + b) / 2.0, b) } else { (a, (a + b) / 2.0) }
            };
            (0..50).fold((inside, outside), halve).0
        };
        let covered = parallel::map(stations.len(), |n| is_covered(stations[n]));
        let mut parts = vec![Vec::new()];
        for (n, &station) in stations.iter().enumerate().filter(|&(n, _)| covered[n]) {
            let beyond = |m: usize| (covered.get(m) == Some(&false)).then(|| edge(station, stations[m]));
            parts.extend(beyond(n.wrapping_sub(1)).map(|start| vec![start]));
            parts.last_mut().into_iter().for_each(|part| part.extend([station].into_iter().chain(beyond(n + 1))));
        }
        parts.iter_mut().for_each(|part| part.dedup_by_key(|station| station.xy()));
        parts.retain(|part| part.len() > 1);
        Cover { parts, stations: stations.len(), is_shortened: covered.contains(&false) }
    }

    /// Gives the stations without a height that of the smooth surface through the points around them.
    fn drape(&self, mut lines: Vec<Breakline>, is_flat: bool) -> Result<Vec<Breakline>> {
        let mut bare: Vec<&mut Point> =
            lines.iter_mut().flat_map(|line| &mut line.points).filter(|station| station.z.is_nan()).collect();
        if bare.is_empty() {
            return Ok(lines);
        }
        let mut is_near = vec![false; self.triangulation.vertex_count()];
        let places: Vec<_> = bare.iter().map(|station| station.xy()).collect();
        let under = parallel::filter_map(places.len(), |n| self.locator.locate(self.triangulation, places[n]));
        under.into_iter().flat_map(|(t, _)| self.triangulation.vertices(t)).for_each(|v| is_near[v] = true);
        let smooth = if is_flat || !is_near.contains(&true) {
            vec![None; places.len()]
        } else {
            let options = NetworkOptions::default();
            let near = self.triangulation.around(is_near, RINGS).peeled(options.peel());
            let network = Network::free(near, Vec::new(), Norm::L2, &options)?;
            Surface::over(network.into(), Split::All, true).sample_all(&places)
        };
        for (station, sample) in bare.iter_mut().zip(smooth) {
            station.z = sample.map(|sample| sample.z).or_else(|| self.flat_height(**station)).unwrap_or(station.z);
        }
        Ok(lines)
    }
}

/// Sews the lines into the points' Delaunay triangulation.
pub(super) fn sew(
    triangulation: &Triangulation,
    points: &Points,
    options: &SurfaceOptions,
    warnings: &mut Vec<Warning>,
) -> Result<Broken> {
    let given = options
        .breaklines
        .iter()
        .map(|file: &Lines| file.following(&points.reference, &points.bounds(), warnings))
        .collect::<Result<Vec<_>>>()?
        .concat();
    let underlay = Underlay { triangulation, locator: Locator::new(triangulation) };
    let bounds = points.bounds();
    let (lines, sources) = covered_parts(&underlay, &given, bounds, warnings)?;
    let bounds_with = |lines: &[Breakline]| lines.iter().fold(bounds, |all, line| all.join(Bounds::of(&line.points)));
    // Making room for the lines needs only their places, so it runs while they get their heights.
    let (opening, lines) = rayon::join(
        || triangulation.opened_for(&underlay.locator, &lines, rounding::snap_distance(&bounds_with(&lines))),
        || underlay.drape(lines.clone(), options.flat),
    );
    let lines = lines?;
    let all = bounds_with(&lines);
    let leeway = LEEWAY * all.height_range() + rounding::typed_height(&all);
    let broken = opening.sew(&lines, leeway).map_err(|conflict| explain(conflict, &sources))?;
    warnings.extend(overruled_warning(&broken));
    Ok(broken)
}

/// The usable parts of all lines, and for each the location of its line. Refuses a line that misses the data.
fn covered_parts<'a>(
    underlay: &Underlay,
    given: &'a [Line],
    bounds: Bounds,
    warnings: &mut Vec<Warning>,
) -> Result<(Vec<Breakline>, Vec<&'a Location>)> {
    let mut lines = Vec::new();
    let mut sources = Vec::new();
    let mut shortened = None;
    let covers: Vec<_> = given.par_iter().map(|line| underlay.cover(line)).collect();
    for (line, Cover { parts, stations, is_shortened }) in given.iter().zip(covers) {
        let start = line.points[0].xy();
        if stations < 2 {
            return Err(Error::input(
                line.location.clone(),
                format!("the breakline at {start} has only one point; add another, or remove it"),
            ));
        } else if parts.is_empty() || bounds.join(Bounds::of(&line.points)).plan_extent() > 10.0 * bounds.plan_extent()
        {
            let (min, max) = (bounds.min.xy(), bounds.max.xy());
            let problem = format!(
                "the breakline at {start} misses the data, which lie from {min} to {max}; check its coordinates and their order"
            );
            return Err(Error::input(line.location.clone(), problem).because(Cause::LineOutside));
        } else if is_shortened {
            shortened.get_or_insert(&line.location);
        }
        sources.extend(parts.iter().map(|_| &line.location));
        lines.extend(
            parts
                .into_iter()
                .map(|points| Breakline { is_draped: points.iter().all(|point| point.z.is_nan()), points }),
        );
    }
    warnings.extend(shortened.map(|location| {
        Warning::at(
            location.clone(),
            Cause::LineOutside,
            "a breakline without heights reaches beyond the data, and is cut to them",
        )
    }));
    Ok((lines, sources))
}

/// The error for lines that cannot be sewn, at the location of the one at fault.
fn explain(conflict: Conflict, sources: &[&Location]) -> Error {
    match conflict {
        Conflict::Heights { line, place, heights } => {
            let [own, other] = heights.map(coordinate);
            let problem = format!(
                "breaklines meet at {place} with the heights {own} and {other}; make them agree, or end one short of it"
            );
            Error::input(sources[line].clone(), problem).because(Cause::HeightsDisagree)
        }
        Conflict::Tangle { line } => {
            Error::input(sources[line].clone(), "the breaklines are too tangled to follow; simplify them")
        }
    }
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
