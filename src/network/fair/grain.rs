//! Turning the data's edges along the grain of the ground, and choosing those that refinement must keep.
//!
//! A bank that is shot in cross-sections is a set of long edges from one section to the next. The Delaunay
//! triangulation may not have them, and refinement would flip them away.

use crate::geometry::{Point, Xy};
use crate::network::guide::{Estimate, Guide};
use crate::triangulation::{HalfEdgeId, LineEdges, TriangleId, Triangulation, VertexId, edge_key};

/// Edges are flipped and kept only where the grain is at least this strong.
const MIN_GRAIN: f64 = 0.3;
/// An edge agrees with the guide if its middle is within this many standard errors of it. Tuned: with more, kept edges
/// show as ribs.
const MAX_DISAGREEMENT: f64 = 1.5;
/// A flip must bring the edge nearer to the guide by this many standard errors.
const MIN_GAIN: f64 = 0.5;
/// The two diagonals must cross no nearer to an end of either than this share of it.
const END_SHARE: f64 = 0.03;
/// A flip is a small step if the sine between the two diagonals is below this.
const SMALL_STEP_SINE: f64 = 0.25;
/// A small step needs no gain where the grain is stronger than this.
const SMALL_STEP_GRAIN: f64 = 0.8;
/// Each pass can turn an edge on by one point. This many end the flipping in any case.
const MAX_PASSES: usize = 40;

/// An edge by its ends, the lower first, which stay the same while the half-edges around it move.
type Edge = [VertexId; 2];

/// Where an edge crosses the other diagonal of its two triangles.
struct Crossing {
    edge: Edge,
    /// The ends of the other diagonal.
    other: Edge,
    place: Xy,
    /// The height of the edge there, and that of the other diagonal.
    heights: [f64; 2],
    /// Unit vectors along both.
    directions: [Xy; 2],
}

fn edge_of(triangulation: &Triangulation, h: HalfEdgeId) -> Edge {
    edge_key([triangulation.origin(h), triangulation.target(h)])
}

/// The one or two triangles at an edge.
fn triangles_at(triangulation: &Triangulation, h: HalfEdgeId) -> impl Iterator<Item = TriangleId> + use<> {
    [Some(h), triangulation.twin(h)].into_iter().flatten().map(HalfEdgeId::triangle)
}

/// The corners opposite an inner edge.
fn other_diagonal(triangulation: &Triangulation, h: HalfEdgeId) -> Option<Edge> {
    Some(edge_key([h, triangulation.twin(h)?].map(|half| triangulation.origin(half.previous()))))
}

impl Crossing {
    /// `None` if the edge cannot be flipped, or only into a sliver.
    fn at(triangulation: &Triangulation, h: HalfEdgeId) -> Option<Self> {
        let edge = edge_of(triangulation, h);
        let other = other_diagonal(triangulation, h)?;
        let [[a, b], [c, d]] = [edge, other].map(|ends| ends.map(|v| triangulation.point(v)));
        let run = (b - a).xy();
        let other_run = (d - c).xy();
        let offset = (c - a).xy();
        // How far along each diagonal they cross.
        let shares = [offset.cross(other_run), offset.cross(run)].map(|area| area / run.cross(other_run));
        let on_edge = a + (b - a) * shares[0];
        let on_other = c + (d - c) * shares[1];
        let is_central = shares.iter().all(|share| (END_SHARE..=1.0 - END_SHARE).contains(share));
        let directions = [run, other_run].map(|run| run / run.length());
        is_central.then_some(Self { edge, other, place: on_edge.xy(), heights: [on_edge.z, on_other.z], directions })
    }

    /// By how much the other diagonal is nearer to the guide, if the edge is to be flipped.
    fn gain(&self, estimate: Estimate) -> Option<f64> {
        let [own, other] = self.heights.map(|height| (height - estimate.height).abs());
        let min_gain = MIN_GAIN * estimate.standard_error;
        let [run, other_run] = self.directions;
        let [misalignment, other_misalignment] =
            self.directions.map(|direction| direction.cross(estimate.direction).abs());
        // Between dense lines an edge must turn by many small steps, and one alone shows no gain. There the direction
        // itself decides, as long as the heights do not speak against it.
        let is_small_step = run.cross(other_run).abs() < SMALL_STEP_SINE && estimate.grain > SMALL_STEP_GRAIN;
        let is_better_aligned = is_small_step && other_misalignment < misalignment && other - own <= min_gain;
        (own - other > min_gain || is_better_aligned).then_some(own - other)
    }
}

/// What has been done to follow the grain.
#[derive(Default)]
pub(super) struct Alignment {
    /// The edges that refinement may halve, but not flip.
    pub kept: LineEdges,
    /// The triangles at those edges and at the flipped ones, perhaps several times each.
    pub changed_triangles: Vec<TriangleId>,
}

/// Flips edges of the triangulation for which the guide was made, though never the breaklines.
pub(super) fn align(triangulation: &mut Triangulation, lines: &LineEdges, guide: &Guide) -> Alignment {
    let mut has_grain = vec![false; triangulation.triangle_count()];
    for t in guide.triangles_with_grain(MIN_GRAIN) {
        has_grain[t] = true;
    }
    let mut aligner = Aligner { triangulation, lines, guide, has_grain, changed: Vec::new() };
    aligner.flip();
    let kept = aligner.edges_to_keep();
    let mut changed_triangles = aligner.changed;
    changed_triangles.extend(kept.iter().flat_map(|&h| triangles_at(triangulation, h)));
    Alignment { kept: kept.into_iter().map(|h| edge_of(triangulation, h)).collect(), changed_triangles }
}

/// The data's triangulation, while its edges are turned.
struct Aligner<'a> {
    triangulation: &'a mut Triangulation,
    lines: &'a LineEdges,
    guide: &'a Guide,
    /// For each triangle, whether the guide may find a grain in it.
    has_grain: Vec<bool>,
    /// The triangles that flips have changed.
    changed: Vec<TriangleId>,
}

impl Aligner<'_> {
    /// One half of each edge of the triangles with a grain, but for the breaklines.
    fn free_edges(&self) -> Vec<HalfEdgeId> {
        let triangulation = &*self.triangulation;
        let has_grain = |h: HalfEdgeId| self.has_grain[h.triangle()];
        let sides = triangulation.triangles().filter(|&t| self.has_grain[t]).flat_map(|t| t.half_edges());
        sides
            .filter(|&h| triangulation.twin(h).is_none_or(|twin| h < twin || !has_grain(twin)))
            .filter(|&h| !self.lines.contains(&edge_of(triangulation, h)))
            .collect()
    }

    /// Flips the edges whose other diagonal is nearer to the guide.
    fn flip(&mut self) {
        let mut pending = self.free_edges();
        for _ in 0..MAX_PASSES {
            let crossings: Vec<Crossing> =
                pending.iter().filter_map(|&h| Crossing::at(self.triangulation, h)).collect();
            let places: Vec<Xy> = crossings.iter().map(|crossing| crossing.place).collect();
            let estimates = self.guide.estimates(&places, MIN_GRAIN);
            let mut gains: Vec<(f64, &Crossing)> = crossings
                .iter()
                .zip(estimates)
                .filter_map(|(crossing, estimate)| Some((crossing.gain(estimate?)?, crossing)))
                .collect();
            gains.sort_by(|a, b| b.0.total_cmp(&a.0));

            let mut around_flips = Vec::new();
            for (_, crossing) in gains {
                // An earlier flip may have changed its triangles, and then it waits for the next pass.
                let h = self.triangulation.half_edge(crossing.edge);
                if let Some(h) = h.filter(|&h| other_diagonal(self.triangulation, h) == Some(crossing.other)) {
                    around_flips.extend(self.triangulation.flip(h).map(|side| edge_of(self.triangulation, side)));
                    for t in triangles_at(self.triangulation, h) {
                        self.has_grain[t] = true;
                        self.changed.push(t);
                    }
                }
            }
            around_flips.sort_unstable();
            around_flips.dedup();
            around_flips.retain(|edge| !self.lines.contains(edge));
            pending = around_flips.into_iter().filter_map(|edge| self.triangulation.half_edge(edge)).collect();
        }
    }

    /// The edges that lie along the ground, where the direction matters.
    ///
    /// An edge is *confirmed* if its middle agrees with the guide. It is kept if the guide is decisive there, or at
    /// another confirmed edge of its triangles: so the edge of a bank is kept together with its slope.
    fn edges_to_keep(&self) -> Vec<HalfEdgeId> {
        let triangulation = &*self.triangulation;
        let edges = self.free_edges();
        let middles: Vec<Point> =
            edges.iter().map(|&h| triangulation.ends(h)).map(|[a, b]| a + (b - a) / 2.0).collect();
        let places: Vec<Xy> = middles.iter().map(|middle| middle.xy()).collect();
        let estimates = self.guide.estimates(&places, MIN_GRAIN);

        let mut confirmed = Vec::new();
        let mut is_decided = vec![false; triangulation.triangle_count()];
        for ((&h, middle), estimate) in edges.iter().zip(middles).zip(estimates) {
            if let Some(estimate) = estimate
                && (middle.z - estimate.height).abs() <= MAX_DISAGREEMENT * estimate.standard_error
            {
                confirmed.push(h);
                if estimate.is_decisive {
                    for t in triangles_at(triangulation, h) {
                        is_decided[t] = true;
                    }
                }
            }
        }
        confirmed.retain(|&h| triangles_at(triangulation, h).any(|t| is_decided[t]));
        confirmed
    }
}

/// The height towards which an added vertex is pulled, where the flat triangle under it has the height `flat`.
///
/// Where there is a grain, the flat triangles have been turned along the ground, and the guide is followed only
/// as far as it clearly differs from them. Its small waves would show as ribs.
pub(super) fn target_height(estimate: Estimate, flat: f64) -> f64 {
    let difference = estimate.height - flat;
    // A difference well above the root of this is kept nearly whole, and one well below it is nearly dropped.
    let shrinkage = 2.0 * estimate.grain * estimate.standard_error.powi(2);
    if shrinkage > 0.0 { flat + difference.powi(3) / (difference.powi(2) + shrinkage) } else { estimate.height }
}
