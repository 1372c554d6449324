//! `scatterloft inspect`

use crate::figures::{grouped, rounded};
use crate::flags::{Common, Reading};
use crate::report::Report;
use crate::{load, paths, run};
use clap::Args;
use scatterloft::{Convexity, FileSummary, LayerKind, LayerSummary, Points, Result};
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
        list_layers(file, report);
        if !file.columns.is_empty() {
            report.say("columns", &file.columns);
        }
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

/// Each layer on a line, with its fields below it, and how to choose among them.
fn list_layers(file: &FileSummary, report: &mut Report) {
    let is_plain =
        |layer: &LayerSummary| layer.name.is_empty() && layer.kind == LayerKind::Points && layer.fields.is_empty();
    if file.layers.iter().all(is_plain) {
        return;
    }
    for (n, layer) in file.layers.iter().enumerate() {
        let standing = match (layer.is_used, layer.is_hidden) {
            _ if layer.kind == LayerKind::Unread => "",
            (true, _) => "",
            (false, true) => " (hidden)",
            (false, false) => " (not used)",
        };
        report.say(if n == 0 { "holds" } else { "" }, format!("{layer}{standing}"));
        let has_same_fields = |next: &LayerSummary| next.name == layer.name && next.fields == layer.fields;
        if !layer.fields.is_empty() && !file.layers.get(n + 1).is_some_and(has_same_fields) {
            let fields: Vec<String> = layer.fields.iter().map(ToString::to_string).collect();
            report.say("", format!("  fields {}", fields.join(", ")));
        }
    }
    let used =
        file.layers.iter().filter(|layer| layer.is_used && !layer.name.is_empty()).max_by_key(|layer| layer.count);
    if let Some(used) = used.filter(|used| file.layers.iter().any(|other| other.name != used.name)) {
        // A sheet already has its name after its workbook's.
        let choice = format!("#{}", used.name);
        report
            .say("", format!("choose among them as in {:?}", file.name.trim_end_matches(&choice).to_owned() + &choice));
    }
}
