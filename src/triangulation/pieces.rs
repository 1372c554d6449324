//! The separate pieces of a triangulation, and the loops of their borders.
//!
//! Pieces are flooded across shared edges. A loop's signed area tells the outer one from the holes.

use super::{HalfEdgeId, Triangulation};

/// A piece's outer loop, and then one for each hole. Each has the piece on its left.
pub(crate) type Loops = Vec<Vec<HalfEdgeId>>;

impl Triangulation {
    /// For each triangle the number of its piece, and for each piece its loops.
    pub fn pieces(&self) -> (Vec<u32>, Vec<Loops>) {
        let mut piece_of = vec![u32::MAX; self.triangle_count()];
        let mut pieces = Vec::<Loops>::new();
        for seed in self.triangles() {
            let mut stack = if piece_of[seed] == u32::MAX { vec![seed] } else { continue };
            while let Some(t) = stack.pop() {
                if std::mem::replace(&mut piece_of[t], pieces.len() as u32) == u32::MAX {
                    stack.extend(t.half_edges().iter().filter_map(|&h| Some(self.twin(h)?.triangle())));
                }
            }
            pieces.push(Vec::new());
        }
        let mut seen = vec![false; self.vertex_count()];
        for start in self.border() {
            let onward = std::iter::successors(Some(start), |&h| Some(self.firsts[self.target(h)]));
            let sides: Vec<_> = onward.take_while(|&h| !std::mem::replace(&mut seen[self.origin(h)], true)).collect();
            let corner = self.ends(start)[0];
            let area: f64 =
                sides.iter().map(|&h| self.ends(h).map(|end| (end - corner).xy())).map(|[a, b]| a.cross(b)).sum();
            let loops = &mut pieces[piece_of[start.triangle()] as usize];
            if !sides.is_empty() {
                loops.insert(if area > 0.0 { 0 } else { loops.len() }, sides);
            }
        }
        (piece_of, pieces)
    }
}
