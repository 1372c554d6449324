//! The settings of a curve network.

use super::TriangleFilter;
use crate::base::{Failure, Progress, Result, Setting, require_positive, with_methods};
use crate::data::TileWindow;
use crate::prepare::Points;
use crate::triangulation::ConvexitySign;
use std::fmt;
use std::str::FromStr;
use std::sync::Arc;

/// Which curve network to solve for.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
#[non_exhaustive]
pub enum Shape {
    /// The edge-convex network if the data are convex or concave and have one that stays near them, else the free
    /// one.
    #[default]
    Auto,
    /// No constraint, on the Delaunay triangulation.
    Free,
    /// Convex along every edge of the points' lower hull. A faired surface is convex everywhere, if that can be found.
    Convex,
    /// The same for concave points and their upper hull.
    Concave,
}

impl Shape {
    pub(crate) fn sense(self) -> Option<ConvexitySign> {
        match self {
            Self::Convex => Some(ConvexitySign::Convex),
            Self::Concave => Some(ConvexitySign::Concave),
            Self::Auto | Self::Free => None,
        }
    }
}

impl fmt::Display for Shape {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(["auto", "free", "convex", "concave"][*self as usize])
    }
}

/// Where a surface is faired: given added vertices with free heights, so that it follows the ground and not its
/// triangles. On rough ground it also follows the direction of banks and channels, and through convex points it becomes
/// convex everywhere. Only a guarded L2 surface can be.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
#[non_exhaustive]
pub enum Fair {
    /// Everywhere in a survey; and in the gaps of a dense cloud, which has more than 20,000 points.
    #[default]
    Auto,
    /// Everywhere.
    All,
    /// Nowhere: the patches lie over the data's own triangles.
    Off,
}

/// The Lp norm of the second derivatives that a network minimises. It parses from, and displays as, p or `inf`.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Norm(f64);

impl Norm {
    /// The least bending energy.
    pub const L2: Self = Self(2.0);
    /// The least extreme curvature.
    pub const INFINITY: Self = Self(f64::INFINITY);

    /// `None` unless p is above 1.
    pub fn new(p: f64) -> Option<Self> {
        (p > 1.0).then_some(Self(p))
    }

    /// Its p.
    pub fn p(self) -> f64 {
        self.0
    }
}

impl FromStr for Norm {
    type Err = crate::base::Error;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        text.parse()
            .ok()
            .and_then(Self::new)
            .ok_or_else(|| Failure::options("the norm is a number above 1, or inf").into())
    }
}

impl fmt::Display for Norm {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

/// How to find the curve network.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct NetworkOptions {
    /// Which network.
    pub shape: Shape,
    /// Which norm it minimises. The default is L2.
    pub norm: Norm,
    /// Keeps a free network's surface near the data at kerbs, walls and close pairs of points. On by default.
    pub guard: bool,
    /// Border triangles with a longer border edge are peeled off, unless that would lose a point.
    pub max_edge: Option<f64>,
    /// The guard leaves the slivers of the border, so that the surface covers the points' whole convex hull.
    pub keeps_slivers: bool,
    /// Told how the work goes.
    pub progress: Progress,
    /// The tests that a triangle of the data must pass.
    pub(crate) triangle_filters: Vec<TriangleFilter>,
    /// The points' window, if they are from tiles.
    pub(crate) window: Option<Arc<TileWindow>>,
}

with_methods!(NetworkOptions {
    with_shape => shape: Shape,
    with_norm => norm: Norm,
    with_guard => guard: bool,
    with_max_edge => max_edge: impl Into<Option<f64>>,
    with_keeps_slivers => keeps_slivers: bool,
    with_progress => progress: Progress,
});

impl NetworkOptions {
    /// Makes a tile's network like its neighbours'. One tile may well be convex where the cloud is not.
    pub(crate) fn adapt_to_tile(&mut self, points: &Points) {
        self.window.clone_from(&points.window);
        if self.window.is_some() && self.shape == Shape::Auto {
            self.shape = Shape::Free;
        }
    }

    pub(crate) fn validate(&self) -> Result<()> {
        require_positive(Setting::MaxEdge, self.max_edge)
    }
}

impl Default for NetworkOptions {
    fn default() -> Self {
        Self {
            shape: Shape::Auto,
            norm: Norm::L2,
            guard: true,
            max_edge: None,
            progress: Progress::default(),
            triangle_filters: Vec::new(),
            keeps_slivers: false,
            window: None,
        }
    }
}
