//! Draping breaklines on the ground.
//!
//! A line is divided into *stations*. Where it has no heights it is cut to the ground, and draped on the smooth surface
//! through the vertices nearby.

use crate::base::{Result, parallel};
use crate::geometry::predicates::is_on_circle;
use crate::geometry::{Interval, Point, Xy};
use crate::network::{Network, NetworkOptions, Norm};
use crate::surface::build::creases::crease_overshoots;
use crate::surface::model::QuarticPatches;
use crate::surface::options::Split;
use crate::triangulation::{Breakline, LineEdges, Locator, TriangleId, Triangulation};

/// A point this many edges away has almost no say in a draped height.
const NEIGHBOUR_RINGS: usize = 3;
/// A piece of a line with more vertices beside it is halved. That leaves about three edges between two stations.
const MAX_VERTICES_BESIDE: usize = 7;

/// A triangulation of the points, and perhaps of the lines that have heights.
pub(super) struct BaseTin<'a> {
    pub triangulation: &'a Triangulation,
    pub locator: Locator,
    /// The edges along those lines.
    lines: LineEdges,
}

/// The parts of a line that have heights or ground under them. Each ends at the edge of the data.
pub(super) struct CoveredParts {
    pub parts: Vec<Vec<Point>>,
    /// Whether some of the line was left out.
    pub is_shortened: bool,
}

impl<'a> BaseTin<'a> {
    pub fn new(triangulation: &'a Triangulation, lines: LineEdges) -> Self {
        Self { triangulation, locator: Locator::new(triangulation), lines }
    }

    /// The line with corners about as close as the points beside it, so that it makes no long thin triangles.
    /// The corners between one with a height and one without have none.
    ///
    /// Each segment is halved again and again, so a station depends only on the segment's ends and the points near the
    /// station itself. A tile, which has only the points beside a part of the segment, finds the same ones there.
    pub fn stations(&self, line: &[Point]) -> Vec<Point> {
        let mut stations = vec![line[0]];
        for &ends in line.array_windows().filter(|[start, end]| start.xy() != end.xy()) {
            let mut pieces = vec![ends];
            while let Some([start, end]) = pieces.pop() {
                let middle = (start + end) / 2.0;
                if self.needs_halving([start.xy(), end.xy()]) && ![start.xy(), end.xy()].contains(&middle.xy()) {
                    pieces.extend([[middle, end], [start, middle]]);
                } else {
                    stations.push(end);
                }
            }
        }
        stations
    }

    /// Whether a piece of a line is long for the points beside it. If it is, so is any piece that holds it.
    fn needs_halving(&self, [start, end]: [Xy; 2]) -> bool {
        let touched = self.locator.near_segment(self.triangulation, [start, end], 0.0);
        // However short it is, a piece through a vertex touches all triangles there. So their sides set a limit.
        let is_shorter_than_half = |h| {
            let [from, to] = self.triangulation.ends(h);
            4.0 * (to - from).xy().length_squared() <= (end - start).length_squared()
        };
        touched.iter().flat_map(|t| t.half_edges()).any(is_shorter_than_half) && self.are_many_beside(&touched)
    }

    /// Whether some triangles have more than [`MAX_VERTICES_BESIDE`] vertices. A grid's cell counts with all four
    /// corners, since either of its diagonals is Delaunay, and a tile may have the other one.
    fn are_many_beside(&self, triangles: &[TriangleId]) -> bool {
        let ground = self.triangulation;
        let mut beside = Vec::new();
        for &t in triangles {
            let opposite = t.half_edges().into_iter().filter_map(|h| Some(ground.origin(ground.twin(h)?.previous())));
            beside.extend(opposite.filter(|&v| is_on_circle(ground.plan(t), ground.point(v).xy())));
            beside.extend(ground.vertices(t));
            beside.sort_unstable();
            beside.dedup();
            if beside.len() > MAX_VERTICES_BESIDE {
                return true;
            }
        }
        false
    }

    /// The height of the flat triangle under a station, or `None` beyond the data.
    fn flat_height(&self, station: Point) -> Option<f64> {
        let (t, at) = self.locator.locate(self.triangulation, station.xy())?;
        Some(self.triangulation.corners(t).iter().zip(at).map(|(corner, weight)| corner.z * weight).sum())
    }

    /// Divides a line into stations, and keeps the runs of them that have a height or can get one.
    pub fn cover(&self, line: &[Point]) -> CoveredParts {
        let stations = self.stations(line);
        let is_covered = |station: Point| !station.z.is_nan() || self.flat_height(station).is_some();
        // By bisection, the last covered point on the way out.
        let edge_of_data = |mut inside: Point, mut outside: Point| {
            for _ in 0..50 {
                let middle = (inside + outside) / 2.0;
                if is_covered(middle) {
                    inside = middle;
                } else {
                    outside = middle;
                }
            }
            inside
        };
        let covered = parallel::map(stations.len(), |n| is_covered(stations[n]));
        let mut parts = vec![Vec::new()];
        for (n, &station) in stations.iter().enumerate().filter(|&(n, _)| covered[n]) {
            if n > 0 && !covered[n - 1] {
                parts.push(vec![edge_of_data(station, stations[n - 1])]);
            }
            let part = parts.last_mut().expect("there is a part from the start");
            part.push(station);
            if covered.get(n + 1) == Some(&false) {
                part.push(edge_of_data(station, stations[n + 1]));
            }
        }
        for part in &mut parts {
            part.dedup_by_key(|station| station.xy());
        }
        parts.retain(|part| part.len() > 1);
        CoveredParts { parts, is_shortened: covered.contains(&false) }
    }

    /// Gives the stations without a height that of the smooth surface through the points around them. `site_heights`
    /// are those of the whole cloud, so that a tile drapes as one run does.
    pub fn drape(&self, mut lines: Vec<Breakline>, site_heights: Interval, is_flat: bool) -> Result<Vec<Breakline>> {
        let mut without_height: Vec<&mut Point> =
            lines.iter_mut().flat_map(|line| &mut line.points).filter(|station| station.z.is_nan()).collect();
        let places: Vec<_> = without_height.iter().map(|station| station.xy()).collect();
        let smooth = if is_flat { vec![None; places.len()] } else { self.smooth_heights(&places, site_heights)? };
        for (station, z) in without_height.iter_mut().zip(smooth) {
            station.z = z.or_else(|| self.flat_height(**station)).unwrap_or(station.z);
        }
        Ok(lines)
    }

    /// The heights of the smooth surface, which is made only around the places.
    fn smooth_heights(&self, places: &[Xy], site_heights: Interval) -> Result<Vec<Option<f64>>> {
        let under = parallel::filter_map(places.len(), |n| self.locator.locate(self.triangulation, places[n]));
        if under.is_empty() {
            return Ok(vec![None; places.len()]);
        }
        let mut is_near = vec![false; self.triangulation.vertex_count()];
        for v in under.into_iter().flat_map(|(t, _)| self.triangulation.vertices(t)) {
            is_near[v] = true;
        }
        let options = NetworkOptions::default();
        let mut edges = self.lines.clone();
        let near = self.triangulation.subset(&self.triangulation.dilate(&mut is_near, NEIGHBOUR_RINGS), &mut edges);
        let near = near.peeled(options.peel());
        let (sides, straight) = if edges.is_empty() { (near, Vec::new()) } else { near.cut_open_along(&edges) };
        let mut quartics =
            QuarticPatches::new(Network::solve_free(sides, straight, Norm::L2, &options)?, Split::All, true);
        crease_overshoots(&mut quartics, &[], Some(site_heights));
        let sides = &*quartics.network.triangulation;
        let locator = Locator::new(sides);
        let height = |place| locator.locate(sides, place).map(|(t, at)| quartics.piece(t).height(at));
        Ok(parallel::map(places.len(), |n| height(places[n])))
    }
}
