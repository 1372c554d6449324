//! Reading a finished surface.

use super::Source;
use super::points::read_points;
use crate::base::{Cause, Failure, Result};
use crate::data::{ReadOptions, unknown_name_error};
use crate::formats::Subject;
use crate::surface::{OwnTriangles, Surface, own_triangles};

/// Opens a finished surface: a surface file that [`Surface::write`] wrote, in this release or an earlier one, or a
/// TIN, which keeps its own flat triangles and outline.
pub(crate) fn read_surface(mut source: Source) -> Result<Surface> {
    if source.holds_surface()? {
        if source.height.is_some() {
            let problem = "it is a finished surface, which cannot be given one height; leave out the @";
            return Err(Failure::in_file(source.name(), problem).because(Cause::WrongFormat));
        }
        let mut contents = source.open(Subject::Surface)?;
        if let Some(name) = contents.names.first() {
            return Err(unknown_name_error(source.name(), name, contents.members));
        }
        let file = contents.files.remove(0);
        if let Some(read) = file.format(Subject::Surface)?.entry().read_surface {
            let mut surface = read(file.input)?;
            surface.metadata.name = Some(source.name().to_owned());
            return Ok(surface);
        }
    }
    read_tin(source)
}

fn read_tin(source: Source) -> Result<Surface> {
    let name = source.name().to_owned();
    let points = read_points([source], &ReadOptions::default())?;
    let problem = match own_triangles(&points)? {
        OwnTriangles::Surface(surface) => {
            return Ok(points.warnings().iter().cloned().fold(*surface, Surface::with_warning));
        }
        OwnTriangles::Unfit(_) => "its triangles are no height field",
        OwnTriangles::None => "it is not a surface file or a TIN",
    };
    Err(Failure::in_file(&name, format!("{problem}; read it as points")).because(Cause::WrongFormat))
}
