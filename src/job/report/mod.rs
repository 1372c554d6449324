//! What a run found, as values. `json.rs` gives the report file, and the command puts it into words.

mod json;

pub(crate) use json::REPORT_FORMAT;

use crate::base::Warning;
use crate::crs::Unit;
use crate::files::{Tiles, Written};
use crate::fit::FitSummary;
use crate::measure::Volume;
use crate::network::{Convexity, Inspection, NetworkSummary, TriangulationSummary};
use crate::prepare::InputSummary;
use crate::surface::SurfaceSummary;

/// What a run found. A part is absent if the task has no such step, or failed before it.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct Report {
    /// The unit of all lengths here, if it is known.
    pub unit: Option<Unit>,
    /// The points that were read.
    pub input: Option<InputSummary>,
    /// The B-spline that was fitted.
    pub fit: Option<FitSummary>,
    /// What inspecting the points showed.
    pub inspection: Option<Inspection>,
    /// The verdict on the points, if one was needed.
    pub convexity: Option<Convexity>,
    /// Their triangulation.
    pub triangulation: Option<TriangulationSummary>,
    /// The curve network.
    pub network: Option<NetworkSummary>,
    /// The surface.
    pub surface: Option<SurfaceSummary>,
    /// The contours.
    pub contours: Option<ContourSummary>,
    /// The report on the second surface of a volume. Its warnings are among this report's own.
    pub against: Option<Box<Report>>,
    /// In the report on a second surface, how that was made.
    pub construction: Option<Construction>,
    /// The volume, or the sum of the parts.
    pub volume: Option<VolumeSummary>,
    /// The volume of each input, if they were measured one by one.
    pub parts: Option<Vec<VolumePart>>,
    /// The places or sections that were sampled.
    pub samples: Option<SampleSummary>,
    /// The tiles that were cut.
    pub tiles: Option<Tiles>,
    /// The meshes, models, grids, pictures and curves that were written.
    pub outputs: Option<Vec<Written>>,
    /// All of the run's, in the order in which they came about.
    pub warnings: Vec<Warning>,
}

/// The contours of a surface, in figures.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct ContourSummary {
    /// The distance between levels, unless they were listed.
    pub interval: Option<f64>,
    /// How far the surface may be above or below a line.
    pub tolerance: f64,
    /// The levels that have lines, ascending.
    pub levels: Vec<f64>,
    /// How many lines there are.
    pub lines: usize,
    /// How many vertices they have.
    pub vertices: usize,
}

/// How the second surface of a volume was made.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Construction {
    /// A smooth surface through its points.
    Smooth,
    /// Flat triangles between its points.
    Flat,
    /// Flat triangles, folded along the 3D lines that it is made of.
    Design,
    /// A TIN, with its own triangles.
    Tin,
    /// A surface file, as it was saved.
    SurfaceFile,
}

/// The figures of one [`Volume`], or the sums of several.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
#[non_exhaustive]
pub struct VolumeSummary {
    /// The area in plan that was measured.
    pub area: f64,
    /// The volume above the reference.
    pub above: f64,
    /// The volume below it.
    pub below: f64,
    /// Above less below.
    pub net: f64,
    /// A bound on the numerical error of `above` and of `below`.
    pub error: f64,
    /// The unit of length, if either surface or the options give it.
    pub unit: Option<Unit>,
}

impl VolumeSummary {
    pub(super) fn of(volume: &Volume, unit: Option<Unit>) -> Self {
        let Volume { area, above, below, net, error, .. } = *volume;
        // Adding to zero also turns a negative zero into a plain one.
        Self { unit, ..Self::default() }.plus(Self { area, above, below, net, error, unit })
    }

    pub(super) fn plus(self, more: Self) -> Self {
        Self {
            area: self.area + more.area,
            above: self.above + more.above,
            below: self.below + more.below,
            net: self.net + more.net,
            error: self.error + more.error,
            unit: more.unit,
        }
    }
}

/// The volume of one input among several.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct VolumePart {
    /// The input, as it was given.
    pub source: String,
    /// Its figures.
    pub volume: VolumeSummary,
    /// Whether it is a tile.
    pub is_tile: bool,
    /// How its second surface was made.
    pub construction: Option<Construction>,
}

/// The heights that were taken at places, or along lines.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct SampleSummary {
    /// The outputs, which all have the same rows.
    pub outputs: Vec<String>,
    /// How many places or stations there are.
    pub rows: usize,
    /// How many of them are on the surface.
    pub inside: usize,
    /// For sections, how many lines there are.
    pub lines: Option<usize>,
    /// For sections, the distance between stations.
    pub step: Option<f64>,
}

impl Report {
    pub(crate) fn warn(&mut self, warnings: &[Warning]) {
        self.warnings.extend_from_slice(warnings);
    }

    pub(super) fn record_outputs(&mut self, outputs: Vec<Written>) {
        for output in &outputs {
            self.warn(&output.warnings);
        }
        self.outputs = Some(outputs);
    }

    /// Takes in the report on a second surface. A warning that both surfaces give is kept once.
    pub(super) fn record_second_surface(&mut self, mut second: Self) {
        let mut warnings = std::mem::take(&mut second.warnings);
        warnings.retain(|warning| !self.warnings.contains(warning));
        self.warnings.append(&mut warnings);
        self.against = Some(Box::new(second));
    }
}
