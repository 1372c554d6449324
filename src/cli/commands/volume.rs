//! `scatterloft volume`

use crate::base::Result;
use crate::cli::flags::{CommonFlags, ReadFlags, SurfaceFlags, input, line_inputs};
use crate::cli::session;
use crate::geometry::Xy;
use crate::job::{ExportSpec, Job, SecondSurfaceSpec, Task, VolumeReference, VolumeSpec, values};
use clap::{ArgGroup, Args};
use std::path::PathBuf;

#[derive(Debug, Args)]
#[command(group = ArgGroup::new("reference").required(true))]
pub struct VolumeCommand {
    #[command(flatten)]
    common: CommonFlags,
    /// Measure against a level, or for a stockpile against flat triangles between the points of its own border
    #[arg(long, value_name = "Z|border", value_parser = level, group = "reference")]
    level: Option<VolumeReference>,
    /// Measure against a second surface, which the reading options act on only where it declares nothing itself. 3D
    /// lines that are not level contours are a design: flat, and folded along them. Repeat it for several files
    #[arg(long, value_name = "OTHER", group = "reference")]
    against: Vec<PathBuf>,
    /// Breaklines for the second surface; --breaklines are those of the input alone. Repeatable
    #[arg(long, value_name = "FILE", requires = "against", conflicts_with = "level")]
    against_breaklines: Vec<PathBuf>,
    /// The second surface is flat triangles, folded along any lines that it is made of
    #[arg(long, requires = "against", conflicts_with = "level")]
    against_flat: bool,
    /// Measure each input on its own and add them up, as for tiles. --against may then be a folder of tiles, or of
    /// files with the inputs' names
    #[arg(long, conflicts_with_all = ["output", "cell", "grid_origin"])]
    each: bool,
    /// A map of the difference to write: .png, or a grid as .tif or .asc. Repeatable
    #[arg(short, long)]
    output: Vec<PathBuf>,
    /// The side of a grid's cells [default: a round number near the points' spacing]
    #[arg(long, value_name = "D")]
    cell: Option<f64>,
    /// A place that the edges of the cells pass through [default: an input grid's own corner, or 0,0]
    #[arg(long, value_name = "X,Y", value_parser = values::place, allow_hyphen_values = true)]
    grid_origin: Option<Xy>,
    #[command(flatten)]
    reading: ReadFlags,
    #[command(flatten)]
    surface: SurfaceFlags,
}

fn level(text: &str) -> values::Parsed<VolumeReference> {
    match text.parse::<f64>() {
        Ok(z) if z.is_finite() => Ok(VolumeReference::Level(z)),
        _ if text.eq_ignore_ascii_case("border") => Ok(VolumeReference::Border),
        _ => Err("give a height, or the word border"),
    }
}

impl VolumeCommand {
    pub fn run(&self) -> Result<u8> {
        let second = SecondSurfaceSpec {
            inputs: self.against.iter().map(|path| input(path)).collect(),
            breaklines: line_inputs(&self.against_breaklines),
            flat: self.against_flat,
        };
        let volume = VolumeSpec {
            reference: self.level.clone().unwrap_or(VolumeReference::Surface(second)),
            each: self.each,
            maps: ExportSpec { cell: self.cell, grid_origin: self.grid_origin, ..ExportSpec::files(&self.output) },
        };
        let task = Task::Volume(self.surface.spec(), volume);
        session::run_once(&self.common, &Job::new(self.reading.spec(&self.common), task), None)
    }
}
