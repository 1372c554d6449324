//! The points from which the ground over a group of triangles is estimated.

use super::groups::{Group, TriangleExtent};
use crate::geometry::{Point, Xy};
use crate::triangulation::{TriangleId, Triangulation, VertexId};
use std::cmp::Reverse;
use std::collections::BinaryHeap;
use wide::{f32x8, u32x8};

/// The most points of a neighbourhood. The cost of a model grows with the cube of this.
pub(super) const MAX_NEIGHBOURS: usize = 32;
/// With fewer, three go to the plane and too few remain to tell one model from another.
const MIN_NEIGHBOURS: usize = 10;
/// Neighbours are chosen from the nearest points: from at least this many.
const MIN_CANDIDATES: usize = 48;
/// And from at most this many.
const MAX_CANDIDATES: usize = 250;
/// Between those counts, candidates are taken to this multiple of the corners' mean distance from the centre.
const REACH: f32 = 4.0;
/// Points in a strip narrower than this share of its length are on one line.
const COLLINEAR_SHARE: f64 = 1e-3;

/// The vertices of a neighbourhood.
pub(super) type Neighbours = Vec<VertexId>;

/// Finds neighbours, and keeps its memory from one group to the next.
#[derive(Default)]
pub(super) struct NeighbourFinder {
    /// By squared distance, as bits, which sort as positive numbers do.
    queue: BinaryHeap<Reverse<(u32, VertexId)>>,
    /// For each vertex, one more than the seed triangle of the last group for which it was queued.
    seen: Vec<u32>,
    candidates: Vec<VertexId>,
    /// The candidates again, eight at a time.
    blocks: Vec<CandidateBlock>,
}

/// Eight candidates, each in one lane. A lane without one has no nearness.
#[derive(Clone, Copy, Default)]
struct CandidateBlock {
    /// From the centre.
    x: [f32; 8],
    y: [f32; 8],
    /// How much its nearness to the centre counts for it.
    nearness: [f32; 8],
    /// The square of its distance from the nearest that has been taken.
    clearance: f32x8,
}

/// In single precision and on a coarse lattice, so that the same site in other coordinates gives the same bits.
fn quantised(value: f64) -> f32 {
    // Adding this leaves 16 binary places.
    const SHIFT: f64 = 1.5 * (1u64 << 36) as f64;
    ((value + SHIFT) - SHIFT) as f32
}

impl NeighbourFinder {
    /// The group's corners, and then points that are near its centre but far from each other. So of a dense line
    /// only some are taken, and the lines beyond it are represented too. This is farthest-point sampling, weighted
    /// towards the centre.
    pub fn neighbours(&mut self, triangulation: &Triangulation, group: &Group) -> Neighbours {
        self.gather(triangulation, group);
        let mut neighbours = Vec::with_capacity(MAX_NEIGHBOURS);
        let mut next = Some(0);
        while let Some(taken) = next.filter(|_| neighbours.len() < MAX_NEIGHBOURS) {
            neighbours.push(self.candidates[taken]);
            let best = self.take(taken);
            // The corners are the first candidates.
            next = if neighbours.len() < group.corners.len() { Some(neighbours.len()) } else { best };
        }
        neighbours
    }

    /// Notes that a candidate is taken. Returns the one that then has the greatest clearance for its distance, unless
    /// all are at places already taken.
    fn take(&mut self, taken: usize) -> Option<usize> {
        // The lowest bits of each score make way for the index, so that one maximum finds both. Ties go to the nearest.
        const INDEX_MASK: u32 = 0xff;
        const _: () = assert!(MAX_CANDIDATES <= INDEX_MASK as usize);
        let (block, lane) = (&self.blocks[taken / 8], taken % 8);
        let (x, y) = (block.x[lane], block.y[lane]);
        let mut tags = u32x8::splat(INDEX_MASK) - u32x8::from([0, 1, 2, 3, 4, 5, 6, 7]);
        let mut best = f32x8::ZERO;
        for block in &mut self.blocks {
            let (east, north) = (f32x8::from(block.x) - x, f32x8::from(block.y) - y);
            block.clearance = block.clearance.fast_min(east * east + north * north);
            let score = block.clearance * f32x8::from(block.nearness);
            best = best.fast_max(f32x8::from_bits(score.to_bits() & u32x8::splat(!INDEX_MASK) | tags));
            tags -= u32x8::splat(8);
        }
        let best = best.to_bits().to_array().into_iter().max()?;
        (best > INDEX_MASK).then_some((INDEX_MASK - (best & INDEX_MASK)) as usize)
    }

    /// Lists the corners and then the nearest points, by walking outwards along the edges.
    fn gather(&mut self, triangulation: &Triangulation, group: &Group) {
        /// Of the edges at one vertex, only so many are followed. The apex of a stockpile may have thousands.
        const MAX_EDGES: usize = 64;
        let TriangleExtent { centre, radius } = TriangleExtent::of(triangulation.plan(group.seed));
        let offset = |v: VertexId| {
            let offset = (triangulation.point(v).xy() - centre) * (1.0 / radius);
            [quantised(offset.x), quantised(offset.y)]
        };
        let mark = group.seed.index() as u32 + 1;
        self.seen.resize(triangulation.vertex_count(), 0);
        self.queue.clear();
        self.candidates.clear();
        self.blocks.clear();
        for &v in &group.corners {
            self.seen[v] = mark;
            self.queue.push(Reverse((0, v)));
        }
        while let Some(Reverse((_, v))) = self.queue.pop() {
            let [x, y] = offset(v);
            let distance = (x * x + y * y).sqrt();
            let count = self.candidates.len();
            if count >= MAX_CANDIDATES || (count >= MIN_CANDIDATES && distance > REACH) {
                break;
            }
            self.candidates.push(v);
            self.blocks.resize(
                count / 8 + 1,
                CandidateBlock { clearance: f32x8::splat(f32::MAX), ..CandidateBlock::default() },
            );
            let (block, lane) = (&mut self.blocks[count / 8], count % 8);
            // The clearance is a square, so this is the square of a factor of 1 / (distance + 0.3)².
            block.nearness[lane] = (distance + 0.3).powi(-4);
            block.x[lane] = x;
            block.y[lane] = y;
            for spoke in triangulation.spokes(v).take(MAX_EDGES) {
                if std::mem::replace(&mut self.seen[spoke.to], mark) != mark {
                    let [x, y] = offset(spoke.to);
                    // A key of at least 1 keeps the corners, whose key is 0, in front.
                    self.queue.push(Reverse(((x * x + y * y).to_bits().max(1), spoke.to)));
                }
            }
        }
    }
}

/// Neighbours in a frame of their own, with the plane through three of them taken out.
///
/// The frame goes by the triangle and not by the axes, so a site that is turned has the same grain.
pub(super) struct Neighbourhood {
    pub count: usize,
    /// The first three span the plane. Their mean distance from the origin is 1.
    pub places: [[f32; 2]; MAX_NEIGHBOURS],
    /// For each, its barycentric coordinates in the first three.
    pub weights: [[f32; 3]; MAX_NEIGHBOURS],
    /// For each, its height above the plane, as a share of `relief`.
    pub residuals: [f32; MAX_NEIGHBOURS],
    /// The greatest distance of a point from the plane.
    pub relief: f64,
    centre: Xy,
    /// The frame's first axis, divided by its unit of length.
    axis: Xy,
    base: [Point; 3],
}

/// A place in a neighbourhood's own frame.
pub(super) struct LocalPlace {
    pub place: [f32; 2],
    /// Its barycentric coordinates in the three points that span the plane.
    pub weights: [f32; 3],
    /// The height of the plane there.
    pub plane: f64,
}

/// The index of the point that is greatest by some measure.
fn index_of_max(points: &[Point], measure: impl Fn(Xy) -> f64) -> usize {
    let mut best = 0;
    let mut max = f64::NEG_INFINITY;
    for (n, point) in points.iter().enumerate() {
        // On a grid there are ties, which rounding must not decide.
        let size = measure(point.xy());
        if size > max * (1.0 + 1e-6) {
            best = n;
            max = size;
        }
    }
    best
}

impl Neighbourhood {
    /// `None` if the neighbours are too few, or on one line.
    pub fn new(triangulation: &Triangulation, t: TriangleId, neighbours: &[VertexId]) -> Option<Self> {
        let count = neighbours.len();
        if count < MIN_NEIGHBOURS {
            return None;
        }
        let mut points = [Point::default(); MAX_NEIGHBOURS];
        let points = &mut points[..count];
        for (point, &v) in points.iter_mut().zip(neighbours) {
            *point = triangulation.point(v);
        }
        let plan @ [a, b, c] = triangulation.plan(t);
        let centre = TriangleExtent::of(plan).centre;
        let unit = points.iter().map(|point| (point.xy() - centre).length()).sum::<f64>() / count as f64;
        let sides = [b - a, c - b, a - c].map(|side| side.with_z(0.0));
        let longest = sides[index_of_max(&sides, Xy::length_squared)].xy();

        // Three points far apart keep all weights small, and with them the rounding.
        points.swap(0, index_of_max(points, |place| (place - centre).length_squared()));
        let first = points[0].xy();
        points.swap(1, index_of_max(points, |place| (place - first).length_squared()));
        let along = points[1].xy() - first;
        points.swap(2, index_of_max(points, |place| along.cross(place - first).abs()));
        if along.cross(points[2].xy() - first).abs() <= COLLINEAR_SHARE * along.length_squared() {
            return None;
        }
        let mut neighbourhood = Self {
            count,
            places: [[0.0; 2]; MAX_NEIGHBOURS],
            weights: [[0.0; 3]; MAX_NEIGHBOURS],
            residuals: [0.0; MAX_NEIGHBOURS],
            relief: 0.0,
            centre,
            axis: longest / (longest.length() * unit),
            base: [points[0], points[1], points[2]],
        };
        let mut residuals = [0.0; MAX_NEIGHBOURS];
        for (n, point) in points.iter().enumerate() {
            let local = neighbourhood.local(point.xy());
            neighbourhood.places[n] = local.place;
            neighbourhood.weights[n] = local.weights;
            residuals[n] = point.z - local.plane;
            neighbourhood.relief = neighbourhood.relief.max(residuals[n].abs());
        }
        if neighbourhood.relief > 0.0 {
            neighbourhood.residuals = residuals.map(|residual| (residual / neighbourhood.relief) as f32);
        }
        Some(neighbourhood)
    }

    /// The unit vector at an angle from the frame's first axis.
    pub fn direction(&self, angle: f32) -> Xy {
        let (sin, cos) = f64::from(angle).sin_cos();
        (self.axis * cos + self.axis.perpendicular() * sin) / self.axis.length()
    }

    pub fn local(&self, place: Xy) -> LocalPlace {
        let [a, b, c] = self.base;
        let first = (b - a).xy();
        let second = (c - a).xy();
        let offset = place - a.xy();
        let [v, w] = [offset.cross(second), first.cross(offset)].map(|area| area / first.cross(second));
        let from_centre = place - self.centre;
        LocalPlace {
            place: [quantised(self.axis.dot(from_centre)), quantised(self.axis.cross(from_centre))],
            weights: [1.0 - quantised(v) - quantised(w), quantised(v), quantised(w)],
            plane: a.z + v * (b.z - a.z) + w * (c.z - a.z),
        }
    }
}
