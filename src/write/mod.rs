//! Surfaces → files. Every writer streams, and every file appears whole or not at all.

mod atomic;
mod json;
mod mesh_file;
mod network;
mod obj;
mod output;
mod samples;
mod stl;
mod text;

pub use atomic::abandon_outputs;
pub use output::{Destination, Format, Output};

use crate::geometry::Point;
use crate::mesh::{self, MeshOptions, Placement, Solid};
use crate::wording::brief;
use crate::{Error, Result, Stage, Surface, Warning};
use mesh_file::{MeshFile, MeshFormat};
use output::Slot;

/// What was written to one output.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Written {
    /// The destination's name.
    pub name: String,
    /// Its format.
    pub format: Format,
    /// For a mesh, its triangles.
    pub triangles: Option<u64>,
    /// For a mesh, the largest vertical distance from the surface, in input units.
    pub tolerance: Option<f64>,
    /// What was subtracted from every point.
    pub origin: Point,
    /// For a solid, the height of its base in input coordinates.
    pub base: Option<f64>,
    /// For a solid, the exact volume in input units.
    pub volume: Option<f64>,
    /// What its user should know.
    pub warnings: Vec<Warning>,
}

impl Written {
    fn new(name: String, format: Format, origin: Point) -> Self {
        Self { name, format, triangles: None, tolerance: None, origin, base: None, volume: None, warnings: Vec::new() }
    }
}

/// A line for a file's header, which keeps the origin with the file.
fn stamp(placement: &Placement) -> String {
    match placement.origin {
        Point { x: 0.0, y: 0.0, z: 0.0 } => "scatterloft".into(),
        Point { x, y, z } => format!("scatterloft, origin {x},{y},{z}"),
    }
}

impl Format {
    fn as_mesh(self, options: &MeshOptions) -> Option<Box<dyn MeshFormat>> {
        match self {
            Self::Obj => Some(Box::new(obj::Obj)),
            Self::Stl => Some(Box::new(stl::Stl::new(options))),
            Self::Json => None,
        }
    }

    fn placement(self, surface: &Surface, options: &MeshOptions) -> Placement {
        match self {
            Self::Json => Placement::new(surface, &MeshOptions::default(), false),
            _ => Placement::new(surface, options, self == Self::Stl),
        }
    }
}

impl MeshOptions {
    /// Refuses settings that are out of range, or that a format cannot honour. Writing does this too.
    ///
    /// # Errors
    /// [`Error::Options`], naming the setting.
    pub fn validate_for(&self, formats: &[Format]) -> Result<()> {
        if formats.is_empty() {
            return Err(Error::Options("there is no output to write".into()));
        }
        self.validate()
    }
}

/// An output on its way.
struct Task {
    slot: Slot,
    placement: Placement,
    written: Written,
}

impl Surface {
    /// Writes the surface to several outputs at once. All meshes among them hold the same triangles. If any output
    /// fails, no file is made or changed.
    ///
    /// # Errors
    /// [`Error::Output`] if one cannot be written; [`Error::Unattainable`] if the mesh needs too many triangles.
    pub fn write<'a>(
        &self,
        outputs: impl IntoIterator<Item = Output<'a>>,
        options: &MeshOptions,
    ) -> Result<Vec<Written>> {
        let (destinations, formats): (Vec<_>, Vec<_>) = outputs.into_iter().map(|o| (o.destination, o.format)).unzip();
        options.validate_for(&formats)?;
        let solid = Solid::new(self, options)?;
        let closed = solid.as_ref().map(|solid| (solid.base, solid.volume(self)));
        let task = |(destination, &format): (&Destination, &Format)| {
            let (slot, placement) = (destination.slot(), format.placement(self, options));

            Task { written: Written::new(slot.name.clone(), format, placement.origin), slot, placement }
        };
        let tasks: Vec<Task> = destinations.iter().zip(&formats).map(task).collect();
        let create = |task: &'_ Task| task.written.format.as_mesh(options);
        let new_files = || {
            tasks.iter().filter_map(|task| Some(MeshFile::create(&task.slot, create(task)?, task.placement))).collect()
        };
        let has_mesh = tasks.iter().any(|task| create(task).is_some());
        let streamed =
            has_mesh.then(|| mesh::stream::<Vec<MeshFile>>(self, solid.as_ref(), options, new_files)).transpose()?;
        let figures = streamed.as_ref().map(|streamed| (streamed.triangles, streamed.tolerance));
        let mut meshes = streamed.into_iter().flat_map(|streamed| streamed.sink);

        options.progress.begin(Stage::Writing);
        let (mut files, mut written) = (Vec::new(), Vec::new());
        for task in &tasks {
            let mut its = task.written.clone();
            (its.base, its.volume) = closed.filter(|_| its.format != Format::Json).unzip();
            files.push(match create(task).and_then(|_| meshes.next()) {
                Some(mesh) => {
                    (its.triangles, its.tolerance) = figures.unzip();
                    mesh.finish()?
                }
                None => task.slot.fill(|out| json::write_surface(self, options.units, out))?,
            });
            its.warnings.extend(self.rounding_warning(&its));
            written.push(its);
        }
        output::deliver(destinations, files)?;
        Ok(written)
    }

    fn rounding_warning(&self, written: &Written) -> Option<Warning> {
        let corners = [self.bounds.min, self.bounds.max].map(|corner| (corner - written.origin).array());
        let largest = corners.as_flattened().iter().fold(0.0, |most: f64, value| most.max(value.abs()));
        let (rounding, size) =
            (largest * f64::from(f32::EPSILON) / 2.0, self.bounds.plan_extent().max(self.bounds.height_range()));
        (written.format == Format::Stl && rounding > written.tolerance? && rounding > 1e-5 * size).then(|| {
            Warning(format!(
                "{}: STL's single precision moves points by up to {}; use --origin min, or write OBJ",
                written.name,
                brief(rounding)
            ))
        })
    }
}
