//! Boundaries, holes and breaklines. They are kept as they were read, until the points that they go with are known.

use super::follow::curved;
use super::{Layer, Reference};
use crate::base::{Error, Location, Position, Result, Warning};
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
    ///
    /// # Errors
    /// [`Error::Input`](crate::Error::Input) if there are none, or a coordinate is not a number of reasonable size.
    pub fn new(
        name: &str,
        lines: impl IntoIterator<Item = impl IntoIterator<Item = impl Into<Point>>>,
    ) -> Result<Self> {
        let mut layer = Layer::in_file(name);
        lines.into_iter().for_each(|line| layer.add_line(line.into_iter().map(Into::into), false));
        Self::from_layers(name, vec![layer])
    }

    /// Polygons, each an outer ring and then its inner ones.
    pub(crate) fn polygons(name: &str, polygons: &[Vec<Vec<[f64; 2]>>]) -> Result<Self> {
        let mut layer = Layer::in_file(name);
        for (n, ring) in polygons.iter().flat_map(|rings| rings.iter().enumerate()) {
            layer.add_line(ring.iter().map(|&[x, y]| Point::new(x, y, 0.0)), n > 0);
        }
        Self::from_layers(name, vec![layer])
    }

    /// A damaged corner is an error: without it, the line would be another one.
    pub(crate) fn from_layers(file: &str, mut layers: Vec<Layer>) -> Result<Self> {
        layers.iter().try_for_each(|layer| layer.rows.refuse_skipped("correct or remove it"))?;
        let warnings = layers.iter_mut().flat_map(|layer| std::mem::take(&mut layer.rows.warnings)).collect();
        layers.retain(|layer| !layer.rows.points.is_empty());
        if layers.is_empty() {
            let problem = "it holds no lines; give rows of x,y, GeoJSON lines or polygons, or DXF polylines";
            return Err(Error::in_file(file, problem));
        }
        Ok(Self { layers, warnings })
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
        let mut lines = Vec::new();
        for Layer { mut rows, inner_rings } in self.layers.iter().cloned() {
            let conversion = rows.way_to(points, bounds)?;
            let (as_read, converter) = (rows.points.clone(), conversion.converter());
            rows.apply_conversion(&conversion)?;
            warnings.append(&mut rows.warnings);
            let mut cuts = [&[0], &rows.breaks[..], &[rows.points.len()]].concat();
            cuts.dedup();
            lines.extend(cuts.windows(2).map(|run| run[0]..run[1]).map(|run| Line {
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
        }
        Ok(lines)
    }
}
