//! What `inspect` prints.

use super::figures::rounded;
use super::summary::Summary;
use super::topics::Topics;
use crate::base::wording::grouped;
use crate::data::{FileSummary, LayerKind, LayerSummary};
use crate::job::Report;
use crate::network::{Convexity, Inspection, NearConvexity};

/// What was read helps the most when it makes no surface, so it is shown even if the inspection itself has failed.
pub fn findings(report: &Report) -> Topics {
    let mut topics = Topics::default();
    let Some(input) = &report.input else { return topics };
    for file in &input.files {
        describe_file(file, &mut topics);
    }
    let mut summary = Summary::new(topics, report);
    summary.input(input);
    let mut topics = summary.topics;
    topics.say("extent", format!("{} to {}", input.bounds.min, input.bounds.max));
    if let Some(inspection) = &report.inspection {
        describe_shape(inspection, &mut topics);
    }
    topics
}

fn describe_file(file: &FileSummary, topics: &mut Topics) {
    topics.say("file", format!("{}: {}", file.name, file.format));
    list_layers(file, topics);
    if !file.columns.is_empty() {
        topics.say("columns", &file.columns);
    }
    for (index, row) in file.first_rows.iter().enumerate() {
        topics.say(if index == 0 { "begins" } else { "" }, format!("x {}  y {}  z {}", row.x, row.y, row.z));
    }
}

fn describe_shape(inspection: &Inspection, topics: &mut Topics) {
    let (spacing, closest) = (rounded(inspection.spacing, 3), rounded(inspection.closest, 3));
    let triangles = grouped(inspection.triangulation.triangles);
    topics
        .say("spacing", format!("typically {spacing} to the nearest point, at least {closest}; {triangles} triangles"));
    let verdict = match &inspection.convexity {
        Convexity::Planar => "planar: all points lie in one plane".into(),
        Convexity::StrictlyConvex => "strictly convex, like a bowl".into(),
        Convexity::Convex => "convex, like a bowl, with flat parts".into(),
        Convexity::StrictlyConcave => "strictly concave, like a dome".into(),
        Convexity::Concave => "concave, like a dome, with flat parts".into(),
        Convexity::Neither(_) => match inspection.near_convexity {
            Some(NearConvexity { shape, noise }) => {
                let remedy = format!("`scatterloft fit --{shape}` gives a {shape} surface near them");
                format!("{shape} but for noise of about {} in height; {remedy}", rounded(noise, 2))
            }
            None => "neither convex nor concave, like most terrain".into(),
        },
    };
    topics.say("shape", verdict);
}

/// Each layer on a line, with its fields below it, and how to choose among them.
fn list_layers(file: &FileSummary, topics: &mut Topics) {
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
        topics.say(if n == 0 { "holds" } else { "" }, format!("{layer}{standing}"));
        let has_same_fields = |next: &LayerSummary| next.name == layer.name && next.fields == layer.fields;
        if !layer.fields.is_empty() && !file.layers.get(n + 1).is_some_and(has_same_fields) {
            let fields: Vec<String> = layer.fields.iter().map(ToString::to_string).collect();
            topics.say("", format!("  fields {}", fields.join(", ")));
        }
    }
    let used =
        file.layers.iter().filter(|layer| layer.is_used && !layer.name.is_empty()).max_by_key(|layer| layer.count);
    if let Some(used) = used.filter(|used| file.layers.iter().any(|other| other.name != used.name)) {
        // A sheet already has its name after its workbook's.
        let choice = format!("#{}", used.name);
        topics
            .say("", format!("choose among them as in {:?}", file.name.trim_end_matches(&choice).to_owned() + &choice));
    }
}
