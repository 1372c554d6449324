//! Cutting a triangulation to an outline.
//!
//! Triangles that no ring touches are kept or dropped whole. The others are triangulated again with their patches'
//! borders and the rings as constraints, and each region between constraints is then kept or dropped.
//!
//! Which patch a region belongs to follows from the constraints around it, and never from where it lies: among slivers,
//! and just outside the border, rounding would make that the wrong one.

use super::inserter::ConstraintInserter;
use crate::geometry::predicates::{TriangleShape, orient};
use crate::geometry::{CORNERS, Point, Ring, Weights, Xy, barycentric_weights, centroid, rounding};
use crate::triangulation::cdt::{Cdt, FaceHandle, regions_around};
use crate::triangulation::{HalfEdgeId, Locator, TriangleId, Triangulation, VertexId};
use spade::Triangulation as _;
use spade::handles::FixedVertexHandle as Handle;
use std::collections::{HashMap, HashSet};
use std::sync::Arc;

/// Where a triangle of a clipped triangulation comes from.
#[derive(Debug, Clone, Copy)]
pub(crate) struct ParentTriangle {
    pub triangle: TriangleId,
    /// If it is only a part: which of the parent's patches it lies in.
    pub sector: Option<u8>,
}

/// What is left of a triangulation within an outline.
pub(crate) struct Clipped {
    pub triangulation: Triangulation,
    /// For each triangle, where it comes from.
    pub parents: Vec<ParentTriangle>,
    /// The weights of a triangle's corners in its parent, where that is too thin for their rounded places to tell.
    pub weights: HashMap<TriangleId, [Weights; 3]>,
    /// Some of what is wanted lies beyond the triangulation.
    pub reaches_beyond: bool,
}

/// What clipping needs to know of the surface over the triangles.
pub(crate) trait SurfaceHeights {
    /// The point at which the triangle's three patches meet, if it has three.
    fn centre(&self, t: TriangleId) -> Option<Point>;
    /// The surface's height at these weights of a triangle's corners.
    fn height(&self, t: TriangleId, at: Weights) -> f64;
}

/// A patch of a triangle that a ring touches.
struct CutPatch {
    triangle: TriangleId,
    sector: u8,
    /// Counter-clockwise.
    corners: [Handle; 3],
    /// Those of the corners, in the triangle.
    weights: [Weights; 3],
    /// For each side, its edges before the rings are inserted. There are several if another component touches it.
    sides: [Vec<[Handle; 2]>; 3],
}

/// A patch once the rings are inserted.
struct PatchParts {
    /// The sets of its faces that no ring separates.
    regions: Vec<Vec<FaceHandle>>,
    /// For each vertex on its sides, the weights in the triangle of the place for which it stands.
    on_sides: HashMap<Handle, Weights>,
}

/// Gives each new vertex its height from the fattest of its parent triangles, which is the most accurate.
struct NewHeights<'a> {
    points: &'a mut [Point],
    first_new: usize,
    /// For each new vertex, the altitude of the parent that gave it its height.
    altitudes: Vec<f64>,
}

impl<'a> NewHeights<'a> {
    fn new(points: &'a mut [Point], first_new: usize) -> Self {
        Self { altitudes: vec![f64::NEG_INFINITY; points.len() - first_new], points, first_new }
    }

    /// Takes the height if the vertex is new, and this parent is its fattest so far.
    fn offer(&mut self, v: VertexId, altitude: f64, height: impl FnOnce() -> f64) {
        if let Some(new) = v.index().checked_sub(self.first_new)
            && self.altitudes[new] < altitude
        {
            self.points[v].z = height();
            self.altitudes[new] = altitude;
        }
    }
}

/// The count of a ring's sides. A ring of two corners is a single cut.
fn side_count(ring: &[Xy]) -> usize {
    if ring.len() == 2 { 1 } else { ring.len() }
}

/// Makes every side of the rings a chain of edges. The new vertices have no true height yet.
fn insert_rings(inserter: &mut ConstraintInserter, rings: &[&[Xy]]) -> Option<()> {
    for ring in rings {
        let corners: Vec<_> =
            ring.iter().map(|corner| inserter.insert_corner(corner.with_z(0.0))).collect::<Option<_>>()?;
        for n in 0..side_count(ring) {
            inserter.insert_segment([corners[n], corners[(n + 1) % corners.len()]])?;
        }
    }
    Some(())
}

fn face_plan(cdt: &Cdt, face: FaceHandle) -> [Xy; 3] {
    cdt.face(face).positions().map(|position| Xy::new(position.x, position.y))
}

/// The place that tells most surely on which side of the rings a region is: the centroid of its fattest face.
fn interior_place(cdt: &Cdt, region: &[FaceHandle]) -> Xy {
    let plans = region.iter().map(|&face| face_plan(cdt, face));
    let fattest = plans.max_by(|&a, &b| TriangleShape::of(a).altitude.total_cmp(&TriangleShape::of(b).altitude));
    centroid(fattest.expect("a region has a face"))
}

impl CutPatch {
    /// Makes the sides of a patch constraints.
    fn insert(
        inserter: &mut ConstraintInserter,
        triangle: TriangleId,
        sector: u8,
        corners: [Handle; 3],
        weights: [Weights; 3],
    ) -> Option<Self> {
        let mut side =
            |m: usize| Some(inserter.insert_segment([corners[m], corners[(m + 1) % 3]])?.as_chunks().0.to_vec());
        Some(Self { triangle, sector, corners, weights, sides: [side(0)?, side(1)?, side(2)?] })
    }

    /// Its faces are those on the left of its sides, and all that they reach without crossing a side.
    /// Marks them in `is_in_patch`, which has a flag for each face.
    fn parts(&self, inserter: &ConstraintInserter, is_in_patch: &mut [bool]) -> Option<PatchParts> {
        let cdt = &*inserter.cdt;
        let mut on_sides = HashMap::new();
        let mut border = HashSet::new();
        let mut seeds = Vec::new();
        for m in 0..3 {
            let [start, end] = [m, (m + 1) % 3].map(|n| inserter.place(self.corners[n]));
            let [first, last] = [m, (m + 1) % 3].map(|n| self.weights[n]);
            for [from, to] in self.sides[m].iter().flat_map(|&ends| inserter.subsegments(ends)) {
                let share =
                    ((inserter.place(from) - start).dot(end - start) / (end - start).length_squared()).clamp(0.0, 1.0);
                on_sides.insert(from, std::array::from_fn(|n| first[n] + share * (last[n] - first[n])));
                let edge = cdt.get_edge_from_neighbors(from, to)?;
                border.insert(edge.fix());
                seeds.push(edge.face().as_inner()?);
            }
        }
        let mut regions = Vec::new();
        while let Some(seed) = seeds.pop() {
            let mut region = Vec::new();
            let mut stack = vec![seed];
            while let Some(face) = stack.pop() {
                if std::mem::replace(&mut is_in_patch[face.index()], true) {
                    continue;
                }
                region.push(face.fix());
                for edge in face.adjacent_edges().into_iter().filter(|edge| !border.contains(&edge.fix())) {
                    // Beyond a ring lies another region of the same patch.
                    let list = if edge.is_constraint_edge() { &mut seeds } else { &mut stack };
                    list.push(edge.rev().face().as_inner()?);
                }
            }
            if !region.is_empty() {
                regions.push(region);
            }
        }
        Some(PatchParts { regions, on_sides })
    }
}

impl PatchParts {
    /// The weights in the triangle `plan` of one of the patch's vertices, unless they are simply those of its place.
    /// So the patch is never evaluated outside its triangle, where a sliver's polynomial soon grows beyond all bounds.
    fn corrected_weights(&self, vertex: Handle, place: Xy, plan: [Xy; 3]) -> Option<Weights> {
        let own = barycentric_weights(place, plan);
        let corrected = self.on_sides.get(&vertex).copied().unwrap_or_else(|| {
            let inside = own.map(|weight| weight.max(0.0));
            inside.map(|weight| weight / inside.iter().sum::<f64>())
        });
        (0..3).any(|n| (own[n] - corrected[n]).abs() > rounding::WEIGHT_SLACK).then_some(corrected)
    }
}

impl Triangulation {
    /// For each triangle, whether a ring comes within about `margin` of it.
    fn touched_by(&self, locator: &Locator, rings: &[&[Xy]], margin: f64) -> Vec<bool> {
        let mut touched = vec![false; self.triangle_count()];
        for ring in rings {
            for n in 0..side_count(ring) {
                for t in locator.near_segment(self, [ring[n], ring[(n + 1) % ring.len()]], margin) {
                    touched[t] = true;
                }
            }
        }
        touched
    }

    /// Makes edges of the `cut` triangles' sides and of the seams between their patches, so no part straddles one.
    fn insert_patches(
        &self,
        inserter: &mut ConstraintInserter,
        cut: &[TriangleId],
        surface: &impl SurfaceHeights,
    ) -> Option<Vec<CutPatch>> {
        let mut patches = Vec::new();
        for &t in cut {
            let [a, b, c] = self.corners(t).map(|corner| inserter.insert_vertex(corner));
            let corners = [a?, b?, c?];
            let Some(centre) = surface.centre(t).and_then(|centre| inserter.insert_vertex(centre)) else {
                patches.push(CutPatch::insert(inserter, t, 0, corners, CORNERS)?);
                continue;
            };
            for (m, next) in [(0, 1), (1, 2), (2, 0)] {
                let weights = [CORNERS[m], CORNERS[next], [1.0 / 3.0; 3]];
                patches.push(CutPatch::insert(inserter, t, m as u8, [corners[m], corners[next], centre], weights)?);
            }
        }
        Some(patches)
    }

    /// Whether each triangle that no ring touches is wanted. Such triangles agree if they share a vertex.
    fn wanted_whole(&self, touched: &[bool], is_wanted: &impl Fn(Xy) -> bool) -> Vec<bool> {
        let mut verdicts = vec![None; self.vertex_count()];
        let mut classify = |t: TriangleId| {
            let [a, b, c] = self.vertices(t);
            let verdict =
                verdicts[a].or(verdicts[b]).or(verdicts[c]).unwrap_or_else(|| is_wanted(centroid(self.plan(t))));
            for v in [a, b, c] {
                verdicts[v] = Some(verdict);
            }
            verdict
        };
        self.triangles().map(|t| !touched[t] && classify(t)).collect()
    }

    /// The part where `is_wanted` holds, which may change only at the rings. Each new triangle lies within one patch.
    /// `None` if the rings' crossings cannot be resolved.
    pub fn clipped(
        &self,
        locator: &Locator,
        rings: &[&Ring],
        is_wanted: impl Fn(Xy) -> bool,
        surface: &impl SurfaceHeights,
        snap: f64,
    ) -> Option<Clipped> {
        let rings: Vec<_> = rings.iter().map(|ring| ring.corners()).collect();
        self.clipped_along(locator, &rings, is_wanted, surface, snap)
    }

    /// The same for cuts that run along the axes. The vertices on a cut have exactly its x or y.
    pub fn clipped_axis_aligned(
        &self,
        locator: &Locator,
        cuts: &[[Xy; 2]],
        is_wanted: impl Fn(Xy) -> bool,
        surface: &impl SurfaceHeights,
        snap: f64,
    ) -> Option<Clipped> {
        let rings: Vec<_> = cuts.iter().map(|cut| &cut[..]).collect();
        let mut clipped = self.clipped_along(locator, &rings, is_wanted, surface, snap)?;
        let part = &mut clipped.triangulation;
        let validity = part.debug_validity();
        let border: Vec<VertexId> = part.border().map(|h| part.origin(h)).collect();
        for (v, [a, b]) in border.into_iter().flat_map(|v| cuts.iter().map(move |&cut| (v, cut))) {
            let old = part.point(v);
            let nearest = Xy::new(old.x.clamp(a.x.min(b.x), a.x.max(b.x)), old.y.clamp(a.y.min(b.y), a.y.max(b.y)));
            let stays_oriented = |h: HalfEdgeId| {
                let [p, q] = part.ends(h.next());
                orient(nearest, p.xy(), q.xy()) > 0.0
            };
            if (nearest - old.xy()).length_squared() <= 4.0 * snap * snap && part.fan(v).all(stays_oriented) {
                Arc::make_mut(&mut part.points)[v] = nearest.with_z(old.z);
            }
        }
        part.debug_check(validity);
        Some(clipped)
    }

    /// Whether a wanted region of `cdt` that belongs to no patch has more than a sliver outside this triangulation.
    fn reaches_beyond(
        &self,
        locator: &Locator,
        cdt: &Cdt,
        is_in_patch: &[bool],
        is_wanted: &impl Fn(Xy) -> bool,
        snap: f64,
    ) -> bool {
        let is_beyond = |&face: &FaceHandle| {
            let plan = face_plan(cdt, face);
            TriangleShape::of(plan).altitude > 4.0 * snap && locator.locate(self, centroid(plan)).is_none()
        };
        let others = regions_around(cdt, cdt.fixed_inner_faces().filter(|face| !is_in_patch[face.index()]));
        others.iter().any(|region| is_wanted(interior_place(cdt, region)) && region.iter().any(is_beyond))
    }

    fn clipped_along(
        &self,
        locator: &Locator,
        rings: &[&[Xy]],
        is_wanted: impl Fn(Xy) -> bool,
        surface: &impl SurfaceHeights,
        snap: f64,
    ) -> Option<Clipped> {
        let touched = self.touched_by(locator, rings, 4.0 * snap);
        let wanted = self.wanted_whole(&touched, &is_wanted);
        let mut parents = Vec::with_capacity(self.triangle_count());
        parents
            .extend(self.triangles().filter(|&t| wanted[t]).map(|triangle| ParentTriangle { triangle, sector: None }));
        let mut kept = self.select(|t| wanted[t]);
        let cut: Vec<_> = self.triangles().filter(|&t| touched[t]).collect();
        // With capacity for the new vertices, so that the list is not doubled for them.
        let mut points = Vec::with_capacity(self.points.len() + 4 * cut.len());
        points.extend_from_slice(&self.points);
        let mut gap_vertices: Vec<_> = cut.iter().flat_map(|&t| self.vertices(t)).collect();
        gap_vertices.sort_unstable();
        gap_vertices.dedup();
        // The old border needs no constraints, since nothing is joined to it.
        let is_rim = |h: &HalfEdgeId| self.twin(parents[h.triangle()].triangle.half_edges()[h.side()]).is_some();
        let mut gaps = kept.triangulate_gaps(&points, &gap_vertices, kept.open_sides().filter(is_rim));

        // The patches' own sides must stay exactly where they are, so only the rings snap.
        let mut inserter = ConstraintInserter::new(&mut gaps.cdt, &mut points, 0.0);
        let patches = self.insert_patches(&mut inserter, &cut, surface)?;
        let first_new = inserter.points.len();
        inserter.snap = snap;
        insert_rings(&mut inserter, rings)?;
        let mut is_in_patch = vec![false; inserter.cdt.num_all_faces()];
        let parts: Vec<_> =
            patches.iter().map(|patch| patch.parts(&inserter, &mut is_in_patch)).collect::<Option<_>>()?;

        let cdt = &gaps.cdt;
        let mut faces = Vec::new();
        let mut weights = HashMap::new();
        let mut new_heights = NewHeights::new(&mut points, first_new);
        for (patch, parts) in patches.iter().zip(&parts) {
            let plan = self.plan(patch.triangle);
            let altitude = TriangleShape::of(plan).altitude;
            for &face in parts.regions.iter().filter(|region| is_wanted(interior_place(cdt, region))).flatten() {
                let corners = cdt.face(face).vertices();
                let places = face_plan(cdt, face);
                let corrected = [0, 1, 2].map(|n| parts.corrected_weights(corners[n].fix(), places[n], plan));
                let at = [0, 1, 2].map(|n| corrected[n].unwrap_or_else(|| barycentric_weights(places[n], plan)));
                if corrected.iter().any(Option::is_some) {
                    weights.insert(TriangleId::new(parents.len()), at);
                }
                for (corner, at) in corners.into_iter().zip(at) {
                    new_heights.offer(corner.data().id, altitude, || surface.height(patch.triangle, at));
                }
                parents.push(ParentTriangle { triangle: patch.triangle, sector: Some(patch.sector) });
                faces.push(face);
            }
        }
        let reaches_beyond = self.reaches_beyond(locator, cdt, &is_in_patch, &is_wanted, snap);

        let first_cut = kept.origins.len();
        kept.attach_faces(&gaps, &faces)?;
        // Where the surface touches itself, spade has one vertex for the two at that place.
        for h in (first_cut..kept.origins.len()).map(HalfEdgeId::new) {
            let is_there = |&v: &VertexId| points[v].xy() == points[kept.origins[h]].xy();
            if let Some(own) = self.vertices(parents[h.triangle()].triangle).into_iter().find(is_there) {
                kept.origins[h] = own;
            }
        }
        let triangulation = Self::from_partial(&points, kept).debug_checked(self.debug_validity_in_plan());
        Some(Clipped { triangulation, parents, weights, reaches_beyond })
    }
}
