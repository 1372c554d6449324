//! The free L2 network of a large cloud, solved region by region.
//!
//! The system's condition number is at most 3, so an error in one gradient fades to about a quarter with each edge that
//! it crosses. A run of vertices can therefore be solved on its own, with some rings of neighbours around it. Such a
//! region fits the processor's cache, and the whole needs no memory but the gradients. The regions depend on the
//! vertices alone, never on the thread count.

use super::graph::Graph;
use crate::base::counting::sorted_by_counting;
use crate::geometry::{Symmetric, Xy};
use crate::triangulation::Triangulation;
use rayon::prelude::*;
use std::ops::Range;

/// Tuned: smaller regions are mostly rings, and larger ones leave the cache.
pub(super) const REGION_VERTICES: usize = 1 << 15;
/// The rings that are solved with a region. One more is held at its start.
const RINGS: usize = 6;
/// Each leaves about a sixth of the error. With the rings, they bring slopes of terrain to within about 1e-6.
const SWEEPS: usize = 8;
/// Gauss and Seidel's steps are taken this much longer. Tuned.
const OVERSHOOT: f64 = 1.07;

/// The gradients with the least cost, in regions of at most `most` vertices. `None` if the rings of some region outgrow
/// it by far, as they do around a point with very many edges.
pub(super) fn solve(graph: &Graph, most: usize) -> Option<Vec<Xy>> {
    let count = graph.vertex_count();
    let size = count.div_ceil(count.div_ceil(most));
    let mut gradients = Vec::with_capacity(Triangulation::room_for(count));
    gradients.par_extend(rayon::iter::repeat_n(Xy::ZERO, count));
    // A task for each thread, so that its regions share their memory.
    let share = size * count.div_ceil(size).div_ceil(rayon::current_num_threads());
    let rooms: Vec<_> =
        gradients.chunks(share).map(|_| (Members::new(count), Region::with_capacity(2 * size))).collect();
    gradients.par_chunks_mut(share).zip(rooms).enumerate().try_for_each(|(task, (gradients, room))| {
        let (mut members, mut region) = room;
        for (start, gradients) in (task * share..).step_by(size).zip(gradients.chunks_mut(size)) {
            members.gather(graph, start..start + gradients.len(), 4 * size)?;
            region.assemble(graph, &members);
            (0..SWEEPS).for_each(|_| region.sweep());
            gradients.copy_from_slice(&region.gradients[..gradients.len()]);
        }
        Some(())
    })?;
    Some(gradients)
}

/// The vertices of a region, numbered afresh: its own, and then ring after ring.
struct Members {
    own: Range<usize>,
    around: Vec<usize>,
    /// For each vertex of the graph, its number if it is in `around`, and otherwise 0.
    numbers: Vec<u32>,
    /// How many come before the ring that is held.
    moving: usize,
}

impl Members {
    fn new(vertex_count: usize) -> Self {
        Self { own: 0..0, around: Vec::new(), numbers: vec![0; vertex_count], moving: 0 }
    }

    fn count(&self) -> usize {
        self.own.len() + self.around.len()
    }

    fn vertex(&self, number: usize) -> usize {
        if number < self.own.len() { self.own.start + number } else { self.around[number - self.own.len()] }
    }

    fn number(&self, vertex: usize) -> u32 {
        if self.own.contains(&vertex) { (vertex - self.own.start) as u32 } else { self.numbers[vertex] }
    }

    /// Starts again with these vertices and their rings. `None` if they come to more than `most`.
    fn gather(&mut self, graph: &Graph, own: Range<usize>, most: usize) -> Option<()> {
        self.around.drain(..).for_each(|vertex| self.numbers[vertex] = 0);
        self.own = own;
        self.add_targets(graph, self.own.clone());
        self.moving = self.own.len();
        for _ in 0..RINGS {
            let ring = self.moving..self.count();
            self.moving = ring.end;
            for number in ring {
                let vertex = self.vertex(number);
                self.add_targets(graph, vertex..vertex + 1);
            }
            (self.count() <= most).then_some(())?;
        }
        Some(())
    }

    /// Adds the neighbours of these vertices that are no members yet.
    fn add_targets(&mut self, graph: &Graph, vertices: Range<usize>) {
        for vertex in graph.targets[graph.span(vertices)].iter().map(|to| to.index()) {
            if !self.own.contains(&vertex) && self.numbers[vertex] == 0 {
                self.numbers[vertex] = self.count() as u32;
                self.around.push(vertex);
            }
        }
    }
}

/// The equation of a vertex that moves.
struct Row {
    number: u32,
    link_count: u32,
    /// 3 Σ w r
    right: Xy,
    /// Of 2 Σ w wᵀ.
    inverse: Symmetric,
}

/// The equations Σ w (2 w·gᵢ + w·gⱼ − 3 r) = 0 over the links of each vertex i, where w is a link's run and r its
/// rise, both divided by √L³.
struct Region {
    /// By the members' numbers.
    gradients: Vec<Xy>,
    rows: Vec<Row>,
    /// For each link of each row, its w and the number that it leads to.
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
        for number in by_link_count(graph, members).chain(members.moving..members.count()) {
            let (mut block, mut right, first) = (Symmetric::default(), Xy::ZERO, self.targets.len());
            for link in graph.links(members.vertex(number)) {
                let length = link.run.length();
                let factor = 1.0 / (length * length.sqrt());
                let weight = link.run * factor;
                block = block + Symmetric::outer(weight);
                right += weight * (link.rise * factor);
                self.weights.push(weight);
                self.targets.push(members.number(link.to.index()));
            }
            let inverse = block.inverse();
            self.gradients[number] = inverse.times(right);
            if number < members.moving {
                let link_count = (self.targets.len() - first) as u32;
                self.rows.push(Row { number: number as u32, link_count, right: right * 3.0, inverse: inverse * 0.5 });
            }
        }
    }

    /// Solves each row in turn for its own gradient.
    fn sweep(&mut self) {
        let (gradients, mut first) = (self.gradients.as_mut_slice(), 0);
        for row in &self.rows {
            let links = first..first + row.link_count as usize;
            first = links.end;
            let mut pull = Xy::ZERO;
            for (&weight, &to) in self.weights[links.clone()].iter().zip(&self.targets[links]) {
                pull += weight * weight.dot(gradients[to as usize]);
            }
            let gradient = &mut gradients[row.number as usize];
            *gradient += (row.inverse.times(row.right - pull) - *gradient) * OVERSHOOT;
        }
    }
}

/// The numbers that move. Within each short run, those with equally many links follow each other, so that the
/// processor can foresee where a row ends.
fn by_link_count<'a>(graph: &'a Graph, members: &'a Members) -> impl Iterator<Item = usize> + 'a {
    const RUN: usize = 1024;
    const KINDS: usize = 12;
    (0..members.moving).step_by(RUN).flat_map(move |start| {
        let run = start..members.moving.min(start + RUN);
        let kind = |number| graph.span(members.vertex(number)..members.vertex(number) + 1).len().min(KINDS - 1);
        sorted_by_counting(&run.map(|number| (kind(number) as u32, number)).collect::<Vec<_>>(), KINDS)
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::geometry::Point;
    use crate::network::cubic;
    use crate::prepare::Points;
    use crate::testing::{Random, grid};
    use crate::triangulation::Peel;

    fn triangulated(points: Vec<Point>) -> Triangulation {
        let delaunay = Triangulation::delaunay(Points::new(points).unwrap().shared()).unwrap();
        delaunay.peeled(Peel { thinness: 0.01, ..Peel::NOTHING })
    }

    #[test]
    fn regions_give_the_gradients_of_the_whole() {
        let ground = |x: f64, y: f64| (9.0 * x).sin() * (7.0 * y).cos();
        for points in [Random::new(1).points(4000, ground), grid(60, 1.0, ground)] {
            let triangulation = triangulated(points);
            let graph = Graph::new(&triangulation);
            let (whole, parts) = (cubic::solve(&graph).unwrap(), solve(&graph, 1100).unwrap());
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
    fn a_hub_is_left_to_the_other_solver() {
        let rim = (0..500).map(|n| f64::from(n) / 500.0 * std::f64::consts::TAU).map(|a| [a.cos(), a.sin(), a].into());
        let triangulation = triangulated(rim.chain([Point::default()]).collect());
        assert!(solve(&Graph::new(&triangulation), 50).is_none());
    }
}
