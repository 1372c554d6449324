//! The summary of a run: a line or two for each part of its report.

use super::figures::{count_of, rounded, size};
use super::topics::Topics;
use crate::base::wording::grouped;
use crate::crs::{Crs, Unit};
use crate::data::{FileSummary, WindowSummary};
use crate::files::{Tiles, Written};
use crate::fit::FitSummary;
use crate::geometry::{Bounds, Point};
use crate::job::{Construction, ContourSummary, Job, Report, SampleSummary, Task};
use crate::network::{NetworkSummary, Norm, Shape};
use crate::prepare::InputSummary;
use crate::surface::{ConvexExtent, SurfaceSummary};
use std::collections::BTreeSet;
use std::path::Path;

pub fn of_job(job: &Job, report: &Report) -> Topics {
    let mut summary = Summary::of_surface(job, report);
    if let Some(contours) = &report.contours {
        summary.contours(contours);
    }
    if let Some(samples) = &report.samples {
        summary.samples(samples);
    }
    if let (Task::Tiles(_, folder), Some(tiles)) = (&job.task, &report.tiles) {
        summary.tiles(tiles, folder);
    }
    if let Task::Volume(_, volume) = &job.task {
        summary.second_surfaces(job, report, volume.second().is_some_and(|second| !second.breaklines.is_empty()));
    }
    summary.outputs(report.outputs.as_deref().unwrap_or_default());
    summary.topics
}

pub struct Summary {
    pub topics: Topics,
    unit: Option<Unit>,
}

impl Summary {
    pub fn new(topics: Topics, report: &Report) -> Self {
        Self { topics, unit: report.unit }
    }

    /// From the points up to their surface.
    fn of_surface(job: &Job, report: &Report) -> Self {
        let mut summary = Self::new(Topics::default(), report);
        if let Some(input) = &report.input {
            summary.input(input);
        }
        if let (Task::Convert(spec, _), Some(fit)) = (&job.task, &report.fit)
            && let Some(options) = &spec.fit
        {
            summary.fit(fit, options.degree);
        }
        if let Some(thinning) = report.surface.as_ref().and_then(|surface| surface.thinning) {
            let (kept, limit) = (grouped(thinning.kept), summary.length(rounded(thinning.limit, 6)));
            summary.topics.say("thinned", format!("to {kept} points; the surface is within {limit} of every point"));
        }
        if let Some(network) = report.network {
            let extent = report.surface.as_ref().and_then(|surface| surface.convex);
            summary.network(network, extent, matches!(job.task, Task::Network(..)));
        }
        if let Some(surface) = &report.surface {
            summary.surface(surface);
        }
        summary
    }

    /// A figure with the unit to some power, if the unit is known.
    fn measure(&self, figure: impl std::fmt::Display, power: &str) -> String {
        self.unit.map_or_else(|| figure.to_string(), |unit| format!("{figure} {unit}{power}"))
    }

    fn length(&self, figure: impl std::fmt::Display) -> String {
        self.measure(figure, "")
    }

    pub fn input(&mut self, input: &InputSummary) {
        let counts = [
            (input.merged as u64, "merged"),
            (input.skipped, "skipped"),
            (input.along_lines as u64, "added along lines"),
        ];
        self.points(input.points as u64, &counts, &input.files, input.bounds);
        self.conversions(&input.files, input.crs);
        if let Some(WindowSummary { min, max, margin, cloud_points, cloud_tiles }) = input.window {
            let margin = self.length(margin);
            let cloud = format!("{} points in {} tiles", grouped(cloud_points), grouped(cloud_tiles));
            self.topics.say("window", format!("{min} to {max}, with a margin of {margin}; the cloud has {cloud}"));
        }
    }

    /// `counts` are those of other rows, each with what became of them.
    fn points(&mut self, used: u64, counts: &[(u64, &str)], files: &[FileSummary], Bounds { min, max }: Bounds) {
        let mut text = format!("{} used", grouped(used));
        let left_out = (files.iter().map(|file| file.left_out).sum(), "left out by --class");
        for (count, what) in counts.iter().chain([&left_out]).filter(|(count, _)| *count > 0) {
            text += &format!(", {} {what}", grouped(count));
        }
        let plan = self.length(format!("{} x {}", size(max.x - min.x), size(max.y - min.y)));
        self.topics
            .say("points", format!("{text}; {plan} in plan, heights {} to {}", rounded(min.z, 6), rounded(max.z, 6)));
    }

    /// What was converted, and to what.
    fn conversions(&mut self, files: &[FileSummary], crs: Option<Crs>) {
        for conversion in files.iter().flat_map(|file| &file.conversions).collect::<BTreeSet<_>>() {
            self.topics.say("", conversion);
        }
        if let Some(crs) = crs {
            self.topics.say("", format!("coordinates are {crs}"));
        }
    }

    fn fit(&mut self, fit: &FitSummary, degree: usize) {
        let spans = fit.spans.iter().map(usize::to_string).collect::<Vec<_>>().join(" x ");
        let mut text = format!("{spans} spans of degree {degree}");
        if fit.constraints > 0 {
            text += &format!(", within {} conditions", grouped(fit.constraints));
        }
        self.topics.say("fit", text);
        let (rms, largest) = (rounded(fit.rms_error, 4), rounded(fit.max_error, 4));
        self.topics.say("error", format!("RMS {rms}; largest {largest} at {}", fit.worst));
    }

    /// The usual network is worth a line only if it is what the command writes.
    fn network(
        &mut self,
        NetworkSummary { shape, p, norm, .. }: NetworkSummary,
        extent: Option<ConvexExtent>,
        is_written: bool,
    ) {
        let norm = rounded(norm, 7);
        if extent == Some(ConvexExtent::Everywhere) {
            self.topics.say("shape", format!("{shape} everywhere, as the points are"));
        } else if extent.is_some() {
            self.topics.say("shape", format!("{shape} along its edges, as the points are; L{p} norm {norm}"));
        } else if shape != Shape::Free {
            self.topics.say("network", format!("{shape} along every edge, as the points are; L{p} norm {norm}"));
        } else if is_written || p != Norm::L2 {
            self.topics.say("network", format!("free; L{p} norm {norm}"));
        }
    }

    fn surface(&mut self, surface: &SurfaceSummary) {
        let smoothness = match surface.smooth_share {
            1.0 => "smooth everywhere".into(),
            0.0 => "creased at every edge".into(),
            share => format!("smooth across {:.1}% of its edges, creased at the rest", (1000.0 * share).floor() / 10.0),
        };
        let area = self.measure(size(surface.plan_area), "²");
        self.topics.say("surface", format!("{smoothness}; plan area {area}"));
    }

    fn contours(&mut self, contours: &ContourSummary) {
        let heights = match (&contours.levels[..], contours.interval) {
            ([], _) => return self.topics.say("contours", "none"),
            ([only], _) => format!("at {only}"),
            ([low, .., high], Some(interval)) => format!("every {} from {low} to {high}", self.length(interval)),
            ([low, .., high], None) => format!("at {} levels from {low} to {high}", grouped(contours.levels.len())),
        };
        let (lines, vertices) = (count_of(contours.lines, "line"), grouped(contours.vertices));
        let tolerance = self.length(rounded(contours.tolerance, 4));
        self.topics
            .say("contours", format!("{heights}: {lines} with {vertices} vertices, within {tolerance} in height"));
    }

    fn samples(&mut self, samples: &SampleSummary) {
        let rows = grouped(samples.rows);
        let what = match samples.lines.zip(samples.step) {
            Some((lines, step)) => format!("{} in steps of {step}: {rows} stations", count_of(lines, "line")),
            None => format!("{rows} places"),
        };
        self.topics.say("sampled", format!("{what}, {} of them on the surface", grouped(samples.inside)));
    }

    fn tiles(&mut self, tiles: &Tiles, folder: &Path) {
        self.points(tiles.points, &[(tiles.skipped, "skipped")], &tiles.files, tiles.bounds);
        self.conversions(&tiles.files, tiles.crs);
        let (spacing, margin) = (self.length(tiles.spacing), self.length(tiles.margin));
        self.topics.say("spacing", format!("about {spacing}; each tile has a margin of {margin}"));
        let (count, largest) = (count_of(tiles.paths.len(), "tile"), grouped(tiles.largest));
        self.topics.say("wrote", format!("{}: {count} of up to {largest} points", folder.display()));
    }

    /// The second surface of a volume, or how those of several volumes were made.
    fn second_surfaces(&mut self, job: &Job, report: &Report, has_breaklines: bool) {
        if let Some(second) = &report.against
            && let Some(construction) = second.construction
        {
            self.topics.say("against", describe(construction, has_breaklines));
            self.topics.continue_with(Self::of_surface(job, second).topics);
        }
        if let Some(parts) = &report.parts {
            let constructions = parts.iter().filter_map(|part| part.construction);
            for description in constructions.map(|each| describe(each, has_breaklines)).collect::<BTreeSet<_>>() {
                self.topics.say("against", description);
            }
            self.topics.say("added", format!("{} of {} inputs", grouped(parts.len()), grouped(job.read.inputs.len())));
        }
    }

    fn outputs(&mut self, outputs: &[Written]) {
        if let Some((base, volume)) = outputs.iter().find_map(|output| output.base.zip(output.volume)) {
            let volume = self.measure(size(volume), "³");
            self.topics.say("solid", format!("volume {volume} above its base at {base}"));
        }
        for output in outputs {
            let mut text = if output.name == "-" { "standard output".into() } else { output.name.clone() };
            if let Some((triangles, tolerance)) = output.triangles.zip(output.tolerance) {
                let tolerance = self.length(rounded(tolerance, 4));
                text += &format!(": {} triangles, within {tolerance} of the surface", grouped(triangles));
            }
            if let Some(faces) = output.faces {
                text += &format!(": the exact surface in {}", count_of(faces, "face"));
            }
            if let Some(grid) = output.grid {
                text += &format!(
                    ": {} x {} cells of {}",
                    grouped(grid.columns),
                    grouped(grid.rows),
                    self.length(grid.cell)
                );
            }
            self.topics.say("wrote", text);
            if output.origin != Point::default() {
                let origin = output.origin;
                self.topics
                    .say("", format!("{origin} was subtracted from every point; add it back to place the model"));
            }
        }
    }
}

fn describe(construction: Construction, has_breaklines: bool) -> String {
    let how = match construction {
        Construction::Smooth => "a smooth surface through its points",
        Construction::Flat => "flat triangles between its points",
        Construction::Design => "a design: flat triangles, folded along its lines",
        Construction::Tin => "a TIN, with its own flat triangles",
        Construction::SurfaceFile => "a surface file, as it was saved",
    };
    format!("{how}{}", if has_breaklines { ", with folds along --against-breaklines" } else { "" })
}
