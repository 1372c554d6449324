//! The coarsest triangulation: the constrained Delaunay triangulation of the chains' ends.

use super::CoarseTin;
use super::chains::Chains;
use crate::triangulation::cdt::{Cdt, bulk_load};
use crate::triangulation::partial::PartialTriangulation;
use crate::triangulation::{HalfEdgeId, LineEdges, TriangleId, Triangulation, VertexId};
use spade::Triangulation as _;
use std::collections::HashSet;
use std::sync::Arc;

impl CoarseTin {
    /// It covers no points yet. With `straightens`, it leaves out the vertices along straight runs of the border and
    /// the lines, which can fail where those run within rounding of each other.
    pub fn new(fine: &Triangulation, lines: &LineEdges, straightens: bool) -> Option<Self> {
        let chains = Chains::of(fine, lines, straightens);
        let count = fine.vertex_count();
        let fixed: Vec<VertexId> = (0..count).map(VertexId::new).filter(|&v| chains.is_fixed(v)).collect();
        let (mut cdt, handles) = bulk_load::<Cdt>(fine.points(), fixed.len(), |n| fixed[n]);
        let handle = |v: VertexId| handles[fixed.partition_point(|&other| other < v)];
        let ends: Vec<_> =
            chains.all.iter().map(|chain| [0, chain.vertices.len() - 1].map(|n| handle(chain.vertices[n]))).collect();
        for &[from, to] in &ends {
            // A chain that crosses another gives no edge, and one that runs through a vertex gives several.
            if cdt.try_add_constraint(from, to).len() != 1 {
                return None;
            }
        }
        let edges = ends.iter().map(|&[from, to]| cdt.get_edge_from_neighbors(from, to)).collect::<Option<Vec<_>>>()?;
        let chain_edges = || chains.all.iter().zip(&edges);

        // The ground is what can be reached from the left of the border without crossing it.
        let mut stack: Vec<_> = chain_edges().filter(|(chain, _)| chain.is_border).map(|(_, &edge)| edge).collect();
        let border: HashSet<_> = stack.iter().map(|edge| edge.fix()).collect();
        let mut is_inside = vec![false; cdt.num_all_faces()];
        while let Some(edge) = stack.pop() {
            let face = edge.face().as_inner()?;
            if !std::mem::replace(&mut is_inside[face.index()], true) {
                let open = face.adjacent_edges().into_iter().filter(|side| !border.contains(&side.fix()));
                stack.extend(open.map(|side| side.rev()));
            }
        }
        let inside: Vec<_> = cdt.fixed_inner_faces().filter(|face| is_inside[face.index()]).collect();
        let mut partial = PartialTriangulation::default();
        let copies = partial.append_faces(&cdt, &inside);
        let on_lines = chain_edges().filter(|(chain, _)| chain.is_line).flat_map(|(_, &edge)| [edge, edge.rev()]);
        let on_lines: Vec<HalfEdgeId> = on_lines.filter_map(|edge| copies[edge.index()].to_option()).collect();

        let mut coarse = Self {
            points: Arc::clone(&fine.points),
            chains: Arc::new(chains),
            faces: Vec::new(),
            free: Vec::new(),
            generations: 0,
            anchors: vec![HalfEdgeId::NONE; count],
            is_vertex: vec![false; count],
            vertex_count: 0,
        };
        for sides in (0..inside.len()).map(|t| TriangleId::new(t).half_edges()) {
            let t = coarse.add_face(sides.map(|h| partial.origins[h]));
            coarse.faces[t].twins = sides.map(|h| partial.twins[h]);
        }
        for h in on_lines {
            coarse.faces[h.triangle()].is_line[h.side()] = true;
        }
        Some(coarse)
    }
}
