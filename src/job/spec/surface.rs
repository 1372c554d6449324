//! How a surface is made of the points.

use super::{Input, LineInput, given};
use crate::base::{Progress, Setting};
use crate::fit::FitOptions;
use crate::network::{Fair, NetworkOptions, Norm, Shape};
use crate::surface::{Crossings, Split, SurfaceOptions};

/// The curve network. [`NetworkOptions`] describes each setting and its default.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct NetworkSpec {
    /// Whether its edges are free, convex or concave.
    pub shape: Option<Shape>,
    /// The norm that it minimises.
    pub norm: Option<Norm>,
    /// No fairing, easing, creases or peeling of slivers.
    pub no_guard: bool,
    /// Border triangles with a longer border edge are peeled.
    pub max_edge: Option<f64>,
    /// The surface covers the points' whole convex hull.
    pub keeps_slivers: bool,
}

impl NetworkSpec {
    pub(crate) fn options(&self, progress: Progress) -> NetworkOptions {
        let defaults = NetworkOptions::default();
        NetworkOptions {
            shape: self.shape.unwrap_or_default(),
            norm: self.norm.unwrap_or(defaults.norm),
            guard: !self.no_guard,
            max_edge: self.max_edge,
            keeps_slivers: self.keeps_slivers,
            progress,
            ..defaults
        }
    }
}

/// How far the points are thinned.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub enum Thin {
    /// The surface stays within this height of every point.
    Within(f64),
    /// As little as fits [`ExportSpec::max_triangles`](crate::job::ExportSpec::max_triangles).
    Auto,
}

/// A surface through the points, or near them. [`SurfaceOptions`] describes each setting and its default.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct SurfaceSpec {
    /// The curve network under the patches.
    pub network: NetworkSpec,
    /// Where vertices are added. A tile is faired only if this is given.
    pub fair: Option<Fair>,
    /// Which triangles get three patches.
    pub split: Option<Split>,
    /// The plain triangulation, with no smoothing.
    pub flat: bool,
    /// Triangles with a longer edge are cut out.
    pub max_gap: Option<f64>,
    /// Only some of the points are kept.
    pub thin: Option<Thin>,
    /// Lines across which the slope may jump.
    pub breaklines: Vec<LineInput>,
    /// What becomes of breaklines that meet at different heights.
    pub crossings: Option<Crossings>,
    /// One B-spline near the points, in place of a surface through them. None of the settings above goes with it.
    pub fit: Option<FitOptions>,
    /// Only what is inside these outlines is kept.
    pub boundaries: Vec<LineInput>,
    /// What is inside these outlines is cut out.
    pub holes: Vec<LineInput>,
}

impl SurfaceSpec {
    /// Without the breaklines, which are still to be read.
    pub(crate) fn options(&self, progress: Progress) -> SurfaceOptions {
        SurfaceOptions {
            network: self.network.options(progress),
            fair: self.fair.unwrap_or_default(),
            fairs_tiles: self.fair.is_some(),
            split: self.split.unwrap_or_default(),
            flat: self.flat,
            breaklines: Vec::new(),
            crossings: self.crossings.unwrap_or_default(),
            max_gap: self.max_gap,
            thin: match self.thin {
                Some(Thin::Within(distance)) => Some(distance),
                Some(Thin::Auto) | None => None,
            },
        }
    }

    /// The inputs that its lines are read from.
    pub(crate) fn inputs(&self) -> impl Iterator<Item = &Input> {
        self.breaklines.iter().chain(&self.boundaries).chain(&self.holes).filter_map(LineInput::input)
    }

    /// The settings that were given and that only interpolation can honour, but for the breaklines.
    pub(crate) fn interpolation_settings(&self) -> Vec<Setting> {
        given([
            (Setting::Shape, self.network.shape.is_some()),
            (Setting::Norm, self.network.norm.is_some()),
            (Setting::NoGuard, self.network.no_guard),
            (Setting::Fair, self.fair.is_some()),
            (Setting::Split, self.split.is_some()),
            (Setting::MaxEdge, self.network.max_edge.is_some()),
            (Setting::MaxGap, self.max_gap.is_some()),
            (Setting::Thin, self.thin.is_some()),
            (Setting::Crossings, self.crossings.is_some()),
            (Setting::Flat, self.flat),
        ])
    }
}
