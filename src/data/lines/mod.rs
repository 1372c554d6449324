//! Boundaries, holes and breaklines. They are kept as they were read, until the points that they go with are known.

mod alignment;
mod densify;

use super::Layer;
use crate::base::{Location, Position, Result, Warning};
use crate::crs::Georeferencing;
use crate::geometry::{Bounds, Point};
use densify::densified;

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
    aligned: Vec<AlignedLine>,
    warnings: Vec<Warning>,
}

/// One polyline, in the points' coordinates.
#[derive(Debug, Clone)]
pub(crate) struct AlignedLine {
    pub location: Location,
    /// A missing height is NaN.
    pub points: Vec<Point>,
    /// It is an inner ring of the polygon before it.
    pub is_inner: bool,
}

impl Lines {
    /// Takes lines from memory. Messages call them `name`. A height that is NaN is taken from the surface.
    pub(crate) fn from_polylines(
        name: &str,
        lines: impl IntoIterator<Item = impl IntoIterator<Item = impl Into<Point>>>,
    ) -> Result<Self> {
        let mut layer = Layer::in_file(name);
        for (line, number) in lines.into_iter().zip(1..) {
            layer.add_line(number, line.into_iter().map(Into::into), false);
        }
        Self::from_layers(vec![layer], Vec::new())
    }

    /// Lines that are in the frame of the points that they will go with.
    pub(crate) fn from_aligned(lines: Vec<AlignedLine>) -> Self {
        Self { layers: Vec::new(), aligned: lines, warnings: Vec::new() }
    }

    /// Polygons, each an outer ring and then its inner ones.
    pub(crate) fn from_polygons(name: &str, polygons: &[Vec<Vec<[f64; 2]>>]) -> Result<Self> {
        let mut layer = Layer::in_file(name);
        for (n, ring) in polygons.iter().flat_map(|rings| rings.iter().enumerate()) {
            layer.add_line(n as u64 + 1, ring.iter().map(|&[x, y]| Point::new(x, y, 0.0)), n > 0);
        }
        Self::from_layers(vec![layer], Vec::new())
    }

    /// From at least one layer. A damaged corner is an error: without it, the line would be another one.
    pub(crate) fn from_layers(layers: Vec<Layer>, warnings: Vec<Warning>) -> Result<Self> {
        for layer in &layers {
            layer.table.refuse_skipped("correct or remove it")?;
        }
        // The lines of one file are taken to the points' frame together, so that they are all taken in the same way.
        let mut joined: Vec<Layer> = Vec::new();
        for layer in layers {
            let is_alike = |last: &&mut Layer| last.table.is_in_frame_of(&layer.table);
            match joined.last_mut().filter(is_alike) {
                Some(last) => {
                    let before = last.table.points.len();
                    last.inner_rings.extend(layer.inner_rings.iter().map(|row| before + row));
                    last.table.line_starts.push(before);
                    last.table.append(layer.table, 0);
                }
                None => joined.push(layer),
            }
        }
        if let Some(empty) = joined.iter().find(|layer| layer.table.points.is_empty()) {
            return Err(empty.table.error("it holds no lines"));
        }
        Ok(Self { layers: joined, aligned: Vec::new(), warnings })
    }

    /// The vertices of each line, as they were read: in the file's own order, units and reference system.
    ///
    /// A missing height is NaN. If the lines were given one height, as in `FILE@Z`, every vertex has that. A closed
    /// ring repeats its first vertex, and the inner rings of a polygon follow its outer one.
    ///
    /// ```
    /// use scatterloft::{Lines, Source};
    ///
    /// let text = "1 1\n4 1\n4 3\n\n9 9\n9 12\n";
    /// let fences = Lines::read(Source::stream("fences.txt", text.as_bytes()))?;
    /// let lines: Vec<_> = fences.polylines().collect();
    /// assert_eq!([lines[0].len(), lines[1].len()], [3, 2]);
    /// assert_eq!((lines[1][1].x, lines[1][1].y), (9.0, 12.0));
    /// assert!(lines[1][1].z.is_nan());
    /// # Ok::<(), scatterloft::Error>(())
    /// ```
    pub fn polylines(&self) -> impl Iterator<Item = &[Point]> {
        let aligned = self.aligned.iter().map(|line| &line.points[..]);
        let as_read = self.layers.iter().flat_map(|layer| layer.lines().map(|rows| &layer.table.points[rows]));
        aligned.chain(as_read)
    }

    /// What was left out or suspicious.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }

    /// The lines in the frame of some points with these bounds. Whatever had to be assumed goes to `warnings`.
    pub(crate) fn aligned_with(
        &self,
        points: &Georeferencing,
        bounds: &Bounds,
        warnings: &mut Vec<Warning>,
    ) -> Result<Vec<AlignedLine>> {
        let mut lines = self.aligned.clone();
        // Not in the loop: Rust 1.95 hoists it from there with a read that crashes if the points were not converted.
        let height_factor = points.height_factor().unwrap_or(1.0);
        for layer in &self.layers {
            let mut table = layer.table.clone();
            // A height that the user gave takes no part in the conversion, or in the guesses that lead to it.
            let fixed_height = table.topology.fixed_height.map(|height| height * height_factor);
            if fixed_height.is_some() {
                set_heights(&mut table.points, 0.0);
            }
            let conversion = table.infer_conversion(points, bounds)?;
            let as_read = table.points.clone();
            let converter = conversion.converter();
            table.apply_conversion(&conversion)?;
            warnings.append(&mut table.warnings);
            for rows in layer.lines() {
                let position = (!table.is_binary).then(|| Position::Line(table.line_numbers.of_row(rows.start)));
                let location = Location { file: table.summary.name.clone(), position };
                let is_inner = layer.inner_rings.binary_search(&rows.start).is_ok();
                let mut vertices = if conversion.projects() {
                    densified(&as_read[rows.clone()], &table.points[rows], &converter, bounds)
                } else {
                    table.points[rows].to_vec()
                };
                if let Some(height) = fixed_height {
                    set_heights(&mut vertices, height);
                }
                lines.push(AlignedLine { location, points: vertices, is_inner });
            }
        }
        Ok(lines)
    }
}

fn set_heights(points: &mut [Point], height: f64) {
    for point in points {
        point.z = height;
    }
}
