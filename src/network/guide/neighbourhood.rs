//! The points from which the ground over a group of triangles is estimated.

use super::groups::{Group, Spread};
use crate::geometry::{Point, Xy};
use crate::triangulation::{TriangleId, Triangulation, VertexId};
use std::cmp::Reverse;
use std::collections::BinaryHeap;
use wide::{f32x8, u32x8};

/// The most points of a neighbourhood. The cost of a model grows with the cube of this.
pub(super) const MOST: usize = 32;
/// With fewer, three go to the plane and too few remain to tell one model from another.
const FEWEST: usize = 10;
/// They are chosen from the nearest points: from the first count at least, and from the second at most.
const CANDIDATES: [usize; 2] = [48, 250];
/// Between those counts, candidates are taken to this multiple of the corners' mean distance from the centre.
const REACH: f32 = 4.0;
/// Points in a strip narrower than this share of its length are on one line.
const IN_LINE: f64 = 1e-3;

/// The vertices of a neighbourhood.
pub(super) type Neighbours = Vec<VertexId>;

/// Finds neighbours, and keeps its memory from one group to the next.
#[derive(Default)]
pub(super) struct Finder {
    /// By squared distance, as bits, which sort as positive numbers do.
    queue: BinaryHeap<Reverse<(u32, VertexId)>>,
    /// For each vertex, one more than the first triangle of the last group for which it was queued.
    seen: Vec<u32>,
    candidates: Vec<VertexId>,
    /// The candidates again, eight at a time.
    blocks: Vec<Block>,
}

/// Eight candidates, each in one lane. A lane without one has no nearness.
#[derive(Clone, Copy, Default)]
struct Block {
    /// From the centre.
    x: [f32; 8],
    y: [f32; 8],
    /// How much its nearness to the centre counts for it.
    nearness: [f32; 8],
    /// The square of its distance from the nearest that has been taken.
    clearance: f32x8,
}

/// In single precision and on a coarse lattice, so that the same site in other coordinates gives the same bits.
fn coarse(value: f64) -> f32 {
    // Adding this leaves 16 binary places.
    const SHIFT: f64 = 1.5 * (1u64 << 36) as f64;
    ((value + SHIFT) - SHIFT) as f32
}

impl Finder {
    /// The group's corners, and then points that are near its centre but far from each other. So of a dense line
    /// only some are taken, and the lines beyond it have their say.
    pub fn neighbours(&mut self, triangulation: &Triangulation, group: &Group) -> Neighbours {
        self.gather(triangulation, group);
        let mut neighbours = Vec::with_capacity(MOST);
        let mut next = Some(0);
        while let Some(taken) = next.filter(|_| neighbours.len() < MOST) {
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
        // The lowest bits of each merit make way for the index, so that one maximum finds both. Ties go to the nearest.
        const INDEX: u32 = 0xff;
        const _: () = assert!(CANDIDATES[1] <= INDEX as usize);
        let (x, y) = (self.blocks[taken / 8].x[taken % 8], self.blocks[taken / 8].y[taken % 8]);
        let mut tags = u32x8::splat(INDEX) - u32x8::from([0, 1, 2, 3, 4, 5, 6, 7]);
        let mut best = f32x8::ZERO;
        for block in &mut self.blocks {
            let (east, north) = (f32x8::from(block.x) - x, f32x8::from(block.y) - y);
            block.clearance = block.clearance.fast_min(east * east + north * north);
            let merit = block.clearance * f32x8::from(block.nearness);
            best = best.fast_max(f32x8::from_bits(merit.to_bits() & u32x8::splat(!INDEX) | tags));
            tags -= u32x8::splat(8);
        }
        let best = best.to_bits().to_array().into_iter().max()?;
        (best > INDEX).then_some((INDEX - (best & INDEX)) as usize)
    }

    /// Lists the corners and then the nearest points, by walking outwards along the edges.
    fn gather(&mut self, triangulation: &Triangulation, group: &Group) {
        /// Of the edges at one vertex, only so many are followed. The top of a heap may have thousands.
        const MOST_EDGES: usize = 64;
        let Spread { centre, radius } = Spread::of(triangulation.plan(group.first));
        let offset = |v: VertexId| {
            let offset = (triangulation.point(v).xy() - centre) * (1.0 / radius);
            [coarse(offset.x), coarse(offset.y)]
        };
        let mark = group.first.index() as u32 + 1;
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
            if count >= CANDIDATES[1] || count >= CANDIDATES[0] && distance > REACH {
                break;
            }
            self.candidates.push(v);
            self.blocks.resize(count / 8 + 1, Block { clearance: f32x8::splat(f32::MAX), ..Block::default() });
            let (block, lane) = (&mut self.blocks[count / 8], count % 8);
            // The clearance is a square, so this is the square of a factor of 1 / (distance + 0.3)².
            (block.x[lane], block.y[lane], block.nearness[lane]) = (x, y, (distance + 0.3).powi(-4));
            for spoke in triangulation.spokes(v).take(MOST_EDGES) {
                if std::mem::replace(&mut self.seen[spoke.to], mark) != mark {
                    let [x, y] = offset(spoke.to);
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
    pub places: [[f32; 2]; MOST],
    /// For each, its weights in the first three.
    pub weights: [[f32; 3]; MOST],
    /// For each, its height above the plane, as a share of `relief`.
    pub residuals: [f32; MOST],
    /// The greatest distance of a point from the plane.
    pub relief: f64,
    centre: Xy,
    /// The frame's first axis, divided by its unit of length.
    axis: Xy,
    base: [Point; 3],
}

/// A place as a neighbourhood has it.
pub(super) struct Local {
    pub place: [f32; 2],
    pub weights: [f32; 3],
    /// The height of the plane there.
    pub plane: f64,
}

/// The index of the point that is greatest by some measure.
fn greatest(points: &[Point], measure: impl Fn(Xy) -> f64) -> usize {
    let (mut best, mut most) = (0, f64::NEG_INFINITY);
    for (n, point) in points.iter().enumerate() {
        // On a grid there are ties, which rounding must not decide.
        let size = measure(point.xy());
        if size > most * (1.0 + 1e-6) {
            (best, most) = (n, size);
        }
    }
    best
}

impl Neighbourhood {
    /// `None` if the neighbours are too few, or on one line.
    pub fn new(triangulation: &Triangulation, t: TriangleId, neighbours: &[VertexId]) -> Option<Self> {
        let count = Some(neighbours.len()).filter(|&count| count >= FEWEST)?;
        let mut points = [Point::default(); MOST];
        let points = &mut points[..count];
        for (point, &v) in points.iter_mut().zip(neighbours) {
            *point = triangulation.point(v);
        }
        let plan @ [a, b, c] = triangulation.plan(t);
        let centre = Spread::of(plan).centre;
        let unit = points.iter().map(|point| (point.xy() - centre).length()).sum::<f64>() / count as f64;
        let sides = [b - a, c - b, a - c].map(|side| side.at(0.0));
        let longest = sides[greatest(&sides, Xy::square)].xy();

        // Three points far apart keep all weights small, and with them the rounding.
        points.swap(0, greatest(points, |place| (place - centre).square()));
        let first = points[0].xy();
        points.swap(1, greatest(points, |place| (place - first).square()));
        let along = points[1].xy() - first;
        points.swap(2, greatest(points, |place| along.cross(place - first).abs()));
        if along.cross(points[2].xy() - first).abs() <= IN_LINE * along.square() {
            return None;
        }
        let mut neighbourhood = Self {
            count,
            places: [[0.0; 2]; MOST],
            weights: [[0.0; 3]; MOST],
            residuals: [0.0; MOST],
            relief: 0.0,
            centre,
            axis: longest / (longest.length() * unit),
            base: [points[0], points[1], points[2]],
        };
        let mut residuals = [0.0; MOST];
        for (n, point) in points.iter().enumerate() {
            let local = neighbourhood.local(point.xy());
            (neighbourhood.places[n], neighbourhood.weights[n]) = (local.place, local.weights);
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
        (self.axis * cos + self.axis.left() * sin) / self.axis.length()
    }

    pub fn local(&self, place: Xy) -> Local {
        let [a, b, c] = self.base;
        let (first, second, offset) = ((b - a).xy(), (c - a).xy(), place - a.xy());
        let [v, w] = [offset.cross(second), first.cross(offset)].map(|area| area / first.cross(second));
        let from_centre = place - self.centre;
        Local {
            place: [coarse(self.axis.dot(from_centre)), coarse(self.axis.cross(from_centre))],
            weights: [1.0 - coarse(v) - coarse(w), coarse(v), coarse(w)],
            plane: a.z + v * (b.z - a.z) + w * (c.z - a.z),
        }
    }
}
