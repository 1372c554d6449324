//! The boundary paths of a hatch, as polygons. The format does not say reliably which are islands, so their nesting
//! decides.

use super::arcs::{Ellipse, Vertex, flattened};
use super::spline;
use super::transform::Transform;
use crate::formats::dxf::parse::{ParseResult, Record};
use crate::geometry::{Bounds, Point, Ring, Xy, rounding};
use std::f64::consts::TAU;

/// An outer ring and then its islands. Each ends with its first point.
pub(crate) type Polygon = Vec<Vec<Point>>;

/// Each path is compared with every other, so their count is limited.
const MAX_PATHS: usize = 10_000;

pub(crate) fn read(hatch: Record) -> ParseResult<Vec<Polygon>> {
    const POLYLINE: i64 = 2;
    const TEXT_BOX: i64 = 8;
    let Some(list) = hatch.subrecords(91).next() else { return Ok(Vec::new()) };
    // The pattern and the seed points follow the paths, and use some of the same codes.
    let end = list.0.iter().position(|group| matches!(group.code, 75 | 76 | 98)).unwrap_or(list.0.len());
    let paths: Vec<Record> = Record(&list.0[..end]).subrecords(92).collect();
    list.check_count(91, paths.len(), "borders")?;
    if paths.len() > MAX_PATHS {
        return Err(hatch.error(format!("a hatch has more than {MAX_PATHS} borders; erase it, or freeze its layer")));
    }
    let mut rings = Vec::new();
    for path in paths {
        match path.integer(92)? {
            flags if flags & TEXT_BOX != 0 => {}
            flags if flags & POLYLINE != 0 => {
                let vertices = Vertex::all_in(path, 0.0)?;
                path.check_count(93, vertices.len(), "vertices")?;
                rings.push(flattened(&vertices, true));
            }
            _ => rings.push(joined_edges(path)?),
        }
    }
    // The hatch style: "outermost" stops at the first islands, "entire" ignores them, and "normal" alternates.
    let max_depth = match hatch.integer(75)? {
        1 => 1,
        2 => 0,
        _ => usize::MAX,
    };
    let elevation = hatch.number_or(30, 0.0)?;
    let transform = Transform::from_ocs(hatch)?.with_origin_at(Point::new(0.0, 0.0, elevation));
    let to_world = |polygon: Polygon| polygon.iter().map(|ring| transform.apply_all(ring)).collect();
    Ok(nest_rings(rings, max_depth).into_iter().map(to_world).collect())
}

/// The ring of a path of edges. Some programs write edges backwards, so each is turned to meet its neighbour.
fn joined_edges(path: Record) -> ParseResult<Vec<Point>> {
    let mut edges = path.subrecords(72).map(edge).collect::<ParseResult<Vec<_>>>()?;
    path.check_count(93, edges.len(), "edges")?;
    edges.retain(|edge| !edge.is_empty());
    let distance = |a: Point, b: Point| (a - b).xy().length();
    if let [first, second, ..] = &mut edges[..] {
        let to_second = |end: Point| distance(end, second[0]).min(distance(end, second[second.len() - 1]));
        if to_second(first[0]) < to_second(first[first.len() - 1]) {
            first.reverse();
        }
    }
    let tolerance = rounding::snap_distance(&Bounds::of(&edges.concat()));
    let mut ring: Vec<Point> = Vec::new();
    for mut edge in edges {
        if ring.last().is_some_and(|&end| distance(end, edge[edge.len() - 1]) < distance(end, edge[0])) {
            edge.reverse();
        }
        ring.pop_if(|end| distance(*end, edge[0]) <= tolerance);
        ring.extend(edge);
    }
    if let Some(&start) = ring.first() {
        ring.pop_if(|end| distance(*end, start) <= tolerance);
        ring.push(start);
    }
    Ok(ring)
}

/// The points of one edge, which by its type is a line, a circular arc, an elliptic arc or a spline.
fn edge(edge: Record) -> ParseResult<Vec<Point>> {
    let (major, ratio) = match edge.integer(72)? {
        1 => return Ok(vec![edge.point(10)?, edge.point(11)?]),
        2 => (Xy::new(edge.number(40)?, 0.0), 1.0),
        3 => (edge.point(11)?.xy(), edge.number(40)?),
        4 => return spline::read(edge, &spline::HATCH_EDGE, false),
        _ => return Err(edge.damaged("a hatch has an edge of an unknown kind")),
    };
    // The angles of a clockwise edge are measured clockwise. They are true angles, even on an ellipse.
    let sense = if edge.number_or(73, 1.0)? == 0.0 { -1.0 } else { 1.0 };
    let parameter = |degrees: f64| {
        let (sin, cos) = degrees.to_radians().sin_cos();
        let within_a_turn = sin.atan2(ratio * cos);
        within_a_turn + TAU * ((degrees.to_radians() - within_a_turn) / TAU).round()
    };
    let minor = (major.perpendicular() * (ratio * sense)).with_z(0.0);
    let ellipse = Ellipse { centre: edge.point(10)?, major: major.with_z(0.0), minor };
    Ok(ellipse.arc(parameter(edge.number(50)?), parameter(edge.number(51)?)))
}

/// A boundary path that encloses something.
struct BoundaryPath {
    points: Vec<Point>,
    ring: Ring,
    bounds: Bounds,
    area: f64,
}

impl BoundaryPath {
    fn new(points: Vec<Point>) -> Option<Self> {
        let ring = Ring::new(points.iter().map(|point| point.xy()).collect())?;
        let fan = points.windows(2).map(|side| (side[0] - points[0]).xy().cross((side[1] - points[0]).xy()));
        Some(Self { area: fan.sum::<f64>().abs() / 2.0, bounds: Bounds::of(&points), ring, points })
    }

    /// An island may touch the path around it, so a few of its sides vote.
    fn surrounds(&self, other: &Self) -> bool {
        const VOTERS: usize = 5;
        let outer = &self.bounds;
        let middle = (other.bounds.min + other.bounds.max) / 2.0;
        if !(outer.min.x..outer.max.x).contains(&middle.x) || !(outer.min.y..outer.max.y).contains(&middle.y) {
            return false;
        }
        let sides = other.points.windows(2).step_by(1 + other.points.len() / (VOTERS + 1));
        let vote = |side: &[Point]| if self.ring.contains((side[0] + side[1]).xy() / 2.0) { 1 } else { -1 };
        sides.map(vote).sum::<i32>() > 0
    }
}

/// Rings within an odd number of others are islands. Those within more than `max_depth` are left out.
fn nest_rings(rings: Vec<Vec<Point>>, max_depth: usize) -> Vec<Polygon> {
    let mut paths: Vec<BoundaryPath> = rings.into_iter().filter_map(BoundaryPath::new).collect();
    paths.sort_by(|a, b| b.area.total_cmp(&a.area));
    let mut depths = vec![0; paths.len()];
    let mut polygons = vec![Polygon::new(); paths.len()];
    for (n, path) in paths.iter().enumerate() {
        // The paths are in descending order of area, so the last that surrounds this one is the smallest.
        let parent = paths[..n].iter().rposition(|larger| larger.surrounds(path));
        depths[n] = parent.map_or(0, |parent| depths[parent] + 1);
        if depths[n] <= max_depth {
            let outer_ring = parent.filter(|_| depths[n] % 2 == 1).unwrap_or(n);
            polygons[outer_ring].push(path.points.clone());
        }
    }
    polygons.retain(|polygon| !polygon.is_empty());
    polygons
}

/// The segments of some lines in plan, each known by its midpoint, sorted by x.
pub(crate) struct SegmentIndex(Vec<Xy>);

fn midpoints(line: &[Point]) -> impl Iterator<Item = Xy> {
    line.windows(2).filter(|side| side[0].xy() != side[1].xy()).map(|side| (side[0] + side[1]).xy() / 2.0)
}

impl SegmentIndex {
    pub fn of<'a>(lines: impl Iterator<Item = &'a [Point]>) -> Self {
        let mut all: Vec<Xy> = lines.flat_map(midpoints).collect();
        all.sort_by(|a, b| a.x.total_cmp(&b.x));
        Self(all)
    }

    /// Whether every side of a ring is among them.
    pub fn contains_ring(&self, ring: &[Point]) -> bool {
        let tolerance = rounding::snap_distance(&Bounds::of(ring));
        midpoints(ring).all(|middle| {
            let from_here = &self.0[self.0.partition_point(|other| other.x < middle.x - tolerance)..];
            let mut same_x = from_here.iter().take_while(|other| other.x <= middle.x + tolerance);
            same_x.any(|other| (other.y - middle.y).abs() <= tolerance)
        })
    }
}
