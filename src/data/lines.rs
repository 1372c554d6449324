//! Boundaries, holes and breaklines. They are kept as they were read, until the points that they go with are known.

use super::Layer;
use super::follow::curved;
use crate::base::{Location, Position, Result, Warning};
use crate::crs::Reference;
use crate::geometry::{Bounds, Point};

/// Polylines, with or without heights.
///
/// ```
/// use scatterloft::{Lines, Points, Surface, SurfaceOptions};
///
/// let points = Points::new([[0.0, 0.0, 5.0], [10.0, 0.0, 5.0], [10.0, 10.0, 6.0], [0.0, 10.0, 6.0]])?;
/// let plot = Lines::new("plot", [[[2.0, 2.0, 0.0], [8.0, 2.0, 0.0], [8.0, 7.0, 0.0], [2.0, 7.0, 0.0]]])?;
/// let surface = Surface::interpolate(&points, &SurfaceOptions::default())?.trimmed(&[plot], &[])?;
/// assert!((surface.plan_area() - 30.0).abs() < 1e-9);
/// # Ok::<(), scatterloft::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct Lines {
    layers: Vec<Layer>,
    /// Those that were read with the points, and so are in their frame already.
    placed: Vec<Line>,
    warnings: Vec<Warning>,
}

/// One polyline, in the points' coordinates.
#[derive(Debug, Clone)]
pub(crate) struct Line {
    pub location: Location,
    /// A missing height is NaN.
    pub points: Vec<Point>,
    /// It is a gap in the polygon before it.
    pub is_inner: bool,
}

impl Lines {
    /// Takes lines from memory. Messages call them `name`. A height that is NaN is taken from the surface.
    pub(crate) fn from_polylines(
        name: &str,
        lines: impl IntoIterator<Item = impl IntoIterator<Item = impl Into<Point>>>,
    ) -> Result<Self> {
        let mut layer = Layer::in_file(name);
        lines.into_iter().zip(1..).for_each(|(line, n)| layer.add_line(n, line.into_iter().map(Into::into), false));
        Self::from_layers(vec![layer], Vec::new())
    }

    /// Lines that are in the frame of the points that they will go with.
    pub(crate) fn placed(lines: Vec<Line>) -> Self {
        Self { layers: Vec::new(), placed: lines, warnings: Vec::new() }
    }

    /// Polygons, each an outer ring and then its inner ones.
    pub(crate) fn polygons(name: &str, polygons: &[Vec<Vec<[f64; 2]>>]) -> Result<Self> {
        let mut layer = Layer::in_file(name);
        for (n, ring) in polygons.iter().flat_map(|rings| rings.iter().enumerate()) {
            layer.add_line(n as u64 + 1, ring.iter().map(|&[x, y]| Point::new(x, y, 0.0)), n > 0);
        }
        Self::from_layers(vec![layer], Vec::new())
    }

    /// From at least one layer. A damaged corner is an error: without it, the line would be another one.
    pub(crate) fn from_layers(layers: Vec<Layer>, warnings: Vec<Warning>) -> Result<Self> {
        layers.iter().try_for_each(|layer| layer.rows.refuse_skipped("correct or remove it"))?;
        // The lines of one file are taken to the points' frame together, so that they are all taken in the same way.
        let mut joined: Vec<Layer> = Vec::new();
        for layer in layers {
            let is_alike = |last: &&mut Layer| last.rows.is_in_frame_of(&layer.rows);
            match joined.last_mut().filter(is_alike) {
                Some(last) => {
                    let before = last.rows.points.len();
                    last.inner_rings.extend(layer.inner_rings.iter().map(|row| before + row));
                    last.rows.breaks.push(before);
                    last.rows.append(layer.rows, 0);
                }
                None => joined.push(layer),
            }
        }
        if let Some(empty) = joined.iter().find(|layer| layer.rows.points.is_empty()) {
            return Err(empty.rows.error("it holds no lines"));
        }
        Ok(Self { layers: joined, placed: Vec::new(), warnings })
    }

    /// What was left out or suspicious.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }

    /// The lines in the frame of some points with these bounds. Whatever had to be assumed goes to `warnings`.
    pub(crate) fn following(
        &self,
        points: &Reference,
        bounds: &Bounds,
        warnings: &mut Vec<Warning>,
    ) -> Result<Vec<Line>> {
        let mut lines = self.placed.clone();
        // Not in the loop: Rust 1.95 hoists it from there with a read that crashes if the points were not converted.
        let height_factor = points.height_factor().unwrap_or(1.0);
        for layer in &self.layers {
            let (mut rows, inner_rings) = (layer.rows.clone(), &layer.inner_rings);
            // A height that the user gave takes no part in the conversion, or in the guesses that lead to it.
            let level = rows.structure.level.map(|level| level * height_factor);
            if level.is_some() {
                rows.points.iter_mut().for_each(|point| point.z = 0.0);
            }
            let conversion = rows.way_to(points, bounds)?;
            let (as_read, converter) = (rows.points.clone(), conversion.converter());
            rows.apply_conversion(&conversion)?;
            warnings.append(&mut rows.warnings);
            let first = lines.len();
            lines.extend(layer.lines().map(|run| Line {
                location: Location {
                    file: rows.summary.name.clone(),
                    position: (!rows.binary).then(|| Position::Line(rows.numbering.line(run.start))),
                },
                is_inner: inner_rings.binary_search(&run.start).is_ok(),
                points: match conversion.projects() {
                    true => curved(&as_read[run.clone()], &rows.points[run], &converter, bounds),
                    false => rows.points[run].to_vec(),
                },
            }));
            if let Some(level) = level {
                lines[first..].iter_mut().flat_map(|line| &mut line.points).for_each(|point| point.z = level);
            }
        }
        Ok(lines)
    }
}
