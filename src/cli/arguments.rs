//! The commands, with their descriptions and examples. Each command's own arguments are in its file.

use super::commands::{
    ContoursCommand, ConvertCommand, FitCommand, InspectCommand, NetworkCommand, SampleCommand, TilesCommand,
    VolumeCommand,
};
use super::flags::output_help;
use crate::formats::Subject;
use clap::{Parser, Subcommand};

/// The description, then the examples, then the rest.
const HELP: &str = "{about-with-newline}\n{before-help}{usage-heading} {usage}\n\n{all-args}";

#[derive(Debug, Parser)]
#[command(name = "scatterloft", version, max_term_width = 110, propagate_version = true, help_template = HELP)]
#[command(about = "Turns scattered x, y, z points into a smooth surface that CAD can open")]
#[command(before_help = "Examples:
  scatterloft convert survey.csv -o site.obj -o site.png
  scatterloft convert survey.txt --columns pnezd --boundary edge.dxf --solid -o site.step
  scatterloft convert tiles/*.laz --out-dir meshes --to stl
  scatterloft inspect survey.csv
  scatterloft sample survey.csv --at pegs.csv
  scatterloft fit scan.laz --max-error 0.05 -o ground.step")]
pub struct Arguments {
    #[command(subcommand)]
    pub command: Command,
}

#[derive(Debug, Subcommand)]
pub enum Command {
    /// Lay a smooth surface through the points, and write it as a mesh or exactly
    #[command(
        allow_negative_numbers = true,
        before_help = "Examples:
  scatterloft convert survey.csv -o site.obj
  scatterloft convert north.csv south.csv --tolerance 0.01 -o site.stl -o site.json"
    )]
    #[command(help_template = HELP, mut_arg("output", output_help(Subject::Surface)))]
    Convert(ConvertCommand),
    /// Trace contour lines, for CAD or a GIS
    #[command(
        allow_negative_numbers = true,
        before_help = "Examples:
  scatterloft contours survey.csv --interval 0.5 -o contours.dxf
  scatterloft contours lake.csv --levels -10,-5,-2 -o depths.geojson
  scatterloft contours tiles/*.laz --interval 1 --out-dir contours --to geojson"
    )]
    #[command(help_template = HELP, mut_arg("output", output_help(Subject::Contours)))]
    Contours(ContoursCommand),
    /// Measure what lies above and below a level, a stockpile's border, or a second surface
    #[command(
        allow_negative_numbers = true,
        before_help = "Examples:
  scatterloft volume pond.csv --level 102.5
  scatterloft volume yard.laz --boundary toe.dxf --level border
  scatterloft volume survey.csv --against design.xml -o cut-and-fill.png"
    )]
    #[command(help_template = HELP)]
    Volume(VolumeCommand),
    /// Show what was read, and whether it is convex
    #[command(before_help = "Example:\n  scatterloft inspect survey.txt --columns pnezd")]
    #[command(help_template = HELP)]
    Inspect(InspectCommand),
    /// Write the curve network, exactly or as polylines
    #[command(before_help = "Example:\n  scatterloft network bowl.csv --shape convex --norm inf -o curves.obj")]
    #[command(help_template = HELP, mut_arg("output", output_help(Subject::Network)))]
    Network(NetworkCommand),
    /// Give the surface's height and slope at the places in a file
    #[command(
        allow_negative_numbers = true,
        before_help = "Example:\n  scatterloft sample survey.csv --at pegs.csv -o heights.csv"
    )]
    #[command(help_template = HELP)]
    Sample(SampleCommand),
    /// Approximate the points by one B-spline, with a shape if you like
    #[command(
        allow_negative_numbers = true,
        before_help = "Examples:
  scatterloft fit scan.laz --max-error 0.05 -o ground.step
  scatterloft fit costs.csv --convex --min 0 -o costs.json"
    )]
    #[command(help_template = HELP, mut_arg("output", output_help(Subject::Surface)))]
    Fit(FitCommand),
    /// Cut a cloud that is too large for memory into tiles, whose results join
    #[command(
        allow_negative_numbers = true,
        before_help = "Example:
  scatterloft tiles county/*.laz --size 1000 --out-dir tiles
  scatterloft convert tiles/*.ply --cell 1 --out-dir grids --to tif"
    )]
    #[command(help_template = HELP)]
    Tiles(TilesCommand),
    /// Print a script that completes commands in a shell
    Completions { shell: clap_complete::Shell },
    /// Print the manual page
    Man,
}
