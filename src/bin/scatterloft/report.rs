//! What a run found: a summary for people, and the same in JSON for programs.

use crate::figures::{grouped, rounded, size};
use scatterloft::{
    Cause, Convexity, Crs, FileSummary, NetworkSummary, Norm, Point, Points, Shape, Surface, Suspect,
    TriangulationKind, TriangulationSummary, Warning, WindowSummary, Written,
};
use serde_json::{Map, Value, json};
use std::ops::RangeInclusive;

/// What a report calls itself.
pub const FORMAT: &str = "scatterloft-report";

const ADDED: &str = "added along lines";

#[derive(Default)]
pub struct Report {
    sections: Map<String, Value>,
    pub summary: Vec<String>,
    /// For standard output, once the progress bar is gone.
    pub findings: Vec<String>,
    pub warnings: Vec<String>,
    /// Those of the warnings that the alarm has printed already.
    told: Vec<String>,
    /// With a space in front, if the input declares one.
    unit: String,
}

pub fn triple(point: Point) -> [f64; 3] {
    point.into()
}

/// The layers of a file, for programs.
fn layers(file: &FileSummary) -> impl Iterator<Item = Value> {
    let ends = |range: &Option<RangeInclusive<f64>>| range.as_ref().map(|range| [*range.start(), *range.end()]);
    file.layers.iter().map(move |layer| {
        let fields: Vec<_> = layer.fields.iter().map(|it| json!({"name": it.name, "range": ends(&it.range)})).collect();
        json!({"file": file.name, "name": layer.name, "kind": layer.kind.to_string(), "count": layer.count,
            "heights": ends(&layer.heights), "fields": fields, "used": layer.is_used})
    })
}

impl Report {
    pub fn set(&mut self, section: &str, value: Value) {
        self.sections.insert(section.into(), value);
    }

    pub fn has(&self, section: &str) -> bool {
        self.sections.contains_key(section)
    }

    pub fn say(&mut self, topic: &str, text: impl std::fmt::Display) {
        self.summary.push(format!("{topic:9}{text}"));
    }

    pub fn warn(&mut self, warnings: &[Warning]) {
        self.warnings.extend(warnings.iter().map(Warning::to_string));
    }

    /// The warnings that are still to be printed.
    pub fn untold(&self) -> impl Iterator<Item = &String> {
        self.warnings.iter().filter(|warning| !self.told.contains(warning))
    }

    /// Takes in the report on a second surface, as one section.
    pub fn nest(&mut self, section: &str, other: Self) {
        self.summary.extend(
            other.summary.iter().enumerate().map(|(n, line)| {
                format!("{:9}{}", if n == 0 { section } else { "" }, line.get(9..).unwrap_or_default())
            }),
        );
        let new: Vec<String> = other.warnings.into_iter().filter(|warning| !self.warnings.contains(warning)).collect();
        self.warnings.extend(new);
        self.told.extend(other.told);
        self.set(section, other.sections.into());
    }

    /// With a space in front, or empty if the input declares none.
    pub fn unit(&self) -> &str {
        &self.unit
    }

    /// The first that is declared holds.
    pub fn declare_unit(&mut self, unit: Option<scatterloft::Unit>) {
        if let Some(unit) = unit.filter(|_| self.unit.is_empty()) {
            self.unit = format!(" {unit}");
        }
    }

    pub fn points(&mut self, points: &Points) {
        let input = points.summary();
        let (min, max) = (input.bounds.min, input.bounds.max);
        self.declare_unit(input.unit);
        let suspect = |suspect: &Suspect| {
            json!({"kind": suspect.kind.to_string(), "at": triple(suspect.point), "off_by": suspect.off_by,
                "place": suspect.location.to_string(), "dropped": suspect.is_dropped})
        };
        self.set(
            "input",
            json!({"points": input.points, "merged": input.merged, "skipped": input.skipped,
                "min": triple(min), "max": triple(max), "crs": input.crs.map(|crs| crs.to_string()), "units": input.unit.map(|unit| unit.to_string()),
                "layers": input.files.iter().flat_map(layers).collect::<Vec<_>>(), "along_lines": input.along_lines,
                "suspects": input.suspects.iter().map(suspect).collect::<Vec<_>>()}),
        );
        let mut text = format!("{} used", grouped(input.points));
        let left_out = input.files.iter().map(|file| file.left_out).sum();
        for (count, what) in [
            (input.merged as u64, "merged"),
            (input.skipped, "skipped"),
            (input.along_lines as u64, ADDED),
            (left_out, "left out by --class"),
        ] {
            text.extend((count > 0).then(|| format!(", {} {what}", grouped(count))));
        }
        let (width, depth, unit) = (size(max.x - min.x), size(max.y - min.y), self.unit.clone());
        self.say(
            "points",
            format!("{text}; {width} x {depth}{unit} in plan, heights {} to {}", rounded(min.z, 6), rounded(max.z, 6)),
        );
        self.frame(&input.files, input.crs);
        input.window.into_iter().for_each(|window| self.window(window));
        self.warn(points.warnings());
        let alarms = points.warnings().iter().filter(|warning| matches!(warning.why(), Cause::TooLarge { .. }));
        self.told.extend(alarms.map(Warning::to_string));
    }

    /// For a surface that is folded along the points' lines, and so does without the points that were added on them.
    pub fn forget_added_points(&mut self) {
        let Some(count) = self.sections.get_mut("input").and_then(|input| input.get_mut("along_lines")) else { return };
        let words = format!(", {} {ADDED}", grouped(std::mem::replace(count, 0.into())));
        self.summary.iter_mut().for_each(|line| *line = line.replace(&words, ""));
    }

    /// What was converted, and to what.
    pub fn frame(&mut self, files: &[FileSummary], crs: Option<Crs>) {
        let mut conversions: Vec<&String> = files.iter().flat_map(|file| &file.conversions).collect();
        conversions.sort();
        conversions.dedup();
        conversions.into_iter().for_each(|conversion| self.say("", conversion));
        crs.into_iter().for_each(|crs| self.say("", format!("coordinates are {crs}")));
    }

    fn window(&mut self, WindowSummary { min, max, margin, cloud_points, cloud_tiles, .. }: WindowSummary) {
        self.set(
            "window",
            json!({"min": [min.x, min.y], "max": [max.x, max.y], "margin": margin, "cloud_points": cloud_points,
                "cloud_tiles": cloud_tiles}),
        );
        let cloud = format!("{} points in {} tiles", grouped(cloud_points), grouped(cloud_tiles));
        self.say("window", format!("{min} to {max}, with a margin of {margin}{}; the cloud has {cloud}", self.unit));
    }

    pub fn triangulation(&mut self, triangulation: TriangulationSummary) {
        let kind = if triangulation.kind == TriangulationKind::Convex { "convex" } else { "delaunay" };
        self.set(
            "triangulation",
            json!({"kind": kind, "triangles": triangulation.triangles, "edges": triangulation.edges}),
        );
    }

    pub fn convexity(&mut self, convexity: &Convexity) {
        let verdict = match convexity {
            Convexity::Planar => "planar",
            Convexity::StrictlyConvex => "strictly-convex",
            Convexity::Convex => "convex",
            Convexity::StrictlyConcave => "strictly-concave",
            Convexity::Concave => "concave",
            _ => "neither",
        };
        let mut section = json!({"verdict": verdict});
        if let Convexity::Neither(witness) = convexity {
            section["witness"] =
                [witness.point].iter().chain(&witness.others).map(|&point| json!(triple(point))).collect();
        }
        self.set("convexity", section);
    }

    /// The usual network is in the summary only if it is the `subject` of the command.
    pub fn network(&mut self, network: NetworkSummary, subject: bool) {
        let NetworkSummary { shape, p, norm, steps, eased, added, .. } = network;
        // A whole p is written without a fraction, and infinity as "inf".
        let power: Value = p.to_string().parse().unwrap_or_else(|_| p.to_string().into());
        self.set(
            "network",
            json!({"shape": shape.to_string(), "p": power, "norm": norm, "steps": steps, "eased": eased, "added": added}),
        );
        if shape != Shape::Free {
            self.say("network", format!("{shape} along every edge, as the points are; L{p} norm {}", rounded(norm, 7)));
        } else if subject || p != Norm::L2 {
            self.say("network", format!("free; L{p} norm {}", rounded(norm, 7)));
        }
    }

    pub fn surface(&mut self, surface: &Surface) {
        let summary = surface.summary();
        if let Some(thinning) = summary.thinning {
            self.set("thinning", json!({"kept": thinning.kept, "error": thinning.error, "limit": thinning.limit}));
            let (kept, limit) = (grouped(thinning.kept), rounded(thinning.limit, 6));
            self.say("thinned", format!("to {kept} points; the surface is within {limit}{} of every point", self.unit));
        }
        summary.convexity.iter().for_each(|convexity| self.convexity(convexity));
        summary.triangulation.into_iter().for_each(|triangulation| self.triangulation(triangulation));
        summary.network.into_iter().for_each(|network| self.network(network, false));
        self.set(
            "surface",
            json!({"patches": summary.patches, "whole": summary.whole, "split": summary.split, "creased": summary.creased,
                "plan_area": summary.plan_area}),
        );
        let smoothness = match summary.smooth_share {
            1.0 => "smooth everywhere".into(),
            0.0 => "creased at every edge".into(),
            share => format!("smooth across {:.1}% of its edges, creased at the rest", (1000.0 * share).floor() / 10.0),
        };
        let square = if self.unit.is_empty() { String::new() } else { format!("{}²", self.unit) };
        self.say("surface", format!("{smoothness}; plan area {}{square}", size(summary.plan_area)));
        self.warn(surface.warnings());
    }

    pub fn outputs(&mut self, outputs: &[Written]) {
        if let Some((base, volume)) = outputs.iter().find_map(|output| output.base.zip(output.volume)) {
            let cube = if self.unit.is_empty() { String::new() } else { format!("{}³", self.unit) };
            self.say("solid", format!("volume {}{cube} above its base at {base}", size(volume)));
        }
        let mut listed = Vec::new();
        for output in outputs {
            let Written { name, triangles, tolerance, origin, .. } = output;
            let mut entry = json!({"path": name, "triangles": triangles, "tolerance": tolerance, "origin": triple(*origin),
                "faces": output.faces, "base": output.base, "volume": output.volume,
                "cell": output.grid.map(|grid| grid.cell), "columns": output.grid.map(|grid| grid.columns),
                "rows": output.grid.map(|grid| grid.rows)});
            entry.as_object_mut().into_iter().for_each(|entry| entry.retain(|_, value| !value.is_null()));
            listed.push(entry);
            let mut text = if name == "-" { "standard output".into() } else { name.clone() };
            if let Some((triangles, tolerance)) = triangles.zip(*tolerance) {
                text += &format!(
                    ": {} triangles, within {}{} of the surface",
                    grouped(triangles),
                    rounded(tolerance, 4),
                    self.unit
                );
            }
            text.extend(output.faces.map(|faces| {
                format!(": the exact surface in {} face{}", grouped(faces), if faces == 1 { "" } else { "s" })
            }));
            text.extend(output.grid.map(|grid| {
                format!(": {} x {} cells of {}{}", grouped(grid.columns), grouped(grid.rows), grid.cell, self.unit)
            }));
            self.say("wrote", text);
            if *origin != Point::default() {
                self.say("", format!("{origin} was subtracted from every point; add it back to place the model"));
            }
            self.warn(&output.warnings);
        }
        self.set("outputs", listed.into());
    }

    pub fn json(&self) -> Value {
        let mut whole = Map::from_iter([("format".into(), FORMAT.into()), ("version".into(), 1.into())]);
        whole.extend(self.sections.clone());
        whole.insert("warnings".into(), self.warnings.clone().into());
        whole.into()
    }
}
