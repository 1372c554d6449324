//! What is written, and where.

use crate::base::{Failure, Progress, Result};
use crate::crs::Unit;
use crate::files::Output;
use crate::formats::{Format, Subject};
use crate::geometry::Xy;
use crate::mesh::{Base, MeshOptions, Origin, Up};
use std::fmt;
use std::path::{Path, PathBuf};

/// A file to write, or standard output.
#[derive(Debug, Clone, PartialEq)]
pub struct Target {
    path: Option<PathBuf>,
    format: Option<Format>,
}

impl Target {
    /// A file, in the format of its extension.
    pub fn file(path: impl Into<PathBuf>) -> Self {
        Self { path: Some(path.into()), format: None }
    }

    /// The process's standard output, which needs [a format](Self::with_format).
    pub fn standard_output() -> Self {
        Self { path: None, format: None }
    }

    /// In this format, whatever its name.
    #[must_use]
    pub fn with_format(self, format: Format) -> Self {
        Self { format: Some(format), ..self }
    }

    /// `None` for standard output.
    pub fn path(&self) -> Option<&Path> {
        self.path.as_deref()
    }

    /// The format that its extension stands for, if that is one which is written.
    pub(crate) fn format_by_name(&self) -> Option<Format> {
        Output::for_path(self.path()?).ok().map(|output| output.format())
    }

    /// Its format, if that can hold the subject.
    pub(crate) fn format_for(&self, subject: Subject) -> Result<Format> {
        match (self.format, self.path()) {
            (Some(format), _) => Ok(format),
            (None, Some(path)) => Ok(Output::for_subject(path, subject)?.format()),
            (None, None) => Err(Failure::options("standard output has no extension; give it a format")),
        }
    }

    pub(crate) fn formats_for(targets: &[Self], subject: Subject) -> Result<Vec<Format>> {
        targets.iter().map(|target| target.format_for(subject)).collect()
    }
}

/// Its path. Standard output is `-`.
impl fmt::Display for Target {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.path().unwrap_or(Path::new("-")).display().fmt(f)
    }
}

/// The outputs of a surface, with their mesh and placement. [`MeshOptions`] describes each setting and its default.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct ExportSpec {
    /// All of them appear, or none does.
    pub targets: Vec<Target>,
    /// The largest vertical distance between mesh and surface.
    pub tolerance: Option<f64>,
    /// The most triangles in a mesh.
    pub max_triangles: Option<u64>,
    /// What is subtracted from every point.
    pub origin: Origin,
    /// Closes the surface with walls and a base.
    pub solid: Option<Base>,
    /// The input's unit, in place of the one that it was read with.
    pub units: Option<Unit>,
    /// The output's unit.
    pub out_units: Option<Unit>,
    /// A factor on all lengths.
    pub scale: Option<f64>,
    /// A further factor on heights.
    pub z_scale: Option<f64>,
    /// The output's vertical axis.
    pub up: Option<Up>,
    /// STL and PLY are written as text.
    pub ascii: bool,
    /// OBJ and PLY get the surface's true normals.
    pub normals: bool,
    /// The side of a grid's cells.
    pub cell: Option<f64>,
    /// A place that the edges of a grid's cells pass through.
    pub grid_origin: Option<Xy>,
}

impl ExportSpec {
    /// These files, each in the format of its extension, with the default settings.
    pub fn files(paths: impl IntoIterator<Item = impl Into<PathBuf>>) -> Self {
        Self { targets: paths.into_iter().map(Target::file).collect(), ..Self::default() }
    }

    /// `read_units` is the unit that the input was said to be in as it was read.
    pub(crate) fn options(&self, read_units: Option<Unit>, progress: Progress) -> MeshOptions {
        MeshOptions {
            tolerance: self.tolerance,
            max_triangles: self.max_triangles,
            origin: self.origin,
            solid: self.solid,
            units: self.units.or(read_units),
            out_units: self.out_units,
            scale: self.scale.unwrap_or(1.0),
            z_scale: self.z_scale.unwrap_or(1.0),
            up: self.up.unwrap_or_default(),
            ascii: self.ascii,
            normals: self.normals,
            cell: self.cell,
            grid_origin: self.grid_origin,
            progress,
        }
    }

    /// Refuses settings that are out of range, or that one of the formats cannot honour.
    pub(crate) fn check_for(&self, formats: &[Format]) -> Result<()> {
        self.options(None, Progress::default()).check_for(formats)
    }
}
