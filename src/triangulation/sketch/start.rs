//! The coarsest sketch: the constrained Delaunay triangulation of the chains' ends.

use super::Sketch;
use super::chains::Chains;
use crate::triangulation::patchwork::{Constrained, Patchwork, insert_in_rounds};
use crate::triangulation::{HalfEdgeId, LineEdges, TriangleId, Triangulation, VertexId};
use spade::Triangulation as _;
use std::collections::HashSet;
use std::sync::Arc;

impl Sketch {
    /// It covers no points yet. With `straightens`, it leaves out the vertices along straight runs of the border and
    /// the lines, which can fail where those run within rounding of each other.
    pub fn new(fine: &Triangulation, lines: &LineEdges, straightens: bool) -> Option<Self> {
        let chains = Chains::of(fine, lines, straightens);
        let count = fine.vertex_count();
        let fixed: Vec<VertexId> = (0..count).map(VertexId::new).filter(|&v| chains.is_fixed(v)).collect();
        let (mut whole, handles) = insert_in_rounds::<Constrained>(fine.points(), fixed.len(), |n| fixed[n]);
        let handle = |v: VertexId| handles[fixed.partition_point(|&other| other < v)];
        let ends: Vec<_> =
            chains.all.iter().map(|it| [0, it.vertices.len() - 1].map(|n| handle(it.vertices[n]))).collect();
        for &[from, to] in &ends {
            (whole.try_add_constraint(from, to).len() == 1).then_some(())?;
        }
        let edges =
            ends.iter().map(|&[from, to]| whole.get_edge_from_neighbors(from, to)).collect::<Option<Vec<_>>>()?;
        let marked = || chains.all.iter().zip(&edges);

        // The ground is what can be reached from the left of the border without crossing it.
        let mut stack: Vec<_> = marked().filter(|(chain, _)| chain.is_border).map(|(_, &edge)| edge).collect();
        let border: HashSet<_> = stack.iter().map(|edge| edge.fix()).collect();
        let mut is_inside = vec![false; whole.num_all_faces()];
        while let Some(edge) = stack.pop() {
            let face = edge.face().as_inner()?;
            if !std::mem::replace(&mut is_inside[face.index()], true) {
                let open = face.adjacent_edges().into_iter().filter(|side| !border.contains(&side.fix()));
                stack.extend(open.map(|side| side.rev()));
            }
        }
        let inside: Vec<_> = whole.fixed_inner_faces().filter(|face| is_inside[face.index()]).collect();
        let mut patchwork = Patchwork::default();
        let copies = patchwork.copy(&whole, &inside);
        let on_lines = marked().filter(|(chain, _)| chain.is_line).flat_map(|(_, &edge)| [edge, edge.rev()]);
        let on_lines: Vec<HalfEdgeId> = on_lines.filter_map(|edge| copies[edge.index()].some()).collect();

        let mut sketch = Self {
            points: Arc::clone(&fine.points),
            chains: Arc::new(chains),
            faces: Vec::new(),
            free: Vec::new(),
            births: 0,
            homes: vec![HalfEdgeId::NONE; count],
            is_kept: vec![false; count],
            kept: 0,
        };
        for sides in (0..inside.len()).map(|t| TriangleId::new(t).half_edges()) {
            let t = sketch.add_face(sides.map(|h| patchwork.origins[h]));
            sketch.faces[t].twins = sides.map(|h| patchwork.twins[h]);
        }
        on_lines.into_iter().for_each(|h| sketch.faces[h.triangle()].is_line[h.side()] = true);
        Some(sketch)
    }
}
