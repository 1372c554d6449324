//! `scatterloft inspect`

use crate::figures::{grouped, rounded};
use crate::flags::{Common, Reading};
use crate::report::Report;
use crate::{load, paths, run};
use clap::Args;
use scatterloft::{Convexity, Points, Result};
use serde_json::json;
use std::process::ExitCode;

#[derive(Debug, Args)]
pub struct Inspect {
    #[command(flatten)]
    pub common: Common,
    #[command(flatten)]
    pub reading: Reading,
}

pub fn run(command: &Inspect) -> Result<ExitCode> {
    run::once(&command.common, &[], &[], |progress, report| {
        let points = load::points(load::sources(&command.common.inputs), &command.reading, progress, report)?;
        // What was read helps the most when it makes no surface, so it is shown in any case.
        let outcome = describe(&points, report);
        let findings = std::mem::take(&mut report.summary);
        if command.common.report.as_deref().is_none_or(|path| !paths::is_standard(path)) {
            report.findings = findings;
        }
        outcome
    })
}

fn describe(points: &Points, report: &mut Report) -> Result<()> {
    let (input, counts) = (points.summary(), std::mem::take(&mut report.summary));
    for file in &input.files {
        report.say("file", format!("{}: {}", file.name, file.format));
        report.say("columns", &file.columns);
        for (n, row) in file.first_rows.iter().enumerate() {
            report.say(if n == 0 { "begins" } else { "" }, format!("x {}  y {}  z {}", row.x, row.y, row.z));
        }
    }
    report.summary.extend(counts);
    report.say("extent", format!("{} to {}", input.bounds.min, input.bounds.max));
    let inspection = points.inspect()?;
    let (spacing, closest) = (rounded(inspection.spacing, 3), rounded(inspection.closest, 3));
    let triangles = grouped(inspection.triangulation.triangles);
    report
        .say("spacing", format!("typically {spacing} to the nearest point, at least {closest}; {triangles} triangles"));
    report.set("spacing", json!({"median": inspection.spacing, "least": inspection.closest}));
    report.convexity(&inspection.convexity);
    report.triangulation(inspection.triangulation);
    let verdict = match &inspection.convexity {
        Convexity::Planar => "planar: all points lie in one plane".into(),
        Convexity::StrictlyConvex => "strictly convex, like a bowl".into(),
        Convexity::Convex => "convex, like a bowl, with flat parts".into(),
        Convexity::StrictlyConcave => "strictly concave, like a dome".into(),
        Convexity::Concave => "concave, like a dome, with flat parts".into(),
        Convexity::Neither(witness) => format!(
            "neither convex nor concave, like most terrain ({} lies {} too high for a bowl)",
            witness.place,
            rounded(witness.excess, 3)
        ),
        other => format!("{other:?}"),
    };
    report.say("shape", verdict);
    Ok(())
}
