//! The flags that shape the network and the surface.

use super::values::{choice, line_inputs, readable};
use crate::formats::Subject;
use crate::job::{NetworkSpec, SurfaceSpec, Thin, values};
use crate::network::{Fair, Norm, Shape};
use crate::surface::{Crossings, Split};
use clap::Args;
use std::path::PathBuf;

#[derive(Debug, Args)]
#[command(next_help_heading = "Surface")]
pub struct NetworkFlags {
    /// Whether the surface must be convex or concave; auto makes it so if the points are [default: auto]
    #[arg(long, value_parser = choice::<Shape>())]
    shape: Option<Shape>,
    /// The norm of the second derivatives that the network minimises, above 1 [default: 2]
    #[arg(long, value_name = "P|inf")]
    norm: Option<Norm>,
    /// No fairing, easing, creases or sliver peeling: smooth everywhere, but it may overshoot at kerbs and walls
    #[arg(long)]
    no_guard: bool,
    /// Peel border triangles whose border edge is longer
    #[arg(long, value_name = "LEN")]
    max_edge: Option<f64>,
}

impl NetworkFlags {
    pub fn spec(&self) -> NetworkSpec {
        let Self { shape, norm, no_guard, max_edge } = *self;
        NetworkSpec { shape, norm, no_guard, max_edge, ..NetworkSpec::default() }
    }
}

#[derive(Debug, Args)]
#[command(next_help_heading = "Surface")]
pub struct SurfaceFlags {
    #[command(flatten)]
    network: NetworkFlags,
    /// Where vertices are added, so that the surface follows the ground and not its triangles, and is convex
    /// everywhere on convex points. auto is everywhere in a survey, and in the gaps of a dense cloud; off keeps the
    /// plain curve network [default: auto; for a tile, off]
    #[arg(long, value_name = "WHERE", value_parser = choice::<Fair>())]
    fair: Option<Fair>,
    /// Which triangles get three patches [default: auto]
    #[arg(long, value_parser = choice::<Split>())]
    split: Option<Split>,
    /// The plain triangulation, with no smoothing
    #[arg(long)]
    flat: bool,
    /// Cut out every triangle of the data with a longer edge, which may leave holes and pieces
    #[arg(long, value_name = "LEN")]
    max_gap: Option<f64>,
    /// Keep few points, such that the surface stays within D of every point; auto is the least D that fits
    /// --max-triangles
    #[arg(long, value_name = "D|auto", value_parser = values::thin)]
    thin: Option<Thin>,
    #[arg(help = format!("Lines across which the slope may jump, in any of {}. Repeatable", readable(Subject::Lines)))]
    #[arg(long, value_name = "FILE")]
    breaklines: Vec<PathBuf>,
    /// Where breaklines meet at different heights: list the places and fail, or leave out the longer segment and name
    /// it [default: error]
    #[arg(long, value_parser = choice::<Crossings>())]
    crossings: Option<Crossings>,
    #[command(flatten)]
    outline: OutlineFlags,
}

impl SurfaceFlags {
    pub fn spec(&self) -> SurfaceSpec {
        SurfaceSpec {
            network: self.network.spec(),
            fair: self.fair,
            split: self.split,
            flat: self.flat,
            max_gap: self.max_gap,
            thin: self.thin,
            breaklines: line_inputs(&self.breaklines),
            crossings: self.crossings,
            ..self.outline.spec()
        }
    }
}

#[derive(Debug, Args)]
#[command(next_help_heading = "Surface")]
pub struct OutlineFlags {
    #[arg(help = format!("Keep only what is inside these outlines, in any of {}. Repeatable", readable(Subject::Lines)))]
    #[arg(long, value_name = "FILE")]
    boundary: Vec<PathBuf>,
    /// Cut out what is inside these outlines. Repeatable
    #[arg(long, value_name = "FILE")]
    hole: Vec<PathBuf>,
}

impl OutlineFlags {
    /// The default surface, trimmed to these outlines.
    pub fn spec(&self) -> SurfaceSpec {
        SurfaceSpec {
            boundaries: line_inputs(&self.boundary),
            holes: line_inputs(&self.hole),
            ..SurfaceSpec::default()
        }
    }
}
