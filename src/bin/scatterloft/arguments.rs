//! The command line as it is typed. `settings.rs` turns it into the library's options.

use crate::values::{self, Decimal, Duplicates, Fair, FitNorm, Outliers, Shape, Spans, Split, To, Up};
use clap::{Args, Parser, Subcommand};
use scatterloft::{Classes, Columns, ConvexityRatio, Norm, Origin, Unit, Xy};
use std::path::PathBuf;

#[derive(Debug, Parser)]
#[command(version, max_term_width = 110, propagate_version = true)]
#[command(about = "Turns scattered x, y, z points into a smooth surface that CAD can open")]
#[command(before_help = "Examples:
  scatterloft convert survey.csv -o site.obj -o site.png
  scatterloft convert survey.txt --columns pnezd --boundary edge.dxf --solid -o site.step
  scatterloft convert tiles/*.laz --out-dir meshes --to stl
  scatterloft inspect survey.csv
  scatterloft sample survey.csv --at pegs.csv
  scatterloft fit scan.laz --max-error 0.05 -o ground.step")]
pub struct Arguments {
    #[command(subcommand)]
    pub command: Command,
}

#[derive(Debug, Subcommand)]
pub enum Command {
    /// Lay a smooth surface through the points, and write it as a mesh or exactly
    #[command(
        allow_negative_numbers = true,
        before_help = "Examples:
  scatterloft convert survey.csv -o site.obj
  scatterloft convert north.csv south.csv --tolerance 0.01 -o site.stl -o site.json"
    )]
    Convert(Convert),
    /// Show what was read, and whether it is convex
    #[command(before_help = "Example:\n  scatterloft inspect survey.txt --columns pnezd")]
    Inspect(Inspect),
    /// Write the curve network: json, or polylines in obj or dxf
    #[command(before_help = "Example:\n  scatterloft network bowl.csv --shape convex --norm inf -o curves.obj")]
    Network(NetworkCommand),
    /// Give the surface's height and slope at the places in a file
    #[command(
        allow_negative_numbers = true,
        before_help = "Example:\n  scatterloft sample survey.csv --at pegs.csv -o heights.csv"
    )]
    Sample(Sample),
    /// Approximate the points by one B-spline, with a shape if you like
    #[command(
        allow_negative_numbers = true,
        before_help = "Examples:
  scatterloft fit scan.laz --max-error 0.05 -o ground.step
  scatterloft fit costs.csv --convex --min 0 -o costs.json"
    )]
    Fit(FitCommand),
    /// Print a script that completes commands in a shell
    Completions { shell: clap_complete::Shell },
    /// Print the manual page
    Man,
}

#[derive(Debug, Args)]
pub struct Convert {
    #[command(flatten)]
    pub common: Common,
    #[command(flatten)]
    pub outputs: Outputs,
    #[command(flatten)]
    pub reading: Reading,
    #[command(flatten)]
    pub surface: Surfacing,
    #[command(flatten)]
    pub meshing: Meshing,
}

#[derive(Debug, Args)]
pub struct Inspect {
    #[command(flatten)]
    pub common: Common,
    #[command(flatten)]
    pub reading: Reading,
}

#[derive(Debug, Args)]
pub struct NetworkCommand {
    #[command(flatten)]
    pub common: Common,
    #[command(flatten)]
    pub outputs: Outputs,
    #[command(flatten)]
    pub reading: Reading,
    #[command(flatten)]
    pub network: Networking,
}

#[derive(Debug, Args)]
pub struct Sample {
    #[command(flatten)]
    pub common: Common,
    /// The places: rows with x and y
    #[arg(long, value_name = "FILE")]
    pub at: PathBuf,
    /// The columns of that file, written as for --columns
    #[arg(long, value_name = "SPEC")]
    pub at_columns: Option<Columns>,
    /// The CSV file to write
    #[arg(short, long, default_value = "-")]
    pub output: PathBuf,
    #[command(flatten)]
    pub reading: Reading,
    #[command(flatten)]
    pub surface: Surfacing,
}

#[derive(Debug, Args)]
pub struct FitCommand {
    #[command(flatten)]
    pub common: Common,
    #[command(flatten)]
    pub outputs: Outputs,
    #[command(flatten)]
    pub fitting: Fitting,
    #[command(flatten)]
    pub reading: Reading,
    #[command(flatten)]
    pub outline: Outline,
    #[command(flatten)]
    pub meshing: Meshing,
}

#[derive(Debug, Args)]
#[command(next_help_heading = "Fit")]
pub struct Fitting {
    /// The degree in each variable, from 1 to 7
    #[arg(long, value_name = "N", default_value_t = 3)]
    pub degree: usize,
    /// Equal spans along x and y [default: chosen from the data]
    #[arg(long, value_name = "NxM", value_parser = values::spans)]
    pub spans: Option<Spans>,
    /// The norm of the errors; the normal- ones measure the residual of the normal equations
    #[arg(long, default_value = "l2")]
    pub norm: FitNorm,
    /// Be convex everywhere
    #[arg(long)]
    pub convex: bool,
    /// Be concave everywhere
    #[arg(long)]
    pub concave: bool,
    /// Be nowhere lower
    #[arg(long, value_name = "Z")]
    pub min: Option<f64>,
    /// Be nowhere higher
    #[arg(long, value_name = "Z")]
    pub max: Option<f64>,
    /// Never fall along x, y or DX,DY. Repeatable
    #[arg(long, value_name = "DIR", value_parser = values::direction, allow_hyphen_values = true)]
    pub increasing: Vec<Xy>,
    /// Never rise along x, y or DX,DY. Repeatable
    #[arg(long, value_name = "DIR", value_parser = values::direction, allow_hyphen_values = true)]
    pub decreasing: Vec<Xy>,
    /// How closely the linear conditions follow true convexity
    #[arg(long, value_name = "K", default_value_t = 2)]
    pub convexity_level: usize,
    /// Their scaling between x and y, fixed or estimated for each cell
    #[arg(long, value_name = "L|auto", default_value = "1", value_parser = values::ratio)]
    pub convexity_ratio: ConvexityRatio,
    /// Extra degree elevation of the conditions, which weakens them
    #[arg(long, value_name = "N", default_value_t = 0)]
    pub elevate: usize,
    /// Insert knots until no point is further away
    #[arg(long, value_name = "E")]
    pub max_error: Option<f64>,
    /// Fit z(x) to two columns, and write json, csv or dxf
    #[arg(long)]
    pub curve: bool,
}

#[derive(Debug, Args)]
pub struct Common {
    /// Files of points, as text, PLY, LAS or LAZ; - is standard input
    #[arg(required = true, value_name = "INPUT")]
    pub inputs: Vec<PathBuf>,
    /// Write a report in JSON; - is standard output
    #[arg(long, value_name = "FILE", display_order = 90)]
    pub report: Option<PathBuf>,
    /// Add the seconds that each stage took to the report
    #[arg(long, display_order = 90, requires = "report")]
    pub timings: bool,
    /// Print only warnings and errors
    #[arg(short, long, display_order = 91)]
    pub quiet: bool,
    /// How many threads to use [default: one for each core]
    #[arg(long, value_name = "N", display_order = 92, value_parser = clap::value_parser!(u16).range(1..=1024))]
    pub threads: Option<u16>,
}

#[derive(Debug, Args)]
pub struct Outputs {
    /// A file to write, in the format of its extension: obj, stl, ply, dxf, xml (LandXML), step, json, png.
    /// Repeatable; - is standard output
    #[arg(short, long, required_unless_present = "out_dir")]
    pub output: Vec<PathBuf>,
    /// Take each input on its own, and write DIR/STEM.FORMAT
    #[arg(long, value_name = "DIR", conflicts_with = "output", requires = "to")]
    pub out_dir: Option<PathBuf>,
    /// The formats for --out-dir, such as obj,stl; or the one for standard output
    #[arg(long, value_name = "FORMAT", value_delimiter = ',', value_parser = values::to)]
    pub to: Vec<To>,
    /// With --out-dir, leave out the inputs whose outputs all exist
    #[arg(long, requires = "out_dir", conflicts_with = "output")]
    pub skip_existing: bool,
}

#[derive(Debug, Args)]
#[command(next_help_heading = "Reading")]
pub struct Reading {
    /// Letters in column order (xyz, pnezd, penz), or roles (x=East,y=3,z=elev_m; also lon, lat, depth)
    #[arg(long, value_name = "SPEC")]
    pub columns: Option<Columns>,
    /// The character between cells, or tab or space [default: detected]
    #[arg(long, value_name = "C", value_parser = values::delimiter)]
    pub delimiter: Option<char>,
    /// The text encoding, such as utf-16le or windows-1251 [default: detected]
    #[arg(long, value_name = "NAME")]
    pub encoding: Option<String>,
    /// The decimal mark, where 1,234 could be read in two ways [default: detected]
    #[arg(long, value_name = "MARK")]
    pub decimal: Option<Decimal>,
    /// Skip rows with this height, beside the usual -9999. Repeatable
    #[arg(long, value_name = "Z", allow_hyphen_values = true)]
    pub nodata: Vec<f64>,
    /// What becomes of several heights at one place
    #[arg(long, value_name = "RULE", default_value = "mean")]
    pub duplicates: Duplicates,
    /// Points this close in plan are at one place [default: 1e-9 of the plan extent]
    #[arg(long, value_name = "D")]
    pub merge_distance: Option<f64>,
    /// What becomes of spikes and far strays: use and name them, leave them out, or use them without a word
    #[arg(long, value_name = "RULE", default_value = "warn")]
    pub outliers: Outliers,
    /// The LAS classes to use [default: ground (2) if there is any, else all]
    #[arg(long, value_name = "LIST|all")]
    pub class: Option<Classes>,
    /// Make it an error to skip a row
    #[arg(long)]
    pub strict: bool,
}

#[derive(Debug, Args)]
#[command(next_help_heading = "Surface")]
pub struct Networking {
    /// The curve network; auto keeps convex or concave data so along every edge [default: auto]
    #[arg(long)]
    pub shape: Option<Shape>,
    /// The norm of the second derivatives that the network minimises, above 1 [default: 2]
    #[arg(long, value_name = "P|inf")]
    pub norm: Option<Norm>,
    /// No fairing, easing, creases or sliver peeling: smooth everywhere, but it may overshoot at kerbs and walls
    #[arg(long)]
    pub no_guard: bool,
    /// Peel border triangles whose border edge is longer
    #[arg(long, value_name = "LEN")]
    pub max_edge: Option<f64>,
}

#[derive(Debug, Args)]
#[command(next_help_heading = "Surface")]
pub struct Surfacing {
    #[command(flatten)]
    pub network: Networking,
    /// Where vertices are added so that the surface follows the ground and not its triangles; auto is everywhere in a
    /// survey, and in the gaps of a dense cloud [default: auto]
    #[arg(long, value_name = "WHERE")]
    pub fair: Option<Fair>,
    /// Which triangles get three patches [default: auto]
    #[arg(long)]
    pub split: Option<Split>,
    /// The plain triangulation, with no smoothing
    #[arg(long)]
    pub flat: bool,
    /// Lines across which the slope may jump: text, GeoJSON or DXF. Repeatable
    #[arg(long, value_name = "FILE")]
    pub breaklines: Vec<PathBuf>,
    #[command(flatten)]
    pub outline: Outline,
}

#[derive(Debug, Args)]
#[command(next_help_heading = "Surface")]
pub struct Outline {
    /// Keep only what is inside these outlines: text, GeoJSON or DXF. Repeatable
    #[arg(long, value_name = "FILE")]
    pub boundary: Vec<PathBuf>,
    /// Cut out what is inside these outlines. Repeatable
    #[arg(long, value_name = "FILE")]
    pub hole: Vec<PathBuf>,
}

#[derive(Debug, Args)]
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
    /// The input's unit: m, mm, cm, km, in, ft, us-ft [default: what it declares, else m]
    #[arg(long, value_name = "U")]
    pub units: Option<Unit>,
    /// The output's unit [default: the input's]
    #[arg(long, value_name = "U")]
    pub out_units: Option<Unit>,
    /// output = (point - origin) x scale
    #[arg(long, value_name = "F", default_value_t = 1.0)]
    pub scale: f64,
    /// A further factor on heights
    #[arg(long, value_name = "F", default_value_t = 1.0)]
    pub z_scale: f64,
    /// The output's vertical axis; y writes (x, z, -y)
    #[arg(long, value_name = "AXIS", default_value = "z")]
    pub up: Up,
    /// Write STL and PLY as text
    #[arg(long)]
    pub ascii: bool,
    /// Give OBJ and PLY the surface's true normals
    #[arg(long)]
    pub normals: bool,
}
