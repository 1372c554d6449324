//! The settings of an interpolating surface.

use crate::base::{Failure, Message, Result, Setting, message, require_positive, with_methods};
use crate::data::Lines;
use crate::network::{Fair, NetworkOptions, Norm, TriangleFilter};
use crate::prepare::Points;
use crate::prepare::SiteStats;

/// Which triangles get three patches instead of one.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
#[non_exhaustive]
pub enum Split {
    /// As `Even`, and also around a vertex where whole triangles would bulge.
    #[default]
    Auto,
    /// Those that touch an inner vertex with an even number of edges, where whole triangles cannot join smoothly.
    Even,
    /// All.
    All,
}

/// What to do with breaklines that cross or touch at different heights.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
#[non_exhaustive]
pub enum Crossings {
    /// Fail, with a list of the places.
    #[default]
    Error,
    /// Leave out the longer of the two segments, and name it in a warning.
    Warn,
}

/// How to lay a surface through points.
///
/// ```
/// use scatterloft::{Points, Surface, SurfaceOptions};
///
/// let points = Points::new([[0.0, 0.0, 0.0], [2.0, 0.0, 0.0], [2.0, 2.0, 0.0], [0.0, 2.0, 0.0], [1.0, 1.0, 3.0]])?;
/// let pyramid = Surface::interpolate(&points, &SurfaceOptions::default().with_flat(true))?;
/// assert!((pyramid.net_volume(0.0) - 4.0).abs() < 1e-12);
/// # Ok::<(), scatterloft::Error>(())
/// ```
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct SurfaceOptions {
    /// The curve network under the patches.
    pub network: NetworkOptions,
    /// Where it is faired.
    pub fair: Fair,
    /// [`Fair::Auto`] acts on a tile too. By default it is off there, so that neighbours join.
    pub fairs_tiles: bool,
    /// Which triangles get three patches.
    pub split: Split,
    /// The plain triangulation, with no smoothing.
    pub flat: bool,
    /// Straight edges across which the slope may jump. They need the free network.
    pub breaklines: Vec<Lines>,
    /// What to do where breaklines meet at different heights.
    pub crossings: Crossings,
    /// Every triangle of the data with a longer edge in plan is cut out, which may leave holes and separate pieces.
    pub max_gap: Option<f64>,
    /// Keeps few of the points, such that the surface stays within this vertical distance of every one. It is also the
    /// default tolerance of a mesh. Only [`Fair::All`] fairs such a surface.
    pub thin: Option<f64>,
}

with_methods!(SurfaceOptions {
    with_network => network: NetworkOptions,
    with_fair => fair: Fair,
    with_fairs_tiles => fairs_tiles: bool,
    with_split => split: Split,
    with_flat => flat: bool,
    with_breaklines => breaklines: impl Into<Vec<Lines>>,
    with_crossings => crossings: Crossings,
    with_thin => thin: impl Into<Option<f64>>,
    with_max_gap => max_gap: impl Into<Option<f64>>,
});

impl SurfaceOptions {
    /// Validates the settings, and adds the triangle filters that they and the points call for.
    pub(super) fn resolved_for(&self, points: &Points) -> Result<Self> {
        self.validate()?;
        let mut options = self.clone();
        // Turn off what a tile would decide by itself, and so unlike its neighbours.
        options.network.adapt_to_tile(points);
        if SiteStats::is_of_tiles(points) && options.fair == Fair::Auto && !options.fairs_tiles {
            options.fair = Fair::Off;
        }
        options.network.triangle_filters.extend(TriangleFilter::of_grids(points));
        if let Some(max_gap) = options.max_gap {
            options.network.triangle_filters.push(TriangleFilter::max_gap(max_gap));
        }
        Ok(options)
    }

    /// The first setting that rules fairing out.
    pub(super) fn setting_against_fairing(&self) -> Option<Message> {
        match &self.network {
            _ if self.flat => Some(Setting::Flat.into()),
            network if !network.guard => Some(Setting::NoGuard.into()),
            network if network.norm != Norm::L2 => Some(message!("--norm {}", network.norm)),
            _ => None,
        }
    }

    /// Refuses settings that contradict each other.
    fn validate(&self) -> Result<()> {
        if self.network.shape.sense().is_some() && (self.flat || !self.breaklines.is_empty()) {
            let shape = self.network.shape;
            return Err(Failure::options(message!(
                "--shape {} cannot go with --flat or --breaklines; leave one out",
                shape
            )));
        }
        if let Some(setting) = self.setting_against_fairing().filter(|_| self.fair == Fair::All) {
            return Err(Failure::options(message!("--fair all cannot go with {}; leave one out", setting)));
        }
        require_positive(Setting::MaxGap, self.max_gap)?;
        require_positive(Setting::Thin, self.thin)?;
        self.network.validate()
    }
}
