//! The straight runs of the border and of the breaklines. Their ends must stay, and the vertices between need not.

use crate::geometry::{Bounds, Xy, rounding};
use crate::triangulation::{LineEdges, Triangulation, VertexId};
use std::collections::{BTreeMap, HashMap};

/// An edge, whichever way it runs.
pub(super) fn key([a, b]: [VertexId; 2]) -> [VertexId; 2] {
    [a.min(b), a.max(b)]
}

/// Vertices in a row, joined by edges of the border or of a line.
#[derive(Debug)]
pub(super) struct Chain {
    /// On the border, they have the surface on their left.
    pub vertices: Vec<VertexId>,
    pub is_border: bool,
    pub is_line: bool,
}

#[derive(Debug)]
pub(super) struct Chains {
    pub all: Vec<Chain>,
    /// For each vertex between a chain's ends, the chain and its position there.
    within: HashMap<VertexId, (usize, usize)>,
    /// For each vertex, whether a chain ends there.
    is_fixed: Vec<bool>,
}

/// An edge of the border or of a line, as one of its ends sees it.
#[derive(Clone, Copy)]
struct Tie {
    to: VertexId,
    is_border: bool,
    is_line: bool,
    /// A chain may be walked this way.
    is_forward: bool,
}

impl Chains {
    /// Without `joins`, every edge is a chain of its own.
    pub fn of(fine: &Triangulation, lines: &LineEdges, joins: bool) -> Self {
        let ties = ties(fine, lines);
        let place = |v: VertexId| fine.point(v).xy();
        let width = rounding::sliver_width(&Bounds::of(fine.points()));
        let lies_between =
            |[a, p, b]: [Xy; 3]| (p - a).dot(b - p) > 0.0 && (b - a).cross(p - a).abs() <= width * (b - a).length();
        // Where the surface touches itself, two vertices share a place. No chain with inner vertices ends there.
        let spot = |v: VertexId| [place(v).x, place(v).y].map(f64::to_bits);
        let mut crowds = HashMap::new();
        ties.keys().for_each(|&v| *crowds.entry(spot(v)).or_insert(0) += 1);
        let goes_on = |v: VertexId| match ties[&v][..] {
            [a, b] if joins && (a.is_border, a.is_line) == (b.is_border, b.is_line) => {
                let row = [a.to, v, b.to];
                lies_between(row.map(place)) && row.iter().all(|&v| crowds[&spot(v)] == 1)
            }
            _ => false,
        };
        let mut all = Vec::new();
        for (&start, leaving) in ties.iter().filter(|(v, _)| !goes_on(**v)) {
            for &Tie { to, is_border, is_line, .. } in leaving.iter().filter(|tie| tie.is_forward) {
                let (mut vertices, mut last, mut before) = (vec![start, to], to, start);
                while goes_on(last) {
                    let [a, b] = [0, 1].map(|n| ties[&last][n].to);
                    (before, last) = (last, if a == before { b } else { a });
                    vertices.push(last);
                }
                // A line is walked from both ends, and kept once.
                if !is_border && last < start {
                    continue;
                }
                let inner = &vertices[1..vertices.len() - 1];
                if inner.iter().all(|&v| lies_between([start, v, last].map(place))) {
                    all.push(Chain { vertices, is_border, is_line });
                } else {
                    all.extend(vertices.windows(2).map(|pair| Chain { vertices: pair.to_vec(), is_border, is_line }));
                }
            }
        }
        let (mut within, mut is_fixed) = (HashMap::new(), vec![false; fine.vertex_count()]);
        for (n, Chain { vertices, .. }) in all.iter().enumerate() {
            let last = vertices.len() - 1;
            (is_fixed[vertices[0]], is_fixed[vertices[last]]) = (true, true);
            within.extend((1..last).map(|position| (vertices[position], (n, position))));
        }
        Self { all, within, is_fixed }
    }

    pub fn is_fixed(&self, v: VertexId) -> bool {
        self.is_fixed[v]
    }

    /// If a vertex is within a chain: that chain, and the nearest vertices before and after it that are kept.
    pub fn around(&self, v: VertexId, is_kept: &[bool]) -> Option<(&Chain, [VertexId; 2])> {
        let &(n, position) = self.within.get(&v)?;
        let chain = &self.all[n];
        let before = chain.vertices[..position].iter().rfind(|&&v| is_kept[v])?;
        let after = chain.vertices[position + 1..].iter().find(|&&v| is_kept[v])?;
        Some((chain, [*before, *after]))
    }
}

/// The edges of the border and of the lines, at each of their ends.
fn ties(fine: &Triangulation, lines: &LineEdges) -> BTreeMap<VertexId, Vec<Tie>> {
    let mut ties: BTreeMap<VertexId, Vec<Tie>> = BTreeMap::new();
    let mut along_lines: Vec<_> = lines.iter().filter_map(|&ends| fine.half_edge(ends)).collect();
    along_lines.retain(|&h| fine.twin(h).is_some());
    along_lines.sort_unstable();
    for h in fine.border().chain(along_lines) {
        let (from, to) = (fine.origin(h), fine.target(h));
        let (is_border, is_line) = (fine.twin(h).is_none(), lines.contains(&key([from, to])));
        ties.entry(from).or_default().push(Tie { to, is_border, is_line, is_forward: true });
        ties.entry(to).or_default().push(Tie { to: from, is_border, is_line, is_forward: !is_border });
    }
    ties
}
