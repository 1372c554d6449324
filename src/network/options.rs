//! The settings of a curve network.

use crate::Progress;

/// Which curve network to solve for.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
#[non_exhaustive]
pub enum Shape {
    /// The edge-convex network if the data are convex or concave and have one, else the free one.
    #[default]
    Auto,
    /// No constraint, on the Delaunay triangulation.
    Free,
}

/// How to find the curve network.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct NetworkOptions {
    /// Which network.
    pub shape: Shape,
    /// Keeps a free network's surface near the data at kerbs, walls and close pairs of points. On by default.
    pub guard: bool,
    /// Told how the work goes.
    pub progress: Progress,
}

impl Default for NetworkOptions {
    fn default() -> Self {
        Self { shape: Shape::Auto, guard: true, progress: Progress::default() }
    }
}
