//! How a format describes itself: what it is called, how it is recognised, and what reads and writes it.

use super::facets::{InputFrame, MeshEncoder};
use super::input::Input;
use crate::base::{Message, Result, Setting, Warning};
use crate::crs::Unit;
use crate::data::{Layer, NameFilter, ReadOptions};
use crate::fit::Fit;
use crate::measure::grid::Grid;
use crate::measure::{Contours, ReferenceSurface, Sections};
use crate::mesh::{MeshOptions, OutputTransform};
use crate::network::Network;
use crate::surface::Surface;
use std::io::{self, Seek, Write};

/// What a file is read for, or written with.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Subject {
    /// Points to lay a surface through.
    Points,
    /// Boundaries, holes or breaklines.
    Lines,
    /// A finished surface.
    Surface,
    /// A curve network.
    Network,
    /// A curve that was fitted in one variable.
    Curve,
    /// The difference between a surface and a reference.
    Difference,
    /// Heights along lines.
    Sections,
    /// Lines of equal height.
    Contours,
}

/// One row of the table of formats. Whatever it leaves out comes from [`FormatDescriptor::DEFAULT`].
pub(crate) struct FormatDescriptor {
    /// What people call it.
    pub name: &'static str,
    /// In lower case, the usual one first.
    pub extensions: &'static [&'static str],
    /// Whether a file that begins with these bytes is in this format.
    pub recognise: fn(&[u8]) -> bool,
    /// A zip archive that has one of these members, or names one in its member `mimetype`, is in this format.
    pub archive_members: &'static [&'static str],
    /// Its reader acts on the choice of columns.
    pub has_columns: bool,
    /// Its rows are points or the vertices of lines, whichever is wanted.
    pub is_table: bool,
    pub read_points: Option<Reader>,
    pub read_lines: Option<Reader>,
    pub read_surface: Option<fn(Input) -> Result<Surface>>,
    pub write_surface: Option<SurfaceWriter>,
    pub write_network: Option<Writer<Network>>,
    pub write_curve: Option<Writer<Fit>>,
    pub write_sections: Option<Writer<Sections>>,
    pub write_contours: Option<Writer<Contours>>,
    /// Whether a surface in it may be moved and scaled, and what its default origin is.
    pub coordinates: OutputCoordinates,
    /// Turns the placement that was asked for into one with a unit and a vertical axis that it allows.
    pub adapt_placement: fn(OutputTransform) -> OutputTransform,
    /// The warnings about a surface that it writes.
    pub warnings: fn(&WriteRequest) -> Vec<Warning>,
    /// The warning, if any, about contours in a file of this name.
    pub contour_warning: fn(&Contours, &str) -> Option<Warning>,
    /// The settings that its writer acts on, beyond those that follow from its kind and its coordinates. See
    /// [`Format::honours`](super::Format::honours).
    pub honours: &'static [Setting],
    /// Whether its writer of surfaces can subtract [`WriteRequest::reference`].
    pub writes_differences: bool,
    /// Why it cannot be written with these options, and the remedy.
    pub option_conflict: fn(&MeshOptions) -> Option<Message>,
    /// The sidecar file that goes with a surface, if the format has one.
    pub sidecar: fn(&WriteRequest) -> Option<Sidecar>,
}

impl FormatDescriptor {
    /// A format that recognises, reads and writes nothing.
    pub const DEFAULT: Self = Self {
        name: "",
        extensions: &[],
        recognise: |_| false,
        archive_members: &[],
        has_columns: false,
        is_table: false,
        read_points: None,
        read_lines: None,
        read_surface: None,
        write_surface: None,
        write_network: None,
        write_curve: None,
        write_sections: None,
        write_contours: None,
        coordinates: OutputCoordinates::Input,
        adapt_placement: |placement| placement,
        warnings: |_| Vec::new(),
        contour_warning: |_, _| None,
        honours: &[],
        writes_differences: false,
        option_conflict: |_| None,
        sidecar: |_| None,
    };
}

/// Writes one thing whole, in input coordinates.
pub(crate) type Writer<T> = fn(&T, &mut dyn Write) -> io::Result<()>;

/// Gives the layers of an input, just as it has them.
pub(crate) type Reader = fn(Input, &ReadRequest) -> Result<Vec<Layer>>;

/// What a reader is asked for.
#[derive(Debug, Clone, Copy)]
pub(crate) struct ReadRequest<'a> {
    pub wanted: RowContent,
    pub options: &'a ReadOptions,
    /// A reader may leave the layers that these do not allow unread, but it still lists them.
    pub names: &'a NameFilter,
    /// The lines are wanted as boundaries or holes.
    pub wants_outlines: bool,
}

/// What the rows of a file must hold.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum RowContent {
    /// x, y and z.
    Points,
    /// x and z.
    Curve,
    /// x and y.
    Places,
    /// x and y of points that are all given one height.
    ConstantHeight,
    /// x, y and perhaps z. Any other line but a comment ends a polyline.
    Lines,
}

impl RowContent {
    /// Whether the file's own heights are of no use.
    pub fn ignores_heights(self) -> bool {
        matches!(self, Self::Places | Self::ConstantHeight)
    }

    /// Whether the rows become the points of a surface.
    pub fn is_surface_data(self) -> bool {
        matches!(self, Self::Points | Self::ConstantHeight)
    }
}

/// The coordinates in which a surface is written.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum OutputCoordinates {
    /// Always the input's.
    Input,
    /// It is a model, which the options may move, scale and close.
    Placed,
    /// Likewise, and by default near its origin, since the programs that read it lose accuracy far from there.
    Local,
    /// Likewise, because it, or the programs that read it, have only single precision.
    SinglePrecision,
}

/// The three ways in which a format can take a surface.
#[derive(Clone, Copy)]
pub(crate) enum SurfaceWriter {
    /// It takes the stream of facets that all meshes of a run share.
    Mesh(fn(&WriteRequest) -> Box<dyn MeshEncoder>),
    /// It works from the surface itself.
    Exact(fn(&WriteRequest, &mut dyn Write) -> io::Result<WriteOutcome>),
    /// It takes the heights at the centres of cells.
    Grid(fn(&Grid, &WriteRequest, &mut dyn WriteSeek) -> io::Result<WriteOutcome>),
}

/// An output whose start can be filled in last.
pub(crate) trait WriteSeek: Write + Seek {}

impl<T: Write + Seek> WriteSeek for T {}

/// What a writer of a surface is to write.
pub(crate) struct WriteRequest<'a> {
    pub surface: &'a Surface,
    /// For a difference, the reference. What is written is then the height above it.
    pub reference: Option<&'a ReferenceSurface<'a>>,
    pub options: &'a MeshOptions,
    pub placement: OutputTransform,
    /// For a solid, the height of its base in input coordinates.
    pub base: Option<f64>,
    /// What messages call the output.
    pub name: String,
    /// What a format that names its content calls it.
    pub title: String,
}

impl WriteRequest<'_> {
    /// The input's unit, if it is known.
    pub fn unit(&self) -> Option<Unit> {
        self.options.units.or(self.surface.metadata.reference.unit)
    }

    /// The input's unit and reference system, for a format that records them.
    pub fn input_frame(&self) -> InputFrame {
        InputFrame { unit: self.unit().unwrap_or_default(), crs: self.surface.metadata.reference.crs }
    }
}

/// What a writer reports when it is done.
#[derive(Debug, Default)]
pub(crate) struct WriteOutcome {
    /// If it wrote CAD faces, how many.
    pub faces: Option<u64>,
    pub warnings: Vec<Warning>,
}

/// The size of a grid that was written.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct GridSummary {
    /// The side of a cell, in input units.
    pub cell: f64,
    /// The cells from west to east.
    pub columns: u64,
    /// The cells from north to south.
    pub rows: u64,
}

/// A small file that has an output's name with another extension, and names its reference system.
#[derive(Debug)]
pub(crate) struct Sidecar {
    pub extension: &'static str,
    /// Well-known text, if the system is known.
    pub content: Option<String>,
}
