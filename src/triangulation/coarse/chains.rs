//! The straight runs of the border and of the breaklines. Their ends must stay, and the vertices between need not.

use crate::geometry::{Bounds, Xy, rounding};
use crate::triangulation::{LineEdges, Triangulation, VertexId};
use std::collections::{BTreeMap, HashMap};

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
    interior: HashMap<VertexId, (usize, usize)>,
    /// For each vertex, whether a chain ends there.
    is_fixed: Vec<bool>,
}

/// An edge of the border or of a line, as one of its ends sees it.
#[derive(Clone, Copy)]
struct Link {
    to: VertexId,
    is_border: bool,
    is_line: bool,
    /// A chain may be walked this way.
    is_forward: bool,
}

impl Chains {
    /// Without `merges_collinear`, every edge is a chain of its own.
    pub fn of(fine: &Triangulation, lines: &LineEdges, merges_collinear: bool) -> Self {
        let links = links(fine, lines);
        let place = |v: VertexId| fine.point(v).xy();
        let width = rounding::sliver_width(&Bounds::of(fine.points()));
        let lies_between =
            |[a, p, b]: [Xy; 3]| (p - a).dot(b - p) > 0.0 && (b - a).cross(p - a).abs() <= width * (b - a).length();
        // Where the surface touches itself, two vertices share a place. No chain with inner vertices ends there.
        let place_key = |v: VertexId| [place(v).x, place(v).y].map(f64::to_bits);
        let mut vertices_at = HashMap::new();
        for &v in links.keys() {
            *vertices_at.entry(place_key(v)).or_insert(0) += 1;
        }
        let is_straight_at = |v: VertexId| match links[&v][..] {
            [a, b] if merges_collinear && (a.is_border, a.is_line) == (b.is_border, b.is_line) => {
                let row = [a.to, v, b.to];
                lies_between(row.map(place)) && row.iter().all(|&v| vertices_at[&place_key(v)] == 1)
            }
            _ => false,
        };
        let mut all = Vec::new();
        for (&start, leaving) in links.iter().filter(|(v, _)| !is_straight_at(**v)) {
            for &Link { to, is_border, is_line, .. } in leaving.iter().filter(|link| link.is_forward) {
                let mut vertices = vec![start, to];
                let mut before = start;
                let mut last = to;
                while is_straight_at(last) {
                    let [a, b] = [0, 1].map(|n| links[&last][n].to);
                    (before, last) = (last, if a == before { b } else { a });
                    vertices.push(last);
                }
                // A line is walked from both ends, and kept once.
                if !is_border && last < start {
                    continue;
                }
                // A run that is straight at each vertex may still curve as a whole. Then each edge is its own chain.
                let inner = &vertices[1..vertices.len() - 1];
                if inner.iter().all(|&v| lies_between([start, v, last].map(place))) {
                    all.push(Chain { vertices, is_border, is_line });
                } else {
                    all.extend(vertices.windows(2).map(|pair| Chain { vertices: pair.to_vec(), is_border, is_line }));
                }
            }
        }
        Self::indexed(all, fine.vertex_count())
    }

    fn indexed(all: Vec<Chain>, vertex_count: usize) -> Self {
        let mut interior = HashMap::new();
        let mut is_fixed = vec![false; vertex_count];
        for (n, Chain { vertices, .. }) in all.iter().enumerate() {
            let last = vertices.len() - 1;
            is_fixed[vertices[0]] = true;
            is_fixed[vertices[last]] = true;
            interior.extend((1..last).map(|position| (vertices[position], (n, position))));
        }
        Self { all, interior, is_fixed }
    }

    pub fn is_fixed(&self, v: VertexId) -> bool {
        self.is_fixed[v]
    }

    /// If a vertex is within a chain: that chain, and the nearest vertices before and after it that are kept.
    pub fn around(&self, v: VertexId, is_vertex: &[bool]) -> Option<(&Chain, [VertexId; 2])> {
        let &(n, position) = self.interior.get(&v)?;
        let chain = &self.all[n];
        let before = chain.vertices[..position].iter().rfind(|&&v| is_vertex[v])?;
        let after = chain.vertices[position + 1..].iter().find(|&&v| is_vertex[v])?;
        Some((chain, [*before, *after]))
    }
}

/// The edges of the border and of the lines, at each of their ends.
fn links(fine: &Triangulation, lines: &LineEdges) -> BTreeMap<VertexId, Vec<Link>> {
    let mut links: BTreeMap<VertexId, Vec<Link>> = BTreeMap::new();
    let mut along_lines: Vec<_> = lines.iter().filter_map(|&ends| fine.half_edge(ends)).collect();
    along_lines.retain(|&h| fine.twin(h).is_some());
    along_lines.sort_unstable();
    for h in fine.border().chain(along_lines) {
        let (from, to) = (fine.origin(h), fine.target(h));
        let is_border = fine.twin(h).is_none();
        let is_line = lines.contains(&fine.key_of(h));
        links.entry(from).or_default().push(Link { to, is_border, is_line, is_forward: true });
        links.entry(to).or_default().push(Link { to: from, is_border, is_line, is_forward: !is_border });
    }
    links
}
