//! The free L2 network of a large cloud, solved region by region.
//!
//! The system's condition number is at most 3, so an error in one gradient fades to about a quarter with each edge that
//! it crosses. A run of vertices can therefore be solved on its own, with some rings of neighbours around it. Such a
//! region fits the processor's cache, and the whole needs no memory but the gradients. The regions depend on the
//! vertices alone, never on the thread count.

use crate::base::counting::sorted_by_counting;
use crate::geometry::{SymmetricMatrix, Xy};
use crate::network::graph::Graph;
use crate::triangulation::Triangulation;
use rayon::prelude::*;
use std::ops::Range;

/// Tuned: smaller regions are mostly rings, and larger ones leave the cache.
pub(super) const REGION_VERTICES: usize = 1 << 15;
/// The rings that are solved with a region. One more ring around them keeps its starting gradients.
const RINGS: usize = 6;
/// Each sweep leaves about a sixth of the error. With the rings, they bring slopes of terrain to within about 1e-6.
const SWEEPS: usize = 8;
/// The factor of successive over-relaxation: each Gauss–Seidel step is taken this much longer. Tuned.
const OVER_RELAXATION: f64 = 1.07;

/// The gradients with the least cost, in regions of at most `max_count` vertices. `None` if the rings of some region
/// outgrow it by far, as they do around a point with very many edges.
pub(super) fn solve(graph: &Graph, max_count: usize) -> Option<Vec<Xy>> {
    let count = graph.vertex_count();
    let size = count.div_ceil(count.div_ceil(max_count));
    let mut gradients = Vec::with_capacity(Triangulation::vertex_capacity(count));
    gradients.par_extend(rayon::iter::repeat_n(Xy::ZERO, count));
    // A task for each thread, so that its regions share their memory.
    let task_size = size * count.div_ceil(size).div_ceil(rayon::current_num_threads());
    let workspaces: Vec<_> =
        gradients.chunks(task_size).map(|_| (Members::new(count), Region::with_capacity(2 * size))).collect();
    gradients.par_chunks_mut(task_size).zip(workspaces).enumerate().try_for_each(
        |(task, (gradients, workspace))| {
            let (mut members, mut region) = workspace;
            for (start, gradients) in (task * task_size..).step_by(size).zip(gradients.chunks_mut(size)) {
                members.gather(graph, start..start + gradients.len(), 4 * size)?;
                region.assemble(graph, &members);
                for _ in 0..SWEEPS {
                    region.sweep();
                }
                gradients.copy_from_slice(&region.gradients[..gradients.len()]);
            }
            Some(())
        },
    )?;
    Some(gradients)
}

/// The vertices of a region, numbered afresh: its own, and then ring after ring.
struct Members {
    own: Range<usize>,
    rings: Vec<usize>,
    /// For each vertex of the graph, its number if it is in `rings`, and otherwise 0.
    numbers: Vec<u32>,
    /// How many are solved for. They come before the outermost ring, which is held.
    free_count: usize,
}

impl Members {
    fn new(vertex_count: usize) -> Self {
        Self { own: 0..0, rings: Vec::new(), numbers: vec![0; vertex_count], free_count: 0 }
    }

    fn count(&self) -> usize {
        self.own.len() + self.rings.len()
    }

    fn vertex(&self, number: usize) -> usize {
        if number < self.own.len() { self.own.start + number } else { self.rings[number - self.own.len()] }
    }

    fn number(&self, vertex: usize) -> u32 {
        if self.own.contains(&vertex) { (vertex - self.own.start) as u32 } else { self.numbers[vertex] }
    }

    /// Starts again with these vertices and their rings. `None` if they come to more than `max_count`.
    fn gather(&mut self, graph: &Graph, own: Range<usize>, max_count: usize) -> Option<()> {
        for vertex in self.rings.drain(..) {
            self.numbers[vertex] = 0;
        }
        self.own = own;
        self.add_targets(graph, self.own.clone());
        self.free_count = self.own.len();
        for _ in 0..RINGS {
            let ring = self.free_count..self.count();
            self.free_count = ring.end;
            for number in ring {
                let vertex = self.vertex(number);
                self.add_targets(graph, vertex..vertex + 1);
            }
            if self.count() > max_count {
                return None;
            }
        }
        Some(())
    }

    /// Adds the neighbours of these vertices that are no members yet.
    fn add_targets(&mut self, graph: &Graph, vertices: Range<usize>) {
        for vertex in graph.targets[graph.out_edge_indices(vertices)].iter().map(|to| to.index()) {
            if !self.own.contains(&vertex) && self.numbers[vertex] == 0 {
                self.numbers[vertex] = self.count() as u32;
                self.rings.push(vertex);
            }
        }
    }
}

/// The equation of a vertex that moves.
struct Row {
    number: u32,
    degree: u32,
    /// 3 Σ w r
    right: Xy,
    /// The inverse of 2 Σ w wᵀ.
    inverse: SymmetricMatrix,
}

/// The equations Σ w (2 w·gᵢ + w·gⱼ − 3 r) = 0 over the out-edges of each vertex i, where w is an out-edge's run and r
/// its rise, both divided by √L³.
struct Region {
    /// By the members' numbers.
    gradients: Vec<Xy>,
    rows: Vec<Row>,
    /// For each out-edge of each row, its w and the number that it leads to.
    weights: Vec<Xy>,
    targets: Vec<u32>,
}

impl Region {
    fn with_capacity(vertices: usize) -> Self {
        Self {
            gradients: Vec::with_capacity(vertices),
            rows: Vec::with_capacity(vertices),
            weights: Vec::with_capacity(6 * vertices),
            targets: Vec::with_capacity(6 * vertices),
        }
    }

    /// Sets up the members' equations. Each gradient starts as a fit to its own chords, which is exact on planes.
    fn assemble(&mut self, graph: &Graph, members: &Members) {
        self.gradients.resize(members.count(), Xy::ZERO);
        self.rows.clear();
        self.weights.clear();
        self.targets.clear();
        for number in by_degree(graph, members).chain(members.free_count..members.count()) {
            let mut block = SymmetricMatrix::default();
            let mut right = Xy::ZERO;
            let first = self.targets.len();
            for edge in graph.out_edges(members.vertex(number)) {
                let length = edge.run.length();
                let factor = 1.0 / (length * length.sqrt());
                let weight = edge.run * factor;
                block = block + SymmetricMatrix::outer(weight);
                right += weight * (edge.rise * factor);
                self.weights.push(weight);
                self.targets.push(members.number(edge.to.index()));
            }
            let inverse = block.inverse();
            self.gradients[number] = inverse.times(right);
            if number < members.free_count {
                let degree = (self.targets.len() - first) as u32;
                self.rows.push(Row { number: number as u32, degree, right: right * 3.0, inverse: inverse * 0.5 });
            }
        }
    }

    /// Solves each row in turn for its own gradient.
    fn sweep(&mut self) {
        let gradients = self.gradients.as_mut_slice();
        let mut first = 0;
        for row in &self.rows {
            let entries = first..first + row.degree as usize;
            first = entries.end;
            let mut off_diagonal = Xy::ZERO;
            for (&weight, &to) in self.weights[entries.clone()].iter().zip(&self.targets[entries]) {
                off_diagonal += weight * weight.dot(gradients[to as usize]);
            }
            let gradient = &mut gradients[row.number as usize];
            *gradient += (row.inverse.times(row.right - off_diagonal) - *gradient) * OVER_RELAXATION;
        }
    }
}

/// The numbers that are solved for. Within each short run, those of equal degree follow each other, so that the
/// branch predictor can foresee where a row ends.
fn by_degree<'a>(graph: &'a Graph, members: &'a Members) -> impl Iterator<Item = usize> + 'a {
    const RUN: usize = 1024;
    const BUCKETS: usize = 12;
    (0..members.free_count).step_by(RUN).flat_map(move |start| {
        let run = start..members.free_count.min(start + RUN);
        let bucket =
            |number| graph.out_edge_indices(members.vertex(number)..members.vertex(number) + 1).len().min(BUCKETS - 1);
        sorted_by_counting(&run.map(|number| (bucket(number) as u32, number)).collect::<Vec<_>>(), BUCKETS)
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::geometry::Point;
    use crate::network::solvers::cubic;
    use crate::prepare::Points;
    use crate::testing::{Random, grid};
    use crate::triangulation::PeelCriteria;

    fn triangulated(points: Vec<Point>) -> Triangulation {
        let delaunay = Triangulation::delaunay(Points::new(points).unwrap().shared_points()).unwrap();
        delaunay.peeled(PeelCriteria { thinness: 0.01, ..PeelCriteria::NOTHING })
    }

    #[test]
    fn regions_give_the_gradients_of_the_whole() {
        let ground = |x: f64, y: f64| (9.0 * x).sin() * (7.0 * y).cos();
        for points in [Random::new(1).points(4000, ground), grid(60, 1.0, ground)] {
            let triangulation = triangulated(points);
            let graph = Graph::new(&triangulation);
            let whole = cubic::solve(&graph).unwrap();
            let parts = solve(&graph, 1100).unwrap();
            let worst = whole.iter().zip(parts).map(|(&a, b)| (a - b).length()).fold(0.0, f64::max);
            assert!(worst < 1e-5, "{worst}");
        }
    }

    #[test]
    fn a_plane_stays_one() {
        let triangulation = triangulated(Random::new(2).points(3000, |x, y| 300.0 * x - 4.0 * y));
        let gradients = solve(&Graph::new(&triangulation), 1100).unwrap();
        assert!(gradients.iter().all(|&gradient| (gradient - Xy::new(300.0, -4.0)).length() < 1e-8));
    }

    #[test]
    fn a_vertex_with_very_many_edges_is_left_to_the_other_solver() {
        let rim = (0..500).map(|n| f64::from(n) / 500.0 * std::f64::consts::TAU).map(|a| [a.cos(), a.sin(), a].into());
        let triangulation = triangulated(rim.chain([Point::default()]).collect());
        assert!(solve(&Graph::new(&triangulation), 50).is_none());
    }
}
