//! A Clough-Tocher spline over a triangulation, and the least-squares problem that makes its curvature vary the least.

use super::element::{self, Element, FIRST_TWIST, Hessians, RESIDUALS, VALUES};
use crate::base::{Result, parallel};
use crate::geometry::{Bounds, Hessian, Xy, centroid};
use crate::solve::{AffineRows, Block, LeastSquares, SoftCones, WorkObserver};
use crate::triangulation::{HalfEdgeId, TriangleId, Triangulation, VertexId};

/// How often the solution is corrected with the one factorisation. Each time regains the digits that the last one lost, and
/// shrinks what the bending term does to a quadratic by about its weight.
const CORRECTIONS: usize = 3;
/// Stands for the unknown of a value that does not change.
const HELD: u32 = u32::MAX;

/// Brings the data to a size of about 1 in plan and in height, with concave data turned over.
#[derive(Debug, Clone, Copy)]
pub(super) struct Scale {
    pub plan: f64,
    /// It is negative for concave data.
    pub height: f64,
    pub middle_height: f64,
}

impl Scale {
    pub fn of(bounds: &Bounds, sign: f64) -> Self {
        let middle_height = (bounds.min.z + bounds.max.z) / 2.0;
        Self { plan: bounds.plan_extent(), height: sign * bounds.height_range(), middle_height }
    }
}

/// The spline, in scaled coordinates.
pub(super) struct CloughTocherSpline<'a> {
    pub triangulation: &'a Triangulation,
    /// The vertices below this are the data's, and keep their heights.
    data_count: usize,
    scale: Scale,
    /// For each triangle.
    pub elements: Vec<Element>,
    /// A height and a gradient for each vertex, and then a twist for each half-edge. Only canonical half-edges use theirs.
    values: Vec<f64>,
    /// The mean Hessian. The bending term pulls towards it and not towards zero, so that quadratics cost nothing.
    usual: Hessian,
}

/// Where one of an element's values is kept.
#[derive(Clone, Copy)]
struct Slot {
    index: usize,
    /// −1 for the twist of a half-edge that runs against its canonical one.
    sign: f64,
}

/// The problem of changing some of a spline's values.
pub(super) struct Adjustment {
    pub problem: LeastSquares,
    /// One for each triangle that can change, if they were asked for.
    pub cones: Vec<SoftCones>,
    /// What each block of the problem stands for.
    terms: Vec<Term>,
    /// For each of the spline's values, the unknown that is its change.
    unknowns: Vec<u32>,
}

#[derive(Clone, Copy)]
enum Term {
    Triangle(TriangleId),
    /// The jumps across an inner edge, with its two half-edges.
    Edge([HalfEdgeId; 2]),
}

/// How a triangle's Hessians follow from each of its unknowns.
type Responses = Vec<(u32, Hessians)>;

impl<'a> CloughTocherSpline<'a> {
    /// With the data's heights, and all else zero.
    pub fn new(triangulation: &'a Triangulation, data_count: usize, scale: Scale) -> Self {
        let elements = parallel::map(triangulation.triangle_count(), |t| {
            let [a, b, c] = triangulation.plan(TriangleId::new(t));
            Element::new([b - a, c - b, a - c].map(|run| run / scale.plan))
        });
        let mut values = vec![0.0; 3 * (triangulation.vertex_count() + triangulation.triangle_count())];
        for (v, point) in triangulation.points()[..data_count].iter().enumerate() {
            values[3 * v] = (point.z - scale.middle_height) / scale.height;
        }
        Self { triangulation, data_count, scale, elements, values, usual: Hessian::default() }
    }

    fn twist_slot(&self, h: HalfEdgeId) -> Slot {
        let canonical = self.triangulation.canonical(h);
        Slot {
            index: 3 * self.triangulation.vertex_count() + canonical.index(),
            sign: if canonical == h { 1.0 } else { -1.0 },
        }
    }

    fn slots(&self, t: TriangleId) -> [Slot; VALUES] {
        let (vertices, sides) = (self.triangulation.vertices(t), t.half_edges());
        std::array::from_fn(|n| match n.checked_sub(FIRST_TWIST) {
            Some(side) => self.twist_slot(sides[side]),
            None => Slot { index: 3 * vertices[n / 3].index() + n % 3, sign: 1.0 },
        })
    }

    /// Of every triangle.
    pub fn hessians(&self) -> Vec<Hessians> {
        parallel::map(self.elements.len(), |t| {
            self.elements[t].hessians(&self.slots(TriangleId::new(t)).map(|slot| slot.sign * self.values[slot.index]))
        })
    }

    /// The mean of something over the area, from its value on each triangle.
    pub fn mean_over_area(&self, values: impl Iterator<Item = f64>) -> f64 {
        let areas = self.elements.iter().map(|element| element.area);
        areas.clone().zip(values).map(|(area, value)| area * value).sum::<f64>() / areas.sum::<f64>()
    }

    /// In the data's own units.
    pub fn height(&self, v: VertexId) -> f64 {
        self.scale.middle_height + self.scale.height * self.values[3 * v.index()]
    }

    /// In the data's own units.
    pub fn gradient(&self, v: VertexId) -> Xy {
        Xy::new(self.values[3 * v.index() + 1], self.values[3 * v.index() + 2]) * (self.scale.height / self.scale.plan)
    }

    /// The twist at a half-edge's start less its target, in the data's own units.
    pub fn twist_change(&self, h: HalfEdgeId) -> f64 {
        let Slot { index, sign } = self.twist_slot(h);
        sign * self.values[index] * self.scale.height / (self.scale.plan * self.scale.plan)
    }

    /// Solves an adjustment without cones, and gives the cost that remains.
    pub fn minimise(&mut self, mut adjustment: Adjustment, observer: &WorkObserver) -> Result<f64> {
        let factor = adjustment.problem.factorise(observer)?;
        for _ in 0..CORRECTIONS {
            self.apply(&adjustment, &adjustment.problem.solve(&factor));
            let hessians = self.hessians();
            self.usual =
                Hessian([0, 1, 2].map(|part| self.mean_over_area(hessians.iter().map(|own| own.centre.0[part]))));
            for (block, &term) in adjustment.problem.blocks.iter_mut().zip(&adjustment.terms) {
                block.residuals.constants = self.residuals(term, &hessians);
            }
        }
        Ok(adjustment.problem.initial_cost())
    }

    /// Adds the solution of an adjustment to the values.
    pub fn apply(&mut self, adjustment: &Adjustment, changes: &[f64]) {
        for (value, &unknown) in self.values.iter_mut().zip(&adjustment.unknowns) {
            if unknown != HELD {
                *value += changes[unknown as usize];
            }
        }
    }

    /// The problem of changing the values at the free vertices and at the edges between them. With `margins`, each triangle
    /// that can change is to have at least its margin of curvature in every direction.
    pub fn adjustment(&self, is_free: &[bool], margins: Option<&[f64]>) -> Adjustment {
        let triangulation = self.triangulation;
        let (unknowns, mut count) = self.number_unknowns(is_free);
        let can_change = |t: TriangleId| triangulation.vertices(t).iter().any(|&v| is_free[v]);
        let triangles: Vec<TriangleId> = triangulation.triangles().filter(|&t| can_change(t)).collect();
        let edges = triangulation.edges().filter_map(|h| Some([h, triangulation.twin(h)?]));
        let edges = edges.filter(|halves| halves.iter().any(|h| can_change(h.triangle())));
        let terms: Vec<Term> = triangles.iter().copied().map(Term::Triangle).chain(edges.map(Term::Edge)).collect();

        let hessians = self.hessians();
        let responses = parallel::map(self.elements.len(), |t| self.responses(TriangleId::new(t), &unknowns));
        // Each triangle's slack is an unknown after all the others.
        let first_slack = margins.map(|_| count);
        let blocks = parallel::map(terms.len(), |n| {
            let constants = self.residuals(terms[n], &hessians);
            match terms[n] {
                Term::Triangle(t) => {
                    self.triangle_block(t, &responses[t], first_slack.map(|first| first + n as u32), constants)
                }
                Term::Edge(halves) => self.edge_block(halves, &responses, constants),
            }
        });
        let mut cones = Vec::new();
        if let Some(margins) = margins {
            count += triangles.len() as u32;
            cones.extend(
                triangles
                    .iter()
                    .enumerate()
                    .map(|(block, &t)| SoftCones { block, rows: cone_rows(&hessians[t], &responses[t], margins[t]) }),
            );
        }
        Adjustment { problem: LeastSquares::new(blocks, count as usize), cones, terms, unknowns }
    }

    /// An unknown for each value that may change, and their count.
    fn number_unknowns(&self, is_free: &[bool]) -> (Vec<u32>, u32) {
        let triangulation = self.triangulation;
        let free_vertices = (0..triangulation.vertex_count()).filter(|&v| is_free[v]);
        let of_vertices = free_vertices.flat_map(|v| 3 * v + usize::from(v < self.data_count)..3 * v + 3);
        let free_edges =
            triangulation.edges().filter(|&h| is_free[triangulation.origin(h)] && is_free[triangulation.target(h)]);
        let mut unknowns = vec![HELD; self.values.len()];
        let mut count = 0;
        for index in of_vertices.chain(free_edges.map(|h| self.twist_slot(h).index)) {
            unknowns[index] = count;
            count += 1;
        }
        (unknowns, count)
    }

    fn responses(&self, t: TriangleId, unknowns: &[u32]) -> Responses {
        let free = self.slots(t).into_iter().enumerate().filter(|(_, slot)| unknowns[slot.index] != HELD);
        let response = |(n, slot): (usize, Slot)| {
            let mut values = [0.0; VALUES];
            values[n] = slot.sign;
            (unknowns[slot.index], self.elements[t].hessians(&values))
        };
        free.map(response).collect()
    }

    /// Their present values.
    fn residuals(&self, term: Term, hessians: &[Hessians]) -> Vec<f64> {
        match term {
            Term::Triangle(t) => self.elements[t].residuals(&hessians[t], self.usual).into(),
            Term::Edge([h, twin]) => {
                self.edge_residuals([h, twin], [&hessians[h.triangle()], &hessians[twin.triangle()]]).into()
            }
        }
    }

    /// The jumps at an edge's two ends, each of which stands for half of the edge.
    fn edge_residuals(&self, [h, twin]: [HalfEdgeId; 2], [here, there]: [&Hessians; 2]) -> [f64; 2] {
        let weight = self.elements[h.triangle()].weight.min(self.elements[twin.triangle()].weight) / 2f64.sqrt();
        [0, 1].map(|end| weight * element::jump(here.sides[h.side()][end], there.sides[twin.side()][1 - end]))
    }

    fn triangle_block(&self, t: TriangleId, responses: &Responses, slack: Option<u32>, constants: Vec<f64>) -> Block {
        let unknowns: Vec<u32> = responses.iter().map(|&(unknown, _)| unknown).chain(slack).collect();
        let mut factors = vec![0.0; RESIDUALS * unknowns.len()];
        for (column, (_, response)) in responses.iter().enumerate() {
            for (row, factor) in self.elements[t].residuals(response, Hessian::default()).into_iter().enumerate() {
                factors[row * unknowns.len() + column] = factor;
            }
        }
        Block { unknowns, place: centroid(self.triangulation.plan(t)), residuals: AffineRows { factors, constants } }
    }

    fn edge_block(&self, halves: [HalfEdgeId; 2], responses: &[Responses], constants: Vec<f64>) -> Block {
        let [here, there] = halves.map(|h| &responses[h.triangle()]);
        let mut unknowns: Vec<u32> = here.iter().chain(there).map(|&(unknown, _)| unknown).collect();
        unknowns.sort_unstable();
        unknowns.dedup();
        let unmoved = Hessians::default();
        let mut factors = vec![0.0; 2 * unknowns.len()];
        for (column, unknown) in unknowns.iter().enumerate() {
            let [here, there] = [here, there]
                .map(|side| side.iter().find(|(own, _)| own == unknown).map_or(&unmoved, |(_, response)| response));
            [factors[column], factors[unknowns.len() + column]] = self.edge_residuals(halves, [here, there]);
        }
        let [from, to] = self.triangulation.ends(halves[0]);
        Block { unknowns, place: ((from + to) / 2.0).xy(), residuals: AffineRows { factors, constants } }
    }
}

/// A cone for each of a triangle's Hessians, less the margin. The last column is the slack's.
fn cone_rows(present: &Hessians, responses: &Responses, margin: f64) -> AffineRows {
    let width = responses.len() + 1;
    let mut factors = vec![0.0; 3 * Hessians::COUNT * width];
    for (column, (_, response)) in responses.iter().enumerate() {
        for (row, factor) in response.all().into_iter().flat_map(|hessian| hessian.0).enumerate() {
            factors[row * width + column] = factor;
        }
    }
    let less_margin = |Hessian([mean, difference, mixed])| [mean - margin, difference, mixed];
    AffineRows { factors, constants: present.all().into_iter().flat_map(less_margin).collect() }
}
