//! `scatterloft fit`

use crate::figures::{grouped, rounded};
use crate::flags::values::{self, FitNorm, Spans};
use crate::flags::{Common, Meshing, Outline, Outputs, Reading};
use crate::report::Report;
use crate::{batch, load, unheeded};
use clap::Args;
use scatterloft::{
    ConvexityRatio, Error, Fit, FitOptions, Output, Points, Progress, Result, Source, Subject, Surface, Xy,
};
use serde_json::json;
use std::path::PathBuf;
use std::process::ExitCode;

#[derive(Debug, Args)]
pub struct FitCommand {
    #[command(flatten)]
    pub common: Common,
    #[command(flatten)]
    pub outputs: Outputs,
    #[command(flatten)]
    pub fitting: Fitting,
    #[command(flatten)]
    pub reading: Reading,
    #[command(flatten)]
    pub outline: Outline,
    #[command(flatten)]
    pub meshing: Meshing,
}

#[derive(Debug, Args)]
#[command(next_help_heading = "Fit")]
pub struct Fitting {
    /// The degree in each variable, from 1 to 7
    #[arg(long, value_name = "N", default_value_t = 3)]
    pub degree: usize,
    /// Equal spans along x and y [default: chosen from the data]
    #[arg(long, value_name = "NxM", value_parser = values::spans)]
    pub spans: Option<Spans>,
    /// The norm of the errors; the normal- ones measure the residual of the normal equations
    #[arg(long, default_value = "l2")]
    pub norm: FitNorm,
    /// Be convex everywhere
    #[arg(long)]
    pub convex: bool,
    /// Be concave everywhere
    #[arg(long)]
    pub concave: bool,
    /// Be nowhere lower
    #[arg(long, value_name = "Z")]
    pub min: Option<f64>,
    /// Be nowhere higher
    #[arg(long, value_name = "Z")]
    pub max: Option<f64>,
    /// Never fall along x, y or DX,DY. Repeatable
    #[arg(long, value_name = "DIR", value_parser = values::direction, allow_hyphen_values = true)]
    pub increasing: Vec<Xy>,
    /// Never rise along x, y or DX,DY. Repeatable
    #[arg(long, value_name = "DIR", value_parser = values::direction, allow_hyphen_values = true)]
    pub decreasing: Vec<Xy>,
    /// How closely the linear conditions follow true convexity
    #[arg(long, value_name = "K", default_value_t = 2)]
    pub convexity_level: usize,
    /// Their scaling between x and y, fixed or estimated for each cell
    #[arg(long, value_name = "L|auto", default_value = "1", value_parser = values::ratio)]
    pub convexity_ratio: ConvexityRatio,
    /// Extra degree elevation of the conditions, which weakens them
    #[arg(long, value_name = "N", default_value_t = 0)]
    pub elevate: usize,
    /// Insert knots until no point is further away
    #[arg(long, value_name = "E")]
    pub max_error: Option<f64>,
    /// Fit z(x) to two columns, and write json, csv or dxf
    #[arg(long)]
    pub curve: bool,
}

impl Fitting {
    fn options(&self, progress: &Progress) -> Result<FitOptions> {
        let (given, mut options) = (self, FitOptions::default());
        (options.curve, options.degree, options.norm) = (given.curve, given.degree, given.norm.into());
        options.spans = match given.spans {
            Some(Spans(_, Some(_))) if given.curve => {
                return Err(Error::Options("a curve takes one number of --spans".into()));
            }
            spans => spans.map(|Spans(x, y)| [x, y.unwrap_or(x)]),
        };
        (options.convex, options.concave, options.min, options.max) =
            (given.convex, given.concave, given.min, given.max);
        options.increasing =
            given.increasing.iter().copied().chain(given.decreasing.iter().map(|&direction| -direction)).collect();
        (options.convexity_level, options.convexity_ratio, options.elevate) =
            (given.convexity_level, given.convexity_ratio, given.elevate);
        (options.max_error, options.progress) = (given.max_error, progress.clone());
        options.validate().map(|()| options)
    }

    pub fn surface(
        &self,
        sources: Vec<Source>,
        reading: &Reading,
        progress: &Progress,
        report: &mut Report,
    ) -> Result<Surface> {
        let uncut = || Error::Unattainable("the fit cannot be cut to its window; try other --spans".into());
        self.solve(sources, reading, progress, report)?.surface().ok_or_else(uncut)
    }

    fn solve(&self, sources: Vec<Source>, reading: &Reading, progress: &Progress, report: &mut Report) -> Result<Fit> {
        let points = Points::read(sources, &reading.options(progress)?.with_curve(self.curve))?;
        report.points(&points);
        unheeded::by_points(&points, reading, report);
        warn_of_idle_flags(self, report);
        let fit = Fit::solve(&points, &self.options(progress)?)?;
        let found = fit.summary();
        report.set(
            "fit",
            json!({"spans": found.spans, "constraints": found.constraints, "objective": found.objective,
                "max_error": found.max_error, "rms_error": found.rms_error, "worst": found.worst.to_string()}),
        );
        let spans = found.spans.iter().map(usize::to_string).collect::<Vec<_>>().join(" x ");
        let conditions = if found.constraints > 0 {
            format!(", within {} conditions", grouped(found.constraints))
        } else {
            String::new()
        };
        report.say("fit", format!("{spans} spans of degree {}{conditions}", self.degree));
        report.say(
            "error",
            format!("RMS {}; largest {} at {}", rounded(found.rms_error, 4), rounded(found.max_error, 4), found.worst),
        );
        report.warn(fit.warnings());
        Ok(fit)
    }
}

/// Warns of flags that tune conditions which the fit does not have.
fn warn_of_idle_flags(given: &Fitting, report: &mut Report) {
    let (usual, is_bent) = (FitOptions::default(), given.convex || given.concave);
    if !is_bent || given.curve {
        let flags = [
            ("--convexity-level", given.convexity_level != usual.convexity_level),
            ("--convexity-ratio", given.convexity_ratio != usual.convexity_ratio),
        ];
        unheeded::warn(report, &flags, if is_bent { "on a curve" } else { "without --convex or --concave" });
    }
    let is_bounded = given.min.is_some() || given.max.is_some();
    if !is_bent && !is_bounded && given.increasing.is_empty() && given.decreasing.is_empty() {
        unheeded::warn(report, &[("--elevate", given.elevate != usual.elevate)], "on a fit without conditions");
    }
}

pub fn run(command: &FitCommand) -> Result<ExitCode> {
    let lines = command.outline.files();
    let meshing = command.meshing.options(&command.reading, &Progress::default());
    command.fitting.options(&Progress::default())?;
    let subject = if command.fitting.curve { Subject::Curve } else { Subject::Surface };
    let formats = command.outputs.formats(subject)?;
    if command.fitting.curve {
        if !lines.is_empty() || meshing.validate_for(&[scatterloft::Format::Json]).is_err() {
            return Err(Error::Options("a curve cannot be trimmed, closed or placed; leave out those options".into()));
        }
    } else {
        meshing.validate_for(&formats)?;
    }
    batch::or_once(
        &command.common,
        &command.outputs,
        subject,
        &lines,
        |inputs: &[PathBuf], outputs: Vec<Output>, progress: &Progress, report: &mut Report| {
            unheeded::by_outputs(&command.meshing, &outputs, command.fitting.curve, report);
            let (fitting, reading, sources) = (&command.fitting, &command.reading, load::sources(inputs));
            let written = if fitting.curve {
                fitting.solve(sources, reading, progress, report)?.write_curve(outputs)?
            } else {
                let make = |report: &mut Report| fitting.surface(sources, reading, progress, report);
                let surface = load::trimmed(&command.outline, report, make)?;
                report.surface(&surface);
                surface.write(outputs, &command.meshing.options(&command.reading, progress))?
            };
            report.outputs(&written);
            Ok(())
        },
    )
}
