//! The flags for the mesh and its placement.

use super::Reading;
use super::values::{self, Up};
use clap::Args;
use scatterloft::{Base, MeshOptions, Origin, Progress, Unit, Xy};

#[derive(Debug, Clone, Args)]
#[command(next_help_heading = "Mesh and placement")]
pub struct Meshing {
    /// The largest vertical distance between mesh and surface, in input units [default: 1/1000 of the height range]
    #[arg(long, value_name = "D")]
    pub tolerance: Option<f64>,
    /// Alone: use the tightest tolerance that fits. With --tolerance: fail if that needs more
    #[arg(long, value_name = "N")]
    pub max_triangles: Option<u64>,
    /// Subtracted from every output point; auto moves only formats whose precision needs it
    #[arg(long, value_name = "auto|keep|min|X,Y,Z", default_value = "auto", value_parser = values::origin, allow_hyphen_values = true)]
    pub origin: Origin,
    /// Close the surface with walls and a flat base
    #[arg(long)]
    pub solid: bool,
    /// The height of the base, in input coordinates; implies --solid
    #[arg(long, value_name = "Z")]
    pub base: Option<f64>,
    /// The output's unit [default: the input's]
    #[arg(long, value_name = "U")]
    pub out_units: Option<Unit>,
    /// output = (point - origin) x scale
    #[arg(long, value_name = "F", default_value_t = 1.0)]
    pub scale: f64,
    /// A further factor on heights
    #[arg(long, value_name = "F", default_value_t = 1.0)]
    pub z_scale: f64,
    /// The output's vertical axis; y writes (x, z, -y) [default: z; GLB always has y]
    #[arg(long, value_name = "AXIS")]
    pub up: Option<Up>,
    /// Write STL and PLY as text
    #[arg(long)]
    pub ascii: bool,
    /// Give OBJ and PLY the surface's true normals, which GLB always has
    #[arg(long)]
    pub normals: bool,
    /// The side of the cells of a .tif or .asc, in input units [default: an input grid's own, or a round number near
    /// the points' spacing]
    #[arg(long, value_name = "D", help_heading = "Grids")]
    pub cell: Option<f64>,
    /// A place that the edges of the cells pass through [default: an input grid's own corner, or 0,0]
    #[arg(long, value_name = "X,Y", value_parser = values::place, allow_hyphen_values = true, help_heading = "Grids")]
    pub grid_origin: Option<Xy>,
}

impl Meshing {
    pub fn options(&self, reading: &Reading, progress: &Progress) -> MeshOptions {
        self.options_in(reading.units).with_progress(progress.clone())
    }

    /// For an input in this unit.
    pub fn options_in(&self, units: Option<Unit>) -> MeshOptions {
        let mut options = MeshOptions::default();
        options.tolerance = self.tolerance;
        options.max_triangles = self.max_triangles;
        options.origin = self.origin;
        options.solid = self.base.map(Base::At).or(self.solid.then_some(Base::Auto));
        (options.units, options.out_units) = (units, self.out_units);
        (options.scale, options.z_scale, options.up) =
            (self.scale, self.z_scale, self.up.map_or(options.up, Into::into));
        options.normals = self.normals;
        (options.cell, options.grid_origin) = (self.cell, self.grid_origin);
        options.ascii = self.ascii;
        options
    }
}
