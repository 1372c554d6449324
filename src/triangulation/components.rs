//! The connected components of a triangulation, and the loops of their borders.
//!
//! Components are flood-filled across shared edges. A loop's signed area tells the outer one from the holes.

use super::{HalfEdgeId, Triangulation};

/// A component's outer loop, and then one for each hole. Each has the component on its left.
pub(crate) type Loops = Vec<Vec<HalfEdgeId>>;

const UNLABELLED: u32 = u32::MAX;

impl Triangulation {
    /// For each triangle the number of its component, and for each component its loops.
    pub fn connected_components(&self) -> (Vec<u32>, Vec<Loops>) {
        let mut component_of = vec![UNLABELLED; self.triangle_count()];
        let mut components = Vec::<Loops>::new();
        for seed in self.triangles() {
            if component_of[seed] != UNLABELLED {
                continue;
            }
            let mut stack = vec![seed];
            while let Some(t) = stack.pop() {
                if std::mem::replace(&mut component_of[t], components.len() as u32) == UNLABELLED {
                    stack.extend(t.half_edges().iter().filter_map(|&h| Some(self.twin(h)?.triangle())));
                }
            }
            components.push(Vec::new());
        }
        let mut seen = vec![false; self.vertex_count()];
        for start in self.border() {
            // A border vertex's fan starts with the border half-edge that leaves it.
            let onward = std::iter::successors(Some(start), |&h| Some(self.fan_starts[self.target(h)]));
            let sides: Vec<_> = onward.take_while(|&h| !std::mem::replace(&mut seen[self.origin(h)], true)).collect();
            if sides.is_empty() {
                continue;
            }
            let corner = self.ends(start)[0];
            let from_corner = sides.iter().map(|&h| self.ends(h).map(|end| (end - corner).xy()));
            let twice_area: f64 = from_corner.map(|[a, b]| a.cross(b)).sum();
            let loops = &mut components[component_of[start.triangle()] as usize];
            if twice_area > 0.0 {
                loops.insert(0, sides);
            } else {
                loops.push(sides);
            }
        }
        (component_of, components)
    }
}
