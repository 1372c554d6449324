//! The flags for the mesh and its placement.

use super::values::choice;
use crate::crs::Unit;
use crate::geometry::Xy;
use crate::job::{ExportSpec, values};
use crate::mesh::{Base, Origin, Up};
use clap::Args;

#[derive(Debug, Args)]
#[command(next_help_heading = "Mesh and placement")]
pub struct ExportFlags {
    /// The largest vertical distance between mesh and surface, in input units [default: 1/1000 of the height range]
    #[arg(long, value_name = "D")]
    tolerance: Option<f64>,
    /// Alone: use the tightest tolerance that fits. With --tolerance: fail if that needs more
    #[arg(long, value_name = "N")]
    max_triangles: Option<u64>,
    /// Subtracted from every output point; auto moves only formats whose precision needs it
    #[arg(long, value_name = "auto|keep|min|X,Y,Z", default_value = "auto", value_parser = values::origin, allow_hyphen_values = true)]
    origin: Origin,
    /// Close the surface with walls and a flat base
    #[arg(long)]
    solid: bool,
    /// The height of the base, in input coordinates; implies --solid
    #[arg(long, value_name = "Z")]
    base: Option<f64>,
    /// The output's unit [default: the input's]
    #[arg(long, value_name = "U")]
    out_units: Option<Unit>,
    /// output = (point - origin) x scale
    #[arg(long, value_name = "F", default_value_t = 1.0)]
    scale: f64,
    /// A further factor on heights
    #[arg(long, value_name = "F", default_value_t = 1.0)]
    z_scale: f64,
    /// The output's vertical axis; y writes (x, z, -y) [default: z; GLB always has y]
    #[arg(long, value_name = "AXIS", value_parser = choice::<Up>())]
    up: Option<Up>,
    /// Write STL and PLY as text
    #[arg(long)]
    ascii: bool,
    /// Give OBJ and PLY the surface's true normals, which GLB always has
    #[arg(long)]
    normals: bool,
    /// The side of the cells of a .tif or .asc, in input units [default: an input grid's own, or a round number near
    /// the points' spacing]
    #[arg(long, value_name = "D", help_heading = "Grids")]
    cell: Option<f64>,
    /// A place that the edges of the cells pass through [default: an input grid's own corner, or 0,0]
    #[arg(long, value_name = "X,Y", value_parser = values::place, allow_hyphen_values = true, help_heading = "Grids")]
    grid_origin: Option<Xy>,
}

impl ExportFlags {
    /// Without targets.
    pub fn spec(&self) -> ExportSpec {
        ExportSpec {
            tolerance: self.tolerance,
            max_triangles: self.max_triangles,
            origin: self.origin,
            solid: self.base.map(Base::At).or(self.solid.then_some(Base::Auto)),
            out_units: self.out_units,
            scale: Some(self.scale),
            z_scale: Some(self.z_scale),
            up: self.up,
            ascii: self.ascii,
            normals: self.normals,
            cell: self.cell,
            grid_origin: self.grid_origin,
            ..ExportSpec::default()
        }
    }
}
