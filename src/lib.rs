//! Turns scattered x, y, z points into a smooth surface that CAD can open.
//!
//! ```
//! use scatterloft::{MeshOptions, Output, Points, Surface, SurfaceOptions};
//!
//! # let folder = tempfile::tempdir().unwrap();
//! # let path = folder.path().join("hill.stl");
//! let rows = [[0.0, 0.0, 1.0], [9.0, 0.0, 2.0], [9.0, 8.0, 1.5], [0.0, 8.0, 1.0], [4.0, 3.0, 3.0], [7.0, 6.0, 1.2]];
//! let points = Points::new(rows)?; // or Points::read([Source::file("site.csv")], &ReadOptions::default())?
//! let surface = Surface::interpolate(&points, &SurfaceOptions::default())?;
//! assert!((surface.sample([4.0, 3.0]).unwrap().z - 3.0).abs() < 1e-12);
//!
//! let mut options = MeshOptions::default();
//! options.tolerance = Some(0.01);
//! let written = surface.write([Output::file(path)?], &options)?;
//! assert!(written[0].triangles > Some(6));
//! # Ok::<(), scatterloft::Error>(())
//! ```
//!
//! # Guarantees
//!
//! - An interpolating surface passes through every point and has no gaps. Its slope is continuous everywhere but at
//!   the creases that it lists.
//! - A mesh has no cracks, and no point of it is further above or below the surface than the tolerance.
//! - The same points give the same bytes, in any row order and on any number of threads.
//! - An output appears whole or not at all, and is streamed: no writer holds the mesh in memory.
//! - The library never prints or exits. Failures are [`Error`]s, remarks are [`Warning`]s, and progress goes to a
//!   [`Progress`] callback. Messages name options by their command-line flags.
//!
//! Work runs on the current [rayon](https://docs.rs/rayon) thread pool. Turn off the default feature `cli` to leave
//! out the command's dependencies.

mod error;
mod fit;
mod geometry;
mod mesh;
mod network;
mod parallel;
mod program;
mod progress;
mod read;
mod surface;
#[cfg(test)]
mod testing;
mod triangulation;
mod wording;
mod write;

pub use error::{Error, Place, Position, Result, Warning};
pub use fit::{ConvexityRatio, Fit, FitNorm, FitOptions, FitSummary};
pub use geometry::{Bounds, Point, Unit, Xy};
pub use mesh::{Base, Mesh, MeshOptions, Origin, Up};
pub use network::{
    Convexity, Fair, Inspection, Network, NetworkCurve, NetworkOptions, NetworkSummary, Norm, Shape, TriangulationKind,
    TriangulationSummary, Witness,
};
pub use progress::{Progress, Stage, Step};
pub use read::{
    Classes, Columns, Crs, Decimal, Duplicates, FileSummary, InputSummary, Lines, Outliers, Places, Points,
    ReadOptions, Source, Suspect, SuspectKind,
};
pub use surface::{Sample, Split, Surface, SurfaceOptions, SurfaceSummary};
pub use write::{Destination, Format, Output, Written, abandon_outputs};
