//! Surfaces → files. Every writer streams, and every file appears whole or not at all.

mod atomic;
mod curve;
mod dxf;
mod json;
mod landxml;
mod mesh_file;
mod network;
mod obj;
mod output;
mod ply;
mod png;
mod samples;
mod step;
mod stl;
mod text;

pub use atomic::abandon_outputs;
pub use output::{Destination, Format, Output};

use crate::geometry::Point;
use crate::mesh::{self, MeshOptions, Origin, Placement, Solid, Up};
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
    /// For STEP, its faces.
    pub faces: Option<u64>,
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
        Self {
            name,
            format,
            triangles: None,
            tolerance: None,
            faces: None,
            origin,
            base: None,
            volume: None,
            warnings: Vec::new(),
        }
    }
}

/// A line for a file's header, which keeps the origin with the file.
fn stamp(placement: &Placement) -> String {
    match placement.origin {
        Point { x: 0.0, y: 0.0, z: 0.0 } => "scatterloft".into(),
        Point { x, y, z } => format!("scatterloft, origin {x},{y},{z}"),
    }
}

fn require_among(formats: &[Format], what: &str, allowed: &[Format]) -> Result<()> {
    let names = allowed.iter().map(Format::to_string).collect::<Vec<_>>().join(", ");
    let wrong = formats.iter().find(|format| !allowed.contains(format));
    wrong.map_or(Ok(()), |format| Err(Error::Options(format!("{what} cannot be written as {format}; use {names}"))))
}

/// Writes outputs that need no mesh and no placement, all or none.
fn write_each<'a>(
    outputs: impl IntoIterator<Item = Output<'a>>,
    validate: fn(&[Format]) -> Result<()>,
    content: impl Fn(Format, &mut dyn std::io::Write) -> std::io::Result<()>,
) -> Result<Vec<Written>> {
    let (destinations, formats): (Vec<_>, Vec<_>) = outputs.into_iter().map(|o| (o.destination, o.format)).unzip();
    validate(&formats)?;
    let slots = || destinations.iter().map(Destination::slot).zip(formats.iter().copied());
    let files = slots().map(|(slot, format)| slot.fill(|out| content(format, out))).collect::<Result<_>>()?;
    let written = slots().map(|(slot, format)| Written::new(slot.name, format, Point::default())).collect();
    output::deliver(destinations, files).map(|()| written)
}

impl Format {
    /// Whether it holds a model, which can be placed and closed. The others are always in input coordinates.
    fn is_model(self) -> bool {
        !matches!(self, Self::Json | Self::Png)
    }

    /// Whether it holds facets.
    pub fn is_mesh(self) -> bool {
        matches!(self, Self::Obj | Self::Stl | Self::Ply | Self::Dxf | Self::LandXml)
    }

    fn placement(self, surface: &Surface, options: &MeshOptions) -> Placement {
        match self.is_model() {
            true => Placement::new(surface, options, matches!(self, Self::Stl | Self::Step)),
            false => Placement::new(surface, &MeshOptions::default(), false),
        }
    }
}

impl MeshOptions {
    /// Refuses settings that are out of range, or that a format cannot honour. Writing does this too.
    ///
    /// # Errors
    /// [`Error::Options`], naming the setting.
    pub fn validate_for(&self, formats: &[Format]) -> Result<()> {
        let (has, has_model) = (|format| formats.contains(&format), formats.iter().any(|format| format.is_model()));
        let is_placed = self.scale != 1.0
            || self.z_scale != 1.0
            || self.up != Up::Z
            || self.out_units.is_some()
            || !matches!(self.origin, Origin::Auto | Origin::Keep);
        let refusals = [
            (formats.is_empty(), "there is no output to write"),
            (
                has(Format::Csv),
                "a surface cannot be written as CSV; `scatterloft sample` gives its heights at chosen places",
            ),
            (
                has(Format::LandXml) && self.solid.is_some(),
                "LandXML holds a surface, not a solid; write it in a run without --solid and --base",
            ),
            (has(Format::LandXml) && self.up != Up::Z, "LandXML always has z up; write it in a run without --up"),
            (
                self.normals && !has(Format::Obj) && !has(Format::Ply),
                "only OBJ and PLY carry --normals; add such an output",
            ),
            (
                !has_model && (self.solid.is_some() || is_placed),
                "surface files and pictures are never closed, moved or scaled; add a mesh or STEP output",
            ),
        ];
        refusals
            .iter()
            .find(|refusal| refusal.0)
            .map_or_else(|| self.validate(), |refusal| Err(Error::Options(refusal.1.into())))
    }
}

/// An output on its way.
struct Task {
    slot: Slot,
    placement: Placement,
    written: Written,
}

impl Task {
    fn mesh_format(&self, surface: &Surface, options: &MeshOptions) -> Option<Box<dyn MeshFormat>> {
        Some(match self.written.format {
            Format::Obj => Box::new(obj::Obj),
            Format::Stl => Box::new(stl::Stl::new(options)),
            Format::Ply => Box::new(ply::Ply { ascii: options.ascii, normals: options.normals }),
            Format::Dxf => Box::new(dxf::Dxf),
            Format::LandXml => {
                Box::new(landxml::LandXml { name: self.slot.title(), crs: surface.provenance.reference.crs })
            }
            Format::Json | Format::Step | Format::Png | Format::Csv => return None,
        })
    }

    /// Writes one of the formats that need no mesh.
    fn write_exact(&self, surface: &Surface, options: &MeshOptions, written: &mut Written) -> Result<atomic::Pending> {
        let unit = options.units.or(surface.provenance.reference.unit);
        let pending = self.slot.fill(|out| match written.format {
            Format::Step => step::write(surface, &self.slot.title(), self.placement, written.base, out)
                .map(|faces| written.faces = Some(faces)),
            Format::Png => png::write(surface, unit, out),
            _ => json::write_surface(surface, unit, out),
        })?;
        written.warnings.extend(written.faces.filter(|&faces| faces > step::MANY_FACES).map(|faces| {
            let unfaired = match surface.added_count() {
                0 => String::new(),
                added => format!("--fair off leaves out the {added} added vertices, "),
            };
            Warning(format!(
                "{}: CAD will be slow with {faces} faces; {unfaired}--boundary keeps only a part, --merge-distance \
                 thins the points, and `scatterloft fit` gives a single face",
                written.name
            ))
        }));
        Ok(pending)
    }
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
        let has_mesh = formats.iter().any(|format| format.is_mesh());
        let Some(leaner) = has_mesh.then(|| self.within_budget(options)).transpose()?.flatten() else {
            return self.write_as_it_is(destinations, &formats, options);
        };
        let mut written = leaner.write_as_it_is(destinations, &formats, options)?;
        written[0].warnings.extend(leaner.warnings().last().cloned());
        Ok(written)
    }

    fn write_as_it_is(
        &self,
        destinations: Vec<Destination>,
        formats: &[Format],
        options: &MeshOptions,
    ) -> Result<Vec<Written>> {
        let solid = Solid::new(self, options)?;
        let closed = solid.as_ref().map(|solid| (solid.base, solid.volume(self)));
        let task = |(destination, &format): (&Destination, &Format)| {
            let (slot, placement) = (destination.slot(), format.placement(self, options));

            Task { written: Written::new(slot.name.clone(), format, placement.origin), slot, placement }
        };
        let tasks: Vec<Task> = destinations.iter().zip(formats).map(task).collect();
        let create = |task: &'_ Task| task.mesh_format(self, options);
        let new_files = || {
            tasks.iter().filter_map(|task| Some(MeshFile::create(&task.slot, create(task)?, task.placement))).collect()
        };
        let has_mesh = formats.iter().any(|format| format.is_mesh());
        let streamed =
            has_mesh.then(|| mesh::stream::<Vec<MeshFile>>(self, solid.as_ref(), options, new_files)).transpose()?;
        let figures = streamed.as_ref().map(|streamed| (streamed.triangles, streamed.tolerance));
        let mut meshes = streamed.into_iter().flat_map(|streamed| streamed.sink);

        options.progress.begin(Stage::Writing);
        let (mut files, mut written) = (Vec::new(), Vec::new());
        for task in &tasks {
            let mut its = task.written.clone();
            (its.base, its.volume) = closed.filter(|_| its.format.is_model()).unzip();
            files.push(match create(task).and_then(|_| meshes.next()) {
                Some(mesh) => {
                    (its.triangles, its.tolerance) = figures.unzip();
                    mesh.finish()?
                }
                None => task.write_exact(self, options, &mut its)?,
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
