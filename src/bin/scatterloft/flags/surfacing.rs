//! The flags that shape the network and the surface.

use super::values::{Fair, Shape, Split, Thin, readable};
use clap::{Args, ValueEnum};
use scatterloft::{NetworkOptions, Norm, Progress, Subject, SurfaceOptions};
use std::path::PathBuf;

#[derive(Debug, Args)]
#[command(next_help_heading = "Surface")]
pub struct Networking {
    /// The curve network; auto keeps convex or concave data so along every edge [default: auto]
    #[arg(long)]
    pub shape: Option<Shape>,
    /// The norm of the second derivatives that the network minimises, above 1 [default: 2]
    #[arg(long, value_name = "P|inf")]
    pub norm: Option<Norm>,
    /// No fairing, easing, creases or sliver peeling: smooth everywhere, but it may overshoot at kerbs and walls
    #[arg(long)]
    pub no_guard: bool,
    /// Peel border triangles whose border edge is longer
    #[arg(long, value_name = "LEN")]
    pub max_edge: Option<f64>,
}

impl Networking {
    pub fn options(&self, progress: &Progress) -> NetworkOptions {
        let mut options = NetworkOptions::default();
        options.shape = self.shape.map(Into::into).unwrap_or_default();
        options.norm = self.norm.unwrap_or(options.norm);
        options.max_edge = self.max_edge;
        options.guard = !self.no_guard;
        options.progress = progress.clone();
        options
    }
}

#[derive(Debug, Args)]
#[command(next_help_heading = "Surface")]
pub struct Surfacing {
    #[command(flatten)]
    pub network: Networking,
    /// Where vertices are added so that the surface follows the ground and not its triangles; auto is everywhere in a
    /// survey, and in the gaps of a dense cloud [default: auto; for a tile, off]
    #[arg(long, value_name = "WHERE")]
    pub fair: Option<Fair>,
    /// Which triangles get three patches [default: auto]
    #[arg(long)]
    pub split: Option<Split>,
    /// The plain triangulation, with no smoothing
    #[arg(long)]
    pub flat: bool,
    /// Cut out every triangle of the data with a longer edge, which may leave holes and pieces
    #[arg(long, value_name = "LEN")]
    pub max_gap: Option<f64>,
    /// Keep few points, such that the surface stays within D of every point; auto is the least D that fits
    /// --max-triangles
    #[arg(long, value_name = "D|auto")]
    pub thin: Option<Thin>,
    #[arg(help = format!("Lines across which the slope may jump, in any of {}. Repeatable", readable(Subject::Lines)))]
    #[arg(long, value_name = "FILE")]
    pub breaklines: Vec<PathBuf>,
    /// Where breaklines meet at different heights: list the places and fail, or leave out the longer segment and name
    /// it [default: error]
    #[arg(long)]
    pub crossings: Option<Crossings>,
    #[command(flatten)]
    pub outline: Outline,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum Crossings {
    Error,
    Warn,
}

impl Surfacing {
    pub fn options(&self, progress: &Progress) -> SurfaceOptions {
        let mut options = SurfaceOptions::default();
        options.network = self.network.options(progress);
        options.split = self.split.map(Into::into).unwrap_or_default();
        options.fair = self.fair.map(Into::into).unwrap_or_default();
        options.fairs_tiles = self.fair.is_some();
        options.flat = self.flat;
        options.crossings = match self.crossings {
            Some(Crossings::Warn) => scatterloft::Crossings::Warn,
            Some(Crossings::Error) | None => scatterloft::Crossings::Error,
        };
        options.max_gap = self.max_gap;
        options.thin = if let Some(Thin::Within(distance)) = self.thin { Some(distance) } else { None };
        options
    }

    /// The files that it reads.
    pub fn files(&self) -> Vec<PathBuf> {
        [self.breaklines.clone(), self.outline.files()].concat()
    }

    /// The first flag given that only points can honour, but for the breaklines.
    pub fn flag_for_points(&self) -> Option<&'static str> {
        let network = &self.network;
        let flags = [
            ("--shape", network.shape.is_some()),
            ("--norm", network.norm.is_some()),
            ("--no-guard", network.no_guard),
            ("--fair", self.fair.is_some()),
            ("--split", self.split.is_some()),
            ("--max-edge", network.max_edge.is_some()),
            ("--max-gap", self.max_gap.is_some()),
            ("--thin", self.thin.is_some()),
            ("--crossings", self.crossings.is_some()),
            ("--flat", self.flat),
        ];
        flags.into_iter().find_map(|(flag, given)| given.then_some(flag))
    }
}

#[derive(Debug, Args)]
#[command(next_help_heading = "Surface")]
pub struct Outline {
    #[arg(help = format!("Keep only what is inside these outlines, in any of {}. Repeatable", readable(Subject::Lines)))]
    #[arg(long, value_name = "FILE")]
    pub boundary: Vec<PathBuf>,
    /// Cut out what is inside these outlines. Repeatable
    #[arg(long, value_name = "FILE")]
    pub hole: Vec<PathBuf>,
}

impl Outline {
    pub fn files(&self) -> Vec<PathBuf> {
        [&self.boundary[..], &self.hole].concat()
    }
}
