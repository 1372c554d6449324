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
//! let written = surface.write([Output::file(path)?], &MeshOptions::default().with_tolerance(0.01))?;
//! assert!(written[0].triangles > Some(6));
//! # Ok::<(), scatterloft::Error>(())
//! ```
//!
//! That takes one step at a time. A [`job::Job`] does a whole run as the command does, with all its checks and warnings.
//!
//! # Guarantees
//!
//! - An interpolating surface passes through every point and has no gaps. Its slope is continuous everywhere but at
//!   the creases that it lists.
//! - A mesh has no cracks, and no point of it is further above or below the surface than the tolerance.
//! - The same points give the same bytes, in any row order and on any number of threads.
//! - An output appears whole or not at all, and is streamed: no writer holds the mesh in memory. The outputs of one
//!   write appear together, and an [`OutputGroup`] joins several writes.
//! - Outside `cli`, the library never prints or exits. Progress goes to a [`Progress`] callback, and a [`CancelToken`]
//!   stops the work. A step fails with an [`Error`] and a job with a [`Failure`]; remarks are [`Warning`]s. Each has a
//!   typed [`Cause`]. Their messages name settings by command-line flags, and `worded` puts other names there.
//!
//! Work runs on the current [rayon](https://docs.rs/rayon) thread pool. Turn off the default feature `cli` to leave
//! out the command's dependencies, and `formats` to leave out GIS files, grids, workbooks, scans and archives.

// Some shared code serves only the readers of the feature `formats`, or only the command.
#![cfg_attr(not(all(feature = "formats", feature = "cli")), allow(dead_code, unused_imports))]

// The layers, from the bottom up. Each imports only from those before it; docs/architecture.md describes them.
mod base;

mod geometry;

mod solve;

mod crs;

mod data;

mod triangulation;

mod prepare;

mod network;

mod surface;

mod fit;

mod mesh;

mod measure;

mod formats;

mod files;

mod api;

pub mod job;

#[cfg(feature = "cli")]
pub mod cli;

#[cfg(test)]
mod testing;

pub use api::Result;
pub use base::{
    CancelToken, Cause, Diagnostic, Error, Failure, FailureKind, Location, Mention, Message, Position, Progress,
    Setting, Stage, Step, Warning,
};
pub use crs::{Crs, Unit};
pub use data::{
    Classes, Columns, Decimal, Duplicates, FieldSummary, FileSummary, LayerKind, LayerSummary, Lines, Outliers,
    ReadOptions, Suspect, SuspectKind, WindowSummary,
};
pub use files::{
    Destination, Output, OutputGroup, Places, Source, Table, TileOptions, Tiles, Written, abandon_outputs,
};
pub use fit::{ConvexityRatio, Fit, FitNorm, FitOptions, FitSummary};
pub use formats::{Format, GridSummary, Subject};
pub use geometry::{Bounds, Point, Xy};
pub use measure::{Against, Comparison, Contour, ContourOptions, Contours, Sections, Station, Volume};
pub use mesh::{Base, FacetSink, Mesh, MeshOptions, Origin, Up};
pub use network::{
    Convexity, Fair, Inspection, NearConvexity, Network, NetworkCurve, NetworkOptions, NetworkSummary, Norm, Shape,
    TriangulationKind, TriangulationSummary, Witness,
};
pub use prepare::{InputSummary, Points};
pub use surface::{
    BezierPatch, ConvexExtent, Crossings, OwnTriangles, Sample, Split, Surface, SurfaceOptions, SurfaceSummary,
    Thinning,
};

/// Another name for [`Location`].
pub use base::Location as Place;
