//! A run of facets on its way to the writers, and the numbering of vertices across such runs.

use crate::geometry::{Point, Xy};
use crate::triangulation::{TriangleId, Triangulation, VertexId};
use std::collections::HashMap;
use std::collections::hash_map::Entry;

/// Who else uses a point.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Sharing {
    /// It is a vertex of the triangulation.
    Vertex(VertexId),
    /// It lies on an edge, and is met at most once more.
    Pair,
    /// It may be met any number of times.
    Many,
    /// It lies inside one region, and is met only there.
    Own,
}

/// The facets of one job, with their points in input coordinates.
#[derive(Debug, Default)]
pub(crate) struct Chunk {
    /// A point that several triangles share stands here once for each.
    pub points: Vec<Point>,
    /// For each point; it tells [`Numbering`] what to remember.
    sharing: Vec<Sharing>,
    /// Indices into `points`, counter-clockwise from outside.
    pub facets: Vec<[u32; 3]>,
    /// For each point, its number in the whole mesh, from 0. Filled only if some writer needs it.
    pub numbers: Vec<u32>,
    /// The indices of the points whose numbers are new, in the order of those numbers.
    pub new_vertices: Vec<u32>,
    /// For each point, the outward normal, of any length. Filled only if normals are asked for.
    pub normals: Vec<Point>,
    /// Like `numbers`, for the normals. At a crease a vertex has several.
    pub normal_numbers: Vec<u32>,
    /// Like `new_vertices`, for the normals.
    pub new_normals: Vec<u32>,
}

impl Chunk {
    pub(super) fn with_capacity(facets: usize) -> Self {
        Self {
            points: Vec::with_capacity(3 * facets),
            sharing: Vec::with_capacity(3 * facets),
            facets: Vec::with_capacity(facets),
            ..Self::default()
        }
    }

    /// Forgets its points and facets, and keeps their memory.
    pub(super) fn clear(&mut self) {
        self.points.clear();
        self.sharing.clear();
        self.facets.clear();
    }

    pub(super) fn add_point(&mut self, point: Point, sharing: Sharing) {
        self.points.push(point);
        self.sharing.push(sharing);
    }

    /// Adds the three corners of a triangle, and returns the index of the first.
    #[inline]
    pub(super) fn add_corners(&mut self, triangulation: &Triangulation, t: TriangleId) -> u32 {
        self.points.extend_from_slice(&triangulation.corners(t));
        self.sharing.extend_from_slice(&triangulation.vertices(t).map(Sharing::Vertex));
        self.points.len() as u32 - 3
    }

    /// Moves those of the triangulation's vertices for which `to` gives a place. Their heights stay.
    pub(super) fn move_vertices(&mut self, to: impl Fn(VertexId) -> Option<Xy>) {
        for (point, sharing) in self.points.iter_mut().zip(&self.sharing) {
            if let Sharing::Vertex(v) = *sharing
                && let Some(place) = to(v)
            {
                *point = place.with_z(point.z);
            }
        }
    }

    /// Each facet by its corners, for formats that share no vertices.
    pub fn triangles(&self) -> impl Iterator<Item = [Point; 3]> {
        self.facets.iter().map(|facet| facet.map(|n| self.points[n as usize]))
    }

    /// The vertices that no earlier chunk had, in the order of their numbers.
    pub fn new_points(&self) -> impl Iterator<Item = Point> {
        self.new_vertices.iter().map(|&n| self.points[n as usize])
    }

    /// Each facet by the numbers of its vertices in the whole mesh.
    pub fn numbered_facets(&self) -> impl Iterator<Item = [u32; 3]> {
        self.facets.iter().map(|facet| facet.map(|n| self.numbers[n as usize]))
    }
}

/// Gives each vertex its number when it is first met. It remembers the triangulation's vertices, and the cuts along
/// the front between finished and unfinished triangles, so it does not grow with the mesh.
pub(super) struct Numbering {
    count: u32,
    normal_count: u32,
    /// The number of each of the triangulation's vertices, or `u32::MAX` until it is met.
    vertices: Vec<u32>,
    /// By the bits of a point's coordinates: its number, and whether it must be kept after its next use.
    front: HashMap<[u64; 3], (u32, bool)>,
}

impl Numbering {
    pub fn new(vertex_count: usize) -> Self {
        Self { count: 0, normal_count: 0, vertices: vec![u32::MAX; vertex_count], front: HashMap::new() }
    }

    /// Fills in a chunk's numbers. Chunks must come in the order in which they are written.
    pub fn number(&mut self, chunk: &mut Chunk) {
        debug_assert_eq!(chunk.points.len(), chunk.sharing.len());
        chunk.numbers.reserve_exact(chunk.points.len());
        for (n, (point, &sharing)) in chunk.points.iter().zip(&chunk.sharing).enumerate() {
            let next = self.count;
            let number = match sharing {
                Sharing::Own => next,
                Sharing::Vertex(v) => {
                    self.vertices[v] = self.vertices[v].min(next);
                    self.vertices[v]
                }
                Sharing::Pair | Sharing::Many => match self.front.entry(point.to_array().map(f64::to_bits)) {
                    Entry::Vacant(entry) => entry.insert((next, sharing == Sharing::Many)).0,
                    // The second of a pair is the last, so the point leaves the front.
                    Entry::Occupied(entry) if sharing == Sharing::Pair && !entry.get().1 => entry.remove().0,
                    Entry::Occupied(mut entry) => entry.insert((entry.get().0, true)).0,
                },
            };
            chunk.numbers.push(number);
            if number == next {
                chunk.new_vertices.push(n as u32);
                self.count += 1;
            }
        }
        self.number_normals(chunk);
    }

    /// Within a chunk, normals share a number if they have the same vertex and agree to seven decimals.
    fn number_normals(&mut self, chunk: &mut Chunk) {
        let mut known = HashMap::new();
        for (n, (normal, &vertex)) in chunk.normals.iter().zip(&chunk.numbers).enumerate() {
            let direction = normal.normalised().to_array().map(|part| (part * 1e7).round() as i32);
            chunk.normal_numbers.push(*known.entry((vertex, direction)).or_insert_with(|| {
                chunk.new_normals.push(n as u32);
                self.normal_count += 1;
                self.normal_count - 1
            }));
        }
    }
}
