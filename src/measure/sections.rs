//! Heights and slopes along lines.

use crate::base::round_numbers::round_below;
use crate::base::wording::brief;
use crate::base::{Cause, Failure, Result, Warning, message, refusal};
use crate::crs::Unit;
use crate::data::Lines;
use crate::geometry::{Point, Xy};
use crate::surface::{Sample, Surface};

/// The stations are all held in memory, so their count is limited.
const MAX_STATIONS: f64 = 2e7;
/// A multiple of the step that is closer to a vertex than this share of the step is that vertex.
const SAME_STATION: f64 = 1e-6;

/// One place on a section.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Station {
    /// From the start of the line, in plan.
    pub distance: f64,
    /// Where it is.
    pub place: Xy,
    /// The height and slope, or `None` outside the surface.
    pub sample: Option<Sample>,
}

impl Station {
    pub(crate) fn point(&self) -> Option<Point> {
        self.sample.map(|sample| Point::new(self.place.x, self.place.y, sample.z))
    }
}

/// A surface's heights along some lines.
///
/// ```
/// use scatterloft::{Lines, Points, Surface, SurfaceOptions};
///
/// let points = Points::new([[0.0, 0.0, 5.0], [10.0, 0.0, 5.0], [10.0, 10.0, 6.0], [0.0, 10.0, 6.0]])?;
/// let ramp = Surface::interpolate(&points, &SurfaceOptions::default())?;
/// let road = Lines::new("road", [[[5.0, 0.0, 0.0], [5.0, 5.0, 0.0]]])?;
/// let sections = ramp.sections(&road, Some(2.0))?;
/// let distances: Vec<f64> = sections.lines[0].iter().map(|station| station.distance).collect();
/// assert_eq!(distances, [0.0, 2.0, 4.0, 5.0]);
/// # Ok::<(), scatterloft::Error>(())
/// ```
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Sections {
    /// For each line, a station at every vertex and at every multiple of the step.
    pub lines: Vec<Vec<Station>>,
    /// The step that was taken.
    pub step: f64,
    /// What was suspicious.
    pub warnings: Vec<Warning>,
    pub(crate) unit: Option<Unit>,
}

impl Surface {
    fn default_step(&self) -> f64 {
        /// A few points, or a fit's few cells, still give a curve that looks smooth.
        const MIN_VERTICES: usize = 10_000;
        let spacing = (self.plan_area() / self.vertices().len().max(MIN_VERTICES) as f64).sqrt();
        round_below(self.site_stats().spacing.unwrap_or(spacing))
    }

    fn sampled(&self, mut stations: Vec<Station>) -> Vec<Station> {
        let places: Vec<Xy> = stations.iter().map(|station| station.place).collect();
        for (station, sample) in stations.iter_mut().zip(self.sample_all(&places)) {
            station.sample = sample;
        }
        stations
    }
}

/// Samples a surface along lines, whose own heights do not count. The default step is a round number below the
/// distance between its vertices.
pub(crate) fn take_sections(surface: &Surface, lines: &Lines, step: Option<f64>) -> Result<Sections> {
    let step = step.unwrap_or_else(|| surface.default_step());
    if !(step > 0.0 && step.is_finite()) {
        return Err(Failure::options(message!("--step must be a positive number, not {}", step)));
    }
    let mut warnings = Vec::new();
    let lines = lines.aligned_with(&surface.metadata.reference, &surface.site_stats().bounds, &mut warnings)?;
    let sides = lines.iter().flat_map(|line| line.points.windows(2));
    let count = sides.map(|side| (side[1] - side[0]).xy().length()).sum::<f64>() / step;
    if count > MAX_STATIONS {
        let subject = message!("--step {}", brief(step));
        return Err(refusal::AbsurdCount {
            subject,
            count,
            rounded_from: 0.0,
            noun: "rows",
            limit: MAX_STATIONS as u64,
            remedy: message!("raise --step"),
        }
        .failure());
    }
    let sections: Vec<_> = lines.iter().map(|line| surface.sampled(stations(&line.points, step))).collect();
    let is_outside = |section: &[Station]| section.iter().all(|station| station.sample.is_none());
    let outside: Vec<_> = lines.iter().zip(&sections).filter(|(_, section)| is_outside(section)).collect();
    if let Some((first, _)) = outside.first() {
        let count = outside.len();
        let others = if count > 1 { format!(", like {} more,", count - 1) } else { String::new() };
        let sentence = format!(
            "{}: this line{others} has no station on the surface, which covers {} to {}; check its coordinates",
            first.location,
            surface.bounds.min.xy(),
            surface.bounds.max.xy()
        );
        warnings.push(Warning::new(Cause::LeftOut { count: count as u64 }, sentence));
    }
    Ok(Sections { lines: sections, step, warnings, unit: surface.unit() })
}

/// The stations of a line, without their samples.
fn stations(vertices: &[Point], step: f64) -> Vec<Station> {
    let station = |distance, place| Station { distance, place, sample: None };
    // Rounding to 15 digits makes three steps of 0.1 into 0.3, and not 0.30000000000000004.
    let multiple = |k: u64| format!("{:.14e}", k as f64 * step).parse().unwrap_or(k as f64 * step);
    let mut all: Vec<Station> = vertices.iter().take(1).map(|first| station(0.0, first.xy())).collect();
    // The distance along the line to the start of the segment, and the number of the next multiple.
    let mut start = 0.0;
    let mut k = 1;
    for [from, to] in vertices.array_windows().map(|side| side.map(Point::xy)).filter(|[from, to]| from != to) {
        let length = (to - from).length();
        let mut end = start + length;
        let snap_distance = SAME_STATION * step.min(length);
        while multiple(k) <= start + length + snap_distance {
            let distance = multiple(k);
            if distance < start + length - snap_distance {
                all.push(station(distance, from + (to - from) * (distance - start) / length));
            } else {
                end = distance;
            }
            k += 1;
        }
        all.push(station(end, to));
        start += length;
    }
    all
}
