//! The report as JSON. Its keys are promised to users' scripts, and docs/command-line.md lists them.

use super::{Construction, ContourSummary, Report, SampleSummary, VolumeSummary};
use crate::data::{FileSummary, Suspect, WindowSummary};
use crate::files::{Tiles, Written};
use crate::fit::FitSummary;
use crate::geometry::Point;
use crate::network::{Convexity, NetworkSummary, TriangulationKind, TriangulationSummary};
use crate::prepare::InputSummary;
use crate::surface::{ConvexExtent, SurfaceSummary};
use serde_json::{Map, Value, json};
use std::ops::RangeInclusive;

/// What a report calls itself.
pub(crate) const REPORT_FORMAT: &str = "scatterloft-report";

impl Report {
    /// The report file's content: one line of JSON.
    pub fn to_json(&self) -> String {
        self.to_json_with(None, Vec::new())
    }

    /// With the `source` of a batch in front, and further sections before the warnings.
    pub(crate) fn to_json_with(&self, source: Option<String>, further: Vec<(&str, Value)>) -> String {
        let mut whole = Map::from_iter([("format".into(), REPORT_FORMAT.into()), ("version".into(), 1.into())]);
        if let Some(source) = source {
            whole.insert("source".into(), source.into());
        }
        whole.extend(self.sections());
        whole.extend(further.into_iter().map(|(key, value)| (key.to_owned(), value)));
        whole.insert("warnings".into(), self.warnings.iter().map(ToString::to_string).collect());
        Value::from(whole).to_string()
    }

    fn sections(&self) -> Map<String, Value> {
        let thinning = self.surface.as_ref().and_then(|surface| surface.thinning);
        let parts = self.parts.as_ref().map(|parts| {
            parts.iter().map(|part| json!({"source": part.source, "volume": volume_figures(&part.volume)})).collect()
        });
        let sections = [
            ("input", self.input.as_ref().map(input).or_else(|| self.tiles.as_ref().map(input_of_tiles))),
            ("window", self.input.as_ref().and_then(|input| input.window).map(window)),
            ("fit", self.fit.as_ref().map(fit)),
            ("spacing", self.inspection.as_ref().map(|found| json!({"median": found.spacing, "least": found.closest}))),
            ("thinning", thinning.map(|done| json!({"kept": done.kept, "error": done.error, "limit": done.limit}))),
            ("convexity", self.convexity_section()),
            ("triangulation", self.triangulation.map(triangulation)),
            ("network", self.network.map(network)),
            ("surface", self.surface.as_ref().map(surface)),
            ("contours", self.contours.as_ref().map(contours)),
            ("against", self.against.as_ref().map(|second| second.sections().into())),
            ("made", self.construction.map(construction)),
            ("volume", self.volume.as_ref().map(volume)),
            ("parts", parts),
            ("tiles", self.tiles.as_ref().map(tiles)),
            ("outputs", self.output_list()),
        ];
        sections.into_iter().filter_map(|(key, section)| Some((key.to_owned(), section?))).collect()
    }

    fn convexity_section(&self) -> Option<Value> {
        let mut section = convexity(self.convexity.as_ref()?);
        if let Some(near) = self.inspection.as_ref().and_then(|inspection| inspection.near_convexity) {
            section["but_for_noise"] = json!({"shape": near.shape.to_string(), "noise": near.noise});
        }
        Some(section)
    }

    fn output_list(&self) -> Option<Value> {
        if let Some(samples) = &self.samples {
            Some(samples.outputs.iter().map(|path| sample_output(path, samples)).collect())
        } else if let Some(tiles) = &self.tiles {
            Some(tiles.paths.iter().map(|path| json!({"path": path.display().to_string()})).collect())
        } else {
            Some(self.outputs.as_ref()?.iter().map(output).collect())
        }
    }
}

fn triple(point: Point) -> [f64; 3] {
    point.into()
}

fn without_nulls(mut object: Value) -> Value {
    if let Some(members) = object.as_object_mut() {
        members.retain(|_, value| !value.is_null());
    }
    object
}

fn input(input: &InputSummary) -> Value {
    json!({
        "points": input.points,
        "merged": input.merged,
        "skipped": input.skipped,
        "min": triple(input.bounds.min),
        "max": triple(input.bounds.max),
        "crs": input.crs.map(|crs| crs.to_string()),
        "units": input.unit.map(|unit| unit.to_string()),
        "layers": input.files.iter().flat_map(layers).collect::<Value>(),
        "along_lines": input.along_lines,
        "suspects": input.suspects.iter().map(suspect).collect::<Value>(),
    })
}

fn layers(file: &FileSummary) -> impl Iterator<Item = Value> {
    let ends = |range: &Option<RangeInclusive<f64>>| range.as_ref().map(|range| [*range.start(), *range.end()]);
    file.layers.iter().map(move |layer| {
        let fields = layer.fields.iter().map(|field| json!({"name": field.name, "range": ends(&field.range)}));
        json!({
            "file": file.name,
            "name": layer.name,
            "kind": layer.kind.to_string(),
            "count": layer.count,
            "heights": ends(&layer.heights),
            "fields": fields.collect::<Value>(),
            "used": layer.is_used,
        })
    })
}

fn suspect(suspect: &Suspect) -> Value {
    json!({
        "kind": suspect.kind.to_string(),
        "at": triple(suspect.point),
        "off_by": suspect.off_by,
        "place": suspect.location.to_string(),
        "dropped": suspect.is_dropped,
    })
}

/// Cutting merges nothing: that is left to whoever reads a tile.
fn input_of_tiles(tiles: &Tiles) -> Value {
    json!({
        "points": tiles.points,
        "merged": 0,
        "skipped": tiles.skipped,
        "min": triple(tiles.bounds.min),
        "max": triple(tiles.bounds.max),
        "crs": tiles.crs.map(|crs| crs.to_string()),
        "units": tiles.unit.map(|unit| unit.to_string()),
    })
}

fn tiles(tiles: &Tiles) -> Value {
    let Tiles { size, margin, spacing, largest, .. } = tiles;
    json!({"count": tiles.paths.len(), "size": size, "margin": margin, "spacing": spacing, "largest": largest})
}

fn window(WindowSummary { min, max, margin, cloud_points, cloud_tiles }: WindowSummary) -> Value {
    json!({
        "min": [min.x, min.y],
        "max": [max.x, max.y],
        "margin": margin,
        "cloud_points": cloud_points,
        "cloud_tiles": cloud_tiles,
    })
}

fn fit(fit: &FitSummary) -> Value {
    json!({
        "spans": fit.spans,
        "constraints": fit.constraints,
        "objective": fit.objective,
        "max_error": fit.max_error,
        "rms_error": fit.rms_error,
        "worst": fit.worst.to_string(),
    })
}

fn convexity(convexity: &Convexity) -> Value {
    let verdict = match convexity {
        Convexity::Planar => "planar",
        Convexity::StrictlyConvex => "strictly-convex",
        Convexity::Convex => "convex",
        Convexity::StrictlyConcave => "strictly-concave",
        Convexity::Concave => "concave",
        Convexity::Neither(witness) => {
            let points = std::iter::once(&witness.point).chain(&witness.others).map(|&point| triple(point));
            return json!({"verdict": "neither", "witness": points.collect::<Vec<_>>()});
        }
    };
    json!({"verdict": verdict})
}

fn triangulation(triangulation: TriangulationSummary) -> Value {
    let kind = if triangulation.kind == TriangulationKind::Convex { "convex" } else { "delaunay" };
    json!({"kind": kind, "triangles": triangulation.triangles, "edges": triangulation.edges})
}

fn network(NetworkSummary { shape, p, norm, steps, eased, added, .. }: NetworkSummary) -> Value {
    // A whole p is written without a fraction, and infinity as "inf".
    let power: Value = p.to_string().parse().unwrap_or_else(|_| p.to_string().into());
    json!({"shape": shape.to_string(), "p": power, "norm": norm, "steps": steps, "eased": eased, "added": added})
}

fn surface(SurfaceSummary { patches, whole, split, creased, plan_area, convex, .. }: &SurfaceSummary) -> Value {
    let convex = convex.map(|extent| match extent {
        ConvexExtent::Everywhere => "everywhere",
        ConvexExtent::Edges => "edges",
    });
    json!({"patches": patches, "whole": whole, "split": split, "creased": creased, "plan_area": plan_area, "convex": convex})
}

fn contours(ContourSummary { interval, tolerance, levels, lines, vertices }: &ContourSummary) -> Value {
    json!({"interval": interval, "tolerance": tolerance, "levels": levels, "lines": lines, "vertices": vertices})
}

fn construction(construction: Construction) -> Value {
    json!(match construction {
        Construction::Smooth => "smooth",
        Construction::Flat => "flat",
        Construction::Design => "design",
        Construction::Tin => "tin",
        Construction::SurfaceFile => "surface-file",
    })
}

fn volume_figures(VolumeSummary { area, above, below, net, error, .. }: &VolumeSummary) -> Value {
    json!({"area": area, "above": above, "below": below, "net": net, "error": error})
}

fn volume(volume: &VolumeSummary) -> Value {
    let mut section = volume_figures(volume);
    section["units"] = json!(volume.unit.map(|unit| unit.to_string()));
    section
}

fn sample_output(path: &str, SampleSummary { rows, inside, lines, step, .. }: &SampleSummary) -> Value {
    without_nulls(json!({"path": path, "lines": lines, "step": step, "rows": rows, "inside": inside}))
}

fn output(output: &Written) -> Value {
    without_nulls(json!({
        "path": output.name,
        "triangles": output.triangles,
        "tolerance": output.tolerance,
        "origin": triple(output.origin),
        "faces": output.faces,
        "base": output.base,
        "volume": output.volume,
        "cell": output.grid.map(|grid| grid.cell),
        "columns": output.grid.map(|grid| grid.columns),
        "rows": output.grid.map(|grid| grid.rows),
    }))
}
