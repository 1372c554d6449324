//! Cutting a triangulation to an outline, and triangulating its footprint.
//!
//! Triangles that no ring touches are kept or dropped whole. The others are triangulated again with their patches'
//! borders and the rings as constraints, and each region between constraints is then kept or dropped.

use super::patchwork::{Constrained, Patchwork, components, insert_in_rounds};
use super::stitch::Stitcher;
use super::{HalfEdgeId, Locator, TriangleId, Triangulation, VertexId};
use crate::geometry::predicates::{Girth, orient};
use crate::geometry::{Point, Ring, Xy};
use spade::Triangulation as _;
use std::collections::HashMap;
use std::sync::Arc;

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
    /// Some of what is wanted lies beyond the triangulation.
    pub reaches_beyond: bool,
}

/// What clipping needs to know of the surface over the triangles.
pub(crate) trait Drape {
    /// The point at which the triangle's three patches meet, if it has three.
    fn centre(&self, t: TriangleId) -> Option<Point>;
    /// The surface's height at a place in a triangle.
    fn height(&self, t: TriangleId, place: Xy) -> f64;
}

fn centroid([a, b, c]: [Xy; 3]) -> Xy {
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
        (0..side_count(ring))
            .try_for_each(|n| stitcher.connect([corners[n], corners[(n + 1) % corners.len()]]).map(drop))?;
    }
    Some(())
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
    fn stitch_patch_borders(&self, stitcher: &mut Stitcher, cut: &[TriangleId], drape: &impl Drape) -> Option<()> {
        for &t in cut {
            let [a, b, c] = self.corners(t).map(|corner| stitcher.vertex(corner));
            let corners = [a?, b?, c?];
            let centre = drape.centre(t).and_then(|centre| stitcher.vertex(centre));
            for m in 0..3 {
                for other in [corners[(m + 1) % 3]].into_iter().chain(centre) {
                    stitcher.connect([corners[m], other])?;
                }
            }
        }
        Some(())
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
        self.stitch_patch_borders(&mut stitcher, &cut, drape)?;
        let first_new = stitcher.points.len();
        stitcher.snap = snap;
        stitch_rings(&mut stitcher, rings)?;

        let ids = |face| gaps.triangulation.face(face).vertices().map(|vertex| vertex.data().id);
        let mut faces = Vec::new();
        let mut reaches_beyond = false;
        for component in components(&gaps.triangulation, gaps.triangulation.fixed_inner_faces()) {
            let plan = |face| ids(face).map(|v: VertexId| points[v].xy());
            // A region lies in one patch and on one side of every ring. Its fattest face tells most surely which.
            let fattest = *component
                .iter()
                .max_by(|&&a, &&b| Girth::of(plan(a)).altitude.total_cmp(&Girth::of(plan(b)).altitude))?;
            let place = centroid(plan(fattest));
            match locator.locate(self, place).filter(|&(t, _)| touched[t]) {
                Some((triangle, at)) if is_wanted(place) => {
                    // A patch stands on the side opposite the corner of least weight.
                    let opposite = (0..3).min_by(|&a, &b| at[a].total_cmp(&at[b]))?;
                    parents
                        .extend(component.iter().map(|_| Parent { triangle, sector: Some((opposite as u8 + 1) % 3) }));
                    for v in component.iter().flat_map(|&face| ids(face)).filter(|v| v.index() >= first_new) {
                        points[v].z = drape.height(triangle, points[v].xy());
                    }
                    faces.extend(component);
                }
                Some(_) => {}
                None => {
                    let is_beyond = |plan: [Xy; 3]| {
                        Girth::of(plan).altitude > 4.0 * snap && locator.locate(self, centroid(plan)).is_none()
                    };
                    reaches_beyond |= is_wanted(place) && component.iter().any(|&face| is_beyond(plan(face)));
                }
            }
        }
        kept.join(&gaps, &faces)?;
        Some(Clipped { triangulation: Self::with_one_fan_each(&points, kept), parents, reaches_beyond })
    }

    /// Where the surface touches itself at a point, a place for each of the vertices there, a hair inside its own fan.
    pub fn parted_pinches(&self, hair: f64) -> HashMap<VertexId, Xy> {
        let place = |h: &HalfEdgeId| self.point(self.origin(*h)).xy();
        let mut border: Vec<_> = self.border().collect();
        border.sort_by(|a, b| place(a).x.total_cmp(&place(b).x).then(place(a).y.total_cmp(&place(b).y)));
        let parted = |h: &HalfEdgeId| {
            let inward = centroid(self.plan(h.triangle())) - place(h);
            (self.origin(*h), place(h) + inward * (hair / inward.length()).min(0.01))
        };
        border.chunk_by(|a, b| place(a) == place(b)).filter(|run| run.len() > 1).flatten().map(parted).collect()
    }

    /// Counter-clockwise triangles over the same ground with only the border's vertices, as points from `corner`.
    /// `None` if the border crosses itself.
    pub fn footprint(&self, corner: impl Fn(VertexId) -> Point) -> Option<Vec<[Point; 3]>> {
        let mut ids: Vec<_> = self.border().map(|h| self.origin(h)).collect();
        ids.sort_unstable();
        let points: Vec<Point> = ids.iter().map(|&v| corner(v)).collect();
        let (mut triangulation, handles) = insert_in_rounds::<Constrained>(&points, points.len(), VertexId::new);
        let handle = |v: VertexId| handles[ids.partition_point(|&other| other < v)];
        let sides: Vec<_> = self
            .border()
            .map(|h| triangulation.try_add_constraint(handle(self.origin(h)), handle(self.target(h))))
            .collect();
        let inside = sides.iter().map(|side| {
            triangulation
                .directed_edge(*side.first().filter(|_| side.len() == 1)?)
                .face()
                .as_inner()
                .map(|face| face.fix())
        });
        let mut base = Patchwork::default();
        base.copy(
            &triangulation,
            &components(&triangulation, inside.collect::<Option<Vec<_>>>()?.into_iter()).concat(),
        );
        Some(base.origins.chunks(3).map(|corners| [0, 1, 2].map(|m| points[corners[m]])).collect())
    }
}
