//! Cutting a triangulation to an outline.
//!
//! Triangles that no ring touches are kept or dropped whole. The others are triangulated again with their patches'
//! borders and the rings as constraints, and each region between constraints is then kept or dropped.
//!
//! Which patch a region belongs to follows from the constraints around it, and never from where it lies: among slivers,
//! and just outside the border, rounding would make that the wrong one.

use super::patchwork::{Constrained, components};
use super::stitch::Stitcher;
use super::{HalfEdgeId, Locator, TriangleId, Triangulation, VertexId};
use crate::geometry::predicates::{Girth, orient};
use crate::geometry::{CORNERS, Point, Ring, Weights, Xy, rounding, weights_of};
use spade::Triangulation as _;
use spade::handles::{FixedFaceHandle, FixedVertexHandle as Handle, InnerTag};
use std::collections::{HashMap, HashSet};
use std::sync::Arc;

type Face = FixedFaceHandle<InnerTag>;

/// Where a triangle of a clipped triangulation comes from.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Parent {
    pub triangle: TriangleId,
    /// If it is only a part: which of the parent's patches it lies in.
    pub sector: Option<u8>,
}

/// What is left of a triangulation within an outline.
pub(crate) struct Clipped {
    pub triangulation: Triangulation,
    /// For each triangle, where it comes from.
    pub parents: Vec<Parent>,
    /// The weights of a triangle's corners in its parent, where that is too thin for their rounded places to tell.
    pub weights: HashMap<TriangleId, [Weights; 3]>,
    /// Some of what is wanted lies beyond the triangulation.
    pub reaches_beyond: bool,
}

/// What clipping needs to know of the surface over the triangles.
pub(crate) trait Drape {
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
    /// For each side, its edges before the rings are sewn in. There are several if another piece touches it.
    sides: [Vec<[Handle; 2]>; 3],
}

/// A patch once the rings are sewn in.
struct PatchParts {
    /// The sets of its faces that no ring parts.
    regions: Vec<Vec<Face>>,
    /// For each vertex on its sides, the weights in the triangle of the place for which it stands.
    on_sides: HashMap<Handle, Weights>,
}

pub(super) fn centroid([a, b, c]: [Xy; 3]) -> Xy {
    a + ((b - a) + (c - a)) / 3.0
}

/// The count of a ring's sides. One of two corners is a single cut.
fn side_count(ring: &[Xy]) -> usize {
    if ring.len() == 2 { 1 } else { ring.len() }
}

/// Makes every side of the rings a chain of edges. The new vertices have no true height yet.
fn stitch_rings(stitcher: &mut Stitcher, rings: &[&[Xy]]) -> Option<()> {
    for ring in rings {
        let corners: Vec<_> = ring.iter().map(|corner| stitcher.corner(corner.at(0.0))).collect::<Option<_>>()?;
        for n in 0..side_count(ring) {
            stitcher.connect([corners[n], corners[(n + 1) % corners.len()]])?;
        }
    }
    Some(())
}

fn face_plan(triangulation: &Constrained, face: Face) -> [Xy; 3] {
    triangulation.face(face).positions().map(|position| Xy::new(position.x, position.y))
}

/// The place that tells most surely on which side of the rings a region is: the middle of its fattest face.
fn inner_place(triangulation: &Constrained, region: &[Face]) -> Xy {
    let plans = region.iter().map(|&face| face_plan(triangulation, face));
    let fattest = plans.max_by(|&a, &b| Girth::of(a).altitude.total_cmp(&Girth::of(b).altitude));
    centroid(fattest.expect("a region has a face"))
}

impl CutPatch {
    /// Makes the sides of a patch constraints.
    fn stitched(
        stitcher: &mut Stitcher,
        triangle: TriangleId,
        sector: u8,
        corners: [Handle; 3],
        weights: [Weights; 3],
    ) -> Option<Self> {
        let mut side = |m: usize| Some(stitcher.connect([corners[m], corners[(m + 1) % 3]])?.as_chunks().0.to_vec());
        Some(Self { triangle, sector, corners, weights, sides: [side(0)?, side(1)?, side(2)?] })
    }

    /// Its faces are those on the left of its sides, and all that they reach without crossing a side.
    /// Marks them in `is_taken`, which has a flag for each face.
    fn parts(&self, stitcher: &Stitcher, is_taken: &mut [bool]) -> Option<PatchParts> {
        let triangulation = &*stitcher.triangulation;
        let mut on_sides = HashMap::new();
        let mut border = HashSet::new();
        let mut seeds = Vec::new();
        for m in 0..3 {
            let [start, end] = [m, (m + 1) % 3].map(|n| stitcher.place(self.corners[n]));
            let [first, last] = [m, (m + 1) % 3].map(|n| self.weights[n]);
            for [from, to] in self.sides[m].iter().flat_map(|&ends| stitcher.parts_of(ends)) {
                let share = ((stitcher.place(from) - start).dot(end - start) / (end - start).square()).clamp(0.0, 1.0);
                on_sides.insert(from, std::array::from_fn(|n| first[n] + share * (last[n] - first[n])));
                let edge = triangulation.get_edge_from_neighbors(from, to)?;
                border.insert(edge.fix());
                seeds.push(edge.face().as_inner()?);
            }
        }
        let mut regions = Vec::new();
        while let Some(seed) = seeds.pop() {
            let (mut region, mut due) = (Vec::new(), vec![seed]);
            while let Some(face) = due.pop() {
                if std::mem::replace(&mut is_taken[face.index()], true) {
                    continue;
                }
                region.push(face.fix());
                for edge in face.adjacent_edges().into_iter().filter(|edge| !border.contains(&edge.fix())) {
                    let list = if edge.is_constraint_edge() { &mut seeds } else { &mut due };
                    list.push(edge.rev().face().as_inner()?);
                }
            }
            regions.extend((!region.is_empty()).then_some(region));
        }
        Some(PatchParts { regions, on_sides })
    }
}

impl PatchParts {
    /// The weights in the triangle `plan` of one of the patch's vertices, unless they are simply those of its place.
    /// So the patch is never evaluated outside its triangle, where a sliver's polynomial soon grows beyond all bounds.
    fn corrected_weights(&self, vertex: Handle, place: Xy, plan: [Xy; 3]) -> Option<Weights> {
        let own = weights_of(place, plan);
        let right = self.on_sides.get(&vertex).copied().unwrap_or_else(|| {
            let inside = own.map(|weight| weight.max(0.0));
            inside.map(|weight| weight / inside.iter().sum::<f64>())
        });
        (0..3).any(|n| (own[n] - right[n]).abs() > rounding::WEIGHT_SLACK).then_some(right)
    }
}

impl Triangulation {
    /// For each triangle, whether a ring comes within about `margin` of it.
    fn touched_by(&self, locator: &Locator, rings: &[&[Xy]], margin: f64) -> Vec<bool> {
        let mut touched = vec![false; self.triangle_count()];
        rings
            .iter()
            .flat_map(|ring| (0..side_count(ring)).map(|n| [ring[n], ring[(n + 1) % ring.len()]]))
            .flat_map(|side| locator.along(self, side, margin))
            .for_each(|t| touched[t] = true);
        touched
    }

    /// Makes edges of the `cut` triangles' sides and of the seams between their patches, so no part straddles one.
    fn stitch_patches(&self, stitcher: &mut Stitcher, cut: &[TriangleId], drape: &impl Drape) -> Option<Vec<CutPatch>> {
        let mut patches = Vec::new();
        for &t in cut {
            let [a, b, c] = self.corners(t).map(|corner| stitcher.vertex(corner));
            let corners = [a?, b?, c?];
            let Some(centre) = drape.centre(t).and_then(|centre| stitcher.vertex(centre)) else {
                patches.push(CutPatch::stitched(stitcher, t, 0, corners, CORNERS)?);
                continue;
            };
            for (m, next) in [(0, 1), (1, 2), (2, 0)] {
                let weights = [CORNERS[m], CORNERS[next], [1.0 / 3.0; 3]];
                patches.push(CutPatch::stitched(stitcher, t, m as u8, [corners[m], corners[next], centre], weights)?);
            }
        }
        Some(patches)
    }

    /// Whether each triangle that no ring touches is wanted. Such triangles agree if they share a vertex.
    fn wanted_whole(&self, touched: &[bool], is_wanted: &impl Fn(Xy) -> bool) -> Vec<bool> {
        let mut verdicts = vec![None; self.vertex_count()];
        let mut judge = |t: TriangleId| {
            let [a, b, c] = self.vertices(t);
            let verdict =
                verdicts[a].or(verdicts[b]).or(verdicts[c]).unwrap_or_else(|| is_wanted(centroid(self.plan(t))));
            [a, b, c].into_iter().for_each(|v| verdicts[v] = Some(verdict));
            verdict
        };
        self.triangles().map(|t| !touched[t] && judge(t)).collect()
    }

    /// The part where `is_wanted` holds, which may change only at the rings. Each new triangle lies within one patch.
    /// `None` if the rings cannot be untangled.
    pub fn clipped(
        &self,
        locator: &Locator,
        rings: &[&Ring],
        is_wanted: impl Fn(Xy) -> bool,
        drape: &impl Drape,
        snap: f64,
    ) -> Option<Clipped> {
        self.clipped_along(
            locator,
            &rings.iter().map(|ring| ring.corners()).collect::<Vec<_>>(),
            is_wanted,
            drape,
            snap,
        )
    }

    /// The same for cuts that run along the axes. The vertices on a cut have exactly its x or y.
    pub fn clipped_straight(
        &self,
        locator: &Locator,
        cuts: &[[Xy; 2]],
        is_wanted: impl Fn(Xy) -> bool,
        drape: &impl Drape,
        snap: f64,
    ) -> Option<Clipped> {
        let mut clipped =
            self.clipped_along(locator, &cuts.iter().map(|cut| &cut[..]).collect::<Vec<_>>(), is_wanted, drape, snap)?;
        let part = &mut clipped.triangulation;
        let border: Vec<VertexId> = part.border().map(|h| part.origin(h)).collect();
        for (v, [a, b]) in border.into_iter().flat_map(|v| cuts.iter().map(move |&cut| (v, cut))) {
            let old = part.point(v);
            let nearest = Xy::new(old.x.clamp(a.x.min(b.x), a.x.max(b.x)), old.y.clamp(a.y.min(b.y), a.y.max(b.y)));
            let stays_upright = |h: HalfEdgeId| {
                let [p, q] = part.ends(h.next());
                orient(nearest, p.xy(), q.xy()) > 0.0
            };
            if (nearest - old.xy()).square() <= 4.0 * snap * snap && part.fan(v).all(stays_upright) {
                Arc::make_mut(&mut part.points)[v] = nearest.at(old.z);
            }
        }
        Some(clipped)
    }

    fn clipped_along(
        &self,
        locator: &Locator,
        rings: &[&[Xy]],
        is_wanted: impl Fn(Xy) -> bool,
        drape: &impl Drape,
        snap: f64,
    ) -> Option<Clipped> {
        let touched = self.touched_by(locator, rings, 4.0 * snap);
        let wanted = self.wanted_whole(&touched, &is_wanted);
        let mut parents = Vec::with_capacity(self.triangle_count());
        parents.extend(self.triangles().filter(|&t| wanted[t]).map(|triangle| Parent { triangle, sector: None }));
        let mut kept = self.part(|t| wanted[t]);
        let cut: Vec<_> = self.triangles().filter(|&t| touched[t]).collect();
        // With room for the new vertices, so that the list is not doubled for them.
        let mut points = Vec::with_capacity(self.points.len() + 4 * cut.len());
        points.extend_from_slice(&self.points);
        let mut loose: Vec<_> = cut.iter().flat_map(|&t| self.vertices(t)).collect();
        loose.sort_unstable();
        loose.dedup();
        let is_rim = |h: &HalfEdgeId| self.twin(parents[h.triangle()].triangle.half_edges()[h.side()]).is_some();
        let mut gaps = kept.gaps(&points, &loose, kept.open_sides().filter(is_rim));

        let mut stitcher = Stitcher::new(&mut gaps.triangulation, &mut points, 0.0);
        let patches = self.stitch_patches(&mut stitcher, &cut, drape)?;
        let first_new = stitcher.points.len();
        stitcher.snap = snap;
        stitch_rings(&mut stitcher, rings)?;
        let mut is_taken = vec![false; stitcher.triangulation.num_all_faces()];
        let parts: Vec<_> = patches.iter().map(|patch| patch.parts(&stitcher, &mut is_taken)).collect::<Option<_>>()?;

        let sewn = &gaps.triangulation;
        let (mut faces, mut weights) = (Vec::new(), HashMap::new());
        // For each new vertex, the altitude of the parent that gave it its height. The fattest is the most accurate.
        let mut altitudes = vec![f64::NEG_INFINITY; points.len() - first_new];
        for (patch, parts) in patches.iter().zip(&parts) {
            let plan = self.plan(patch.triangle);
            let altitude = Girth::of(plan).altitude;
            for &face in parts.regions.iter().filter(|region| is_wanted(inner_place(sewn, region))).flatten() {
                let (corners, places) = (sewn.face(face).vertices(), face_plan(sewn, face));
                let corrected = [0, 1, 2].map(|n| parts.corrected_weights(corners[n].fix(), places[n], plan));
                let at = [0, 1, 2].map(|n| corrected[n].unwrap_or_else(|| weights_of(places[n], plan)));
                if corrected.iter().any(Option::is_some) {
                    weights.insert(TriangleId::new(parents.len()), at);
                }
                for (v, at) in corners.into_iter().map(|corner| corner.data().id).zip(at) {
                    if let Some(new) = v.index().checked_sub(first_new).filter(|&new| altitudes[new] < altitude) {
                        (points[v].z, altitudes[new]) = (drape.height(patch.triangle, at), altitude);
                    }
                }
                parents.push(Parent { triangle: patch.triangle, sector: Some(patch.sector) });
                faces.push(face);
            }
        }

        let is_beyond = |&face: &Face| {
            let plan = face_plan(sewn, face);
            Girth::of(plan).altitude > 4.0 * snap && locator.locate(self, centroid(plan)).is_none()
        };
        let others = components(sewn, sewn.fixed_inner_faces().filter(|face| !is_taken[face.index()]));
        let reaches_beyond =
            others.iter().any(|region| is_wanted(inner_place(sewn, region)) && region.iter().any(is_beyond));

        let first_cut = kept.origins.len();
        kept.join(&gaps, &faces)?;
        // Where the surface touches itself, spade has one vertex for the two at that place.
        for h in (first_cut..kept.origins.len()).map(HalfEdgeId::new) {
            let is_there = |&v: &VertexId| points[v].xy() == points[kept.origins[h]].xy();
            if let Some(own) = self.vertices(parents[h.triangle()].triangle).into_iter().find(is_there) {
                kept.origins[h] = own;
            }
        }
        Some(Clipped { triangulation: Self::with_one_fan_each(&points, kept), parents, weights, reaches_beyond })
    }
}
