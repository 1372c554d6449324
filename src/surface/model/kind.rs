//! The three ways to fill a triangle with patches.

/// How a triangle is filled.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum PatchKind {
    /// One patch that joins its neighbours smoothly, which ties the twists at each of its corners.
    Whole,
    /// Three patches that meet at the centroid. They join smoothly whatever the twists are.
    Split,
    /// One patch that follows the three edge curves. It meets its neighbours without a gap, but not smoothly.
    Creased,
}
