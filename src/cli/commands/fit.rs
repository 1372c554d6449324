//! `scatterloft fit`

use crate::base::Result;
use crate::cli::batch;
use crate::cli::flags::{CommonFlags, ExportFlags, OutlineFlags, OutputFlags, ReadFlags, choice};
use crate::fit::{ConvexityRatio, FitNorm, FitOptions};
use crate::geometry::Xy;
use crate::job::values::{self, Spans};
use crate::job::{Job, SurfaceSpec, Task};
use clap::Args;

#[derive(Debug, Args)]
pub struct FitCommand {
    #[command(flatten)]
    common: CommonFlags,
    #[command(flatten)]
    outputs: OutputFlags,
    #[command(flatten)]
    fit: FitFlags,
    #[command(flatten)]
    reading: ReadFlags,
    #[command(flatten)]
    outline: OutlineFlags,
    #[command(flatten)]
    export: ExportFlags,
}

#[derive(Debug, Args)]
#[command(next_help_heading = "Fit")]
struct FitFlags {
    /// The degree in each variable, from 1 to 7
    #[arg(long, value_name = "N", default_value_t = 3)]
    degree: usize,
    /// Equal spans along x and y [default: chosen from the data]
    #[arg(long, value_name = "NxM", value_parser = values::spans)]
    spans: Option<Spans>,
    /// The norm of the errors; the normal- ones measure the residual of the normal equations
    #[arg(long, default_value = "l2", value_parser = choice::<FitNorm>())]
    norm: FitNorm,
    /// Be convex everywhere
    #[arg(long)]
    convex: bool,
    /// Be concave everywhere
    #[arg(long)]
    concave: bool,
    /// Be nowhere lower
    #[arg(long, value_name = "Z")]
    min: Option<f64>,
    /// Be nowhere higher
    #[arg(long, value_name = "Z")]
    max: Option<f64>,
    /// Never fall along x, y or DX,DY. Repeatable
    #[arg(long, value_name = "DIR", value_parser = values::direction, allow_hyphen_values = true)]
    increasing: Vec<Xy>,
    /// Never rise along x, y or DX,DY. Repeatable
    #[arg(long, value_name = "DIR", value_parser = values::direction, allow_hyphen_values = true)]
    decreasing: Vec<Xy>,
    /// How closely the linear conditions follow true convexity
    #[arg(long, value_name = "K", default_value_t = 2)]
    convexity_level: usize,
    /// Their scaling between x and y, fixed or estimated for each cell
    #[arg(long, value_name = "L|auto", default_value = "1", value_parser = values::ratio)]
    convexity_ratio: ConvexityRatio,
    /// Extra degree elevation of the conditions, which weakens them
    #[arg(long, value_name = "N", default_value_t = 0)]
    elevate: usize,
    /// Insert knots until no point is further away
    #[arg(long, value_name = "E")]
    max_error: Option<f64>,
    /// Fit z(x) to two columns, and write json, csv or dxf
    #[arg(long)]
    curve: bool,
}

impl FitFlags {
    fn options(&self) -> Result<FitOptions> {
        let falling = self.decreasing.iter().map(|&direction| -direction);
        Ok(FitOptions {
            curve: self.curve,
            degree: self.degree,
            spans: self.spans.map(|spans| spans.counts(self.curve)).transpose()?,
            norm: self.norm,
            convex: self.convex,
            concave: self.concave,
            min: self.min,
            max: self.max,
            increasing: self.increasing.iter().copied().chain(falling).collect(),
            convexity_level: self.convexity_level,
            convexity_ratio: self.convexity_ratio,
            elevate: self.elevate,
            max_error: self.max_error,
            ..FitOptions::default()
        })
    }
}

impl FitCommand {
    pub fn run(&self) -> Result<u8> {
        let surface = SurfaceSpec { fit: Some(self.fit.options()?), ..self.outline.spec() };
        let task = Task::Convert(surface, self.export.spec());
        batch::run_each_or_once(&self.common, &self.outputs, Job::new(self.reading.spec(&self.common), task))
    }
}
