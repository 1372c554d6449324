//! How a format describes itself: what it is called, how it is recognised, and what reads and writes it.

use super::facets::{MeshFormat, Whence};
use super::input::Input;
use crate::base::{Message, Result, Warning};
use crate::crs::Unit;
use crate::data::{Layer, Names, ReadOptions};
use crate::fit::Fit;
use crate::measure::grid::Grid;
use crate::measure::{Contours, Floor, Sections};
use crate::mesh::{MeshOptions, Placement};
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

/// One row of the table of formats. Whatever it leaves out comes from [`Entry::NOTHING`].
pub(crate) struct Entry {
    /// What people call it.
    pub name: &'static str,
    /// In lower case, the usual one first.
    pub extensions: &'static [&'static str],
    /// Whether a file that begins with these bytes is in this format.
    pub recognise: fn(&[u8]) -> bool,
    /// A zip archive that has one of these members, or names one in its member `mimetype`, is in this format.
    pub members: &'static [&'static str],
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
    pub coordinates: Coordinates,
    /// Turns the placement that was asked for into one with a unit and a vertical axis that it allows.
    pub convention: fn(Placement) -> Placement,
    /// What its user should know of an order that it takes.
    pub remarks: fn(&Order) -> Vec<Warning>,
    /// What its user should know of contours in a file of this name.
    pub remark_on_contours: fn(&Contours, &str) -> Option<Warning>,
    /// Whether it can carry the surface's true normals.
    pub has_normals: bool,
    /// Whether its writer of surfaces takes away [`Order::floor`].
    pub maps_differences: bool,
    /// Why it cannot be written with these options, and the remedy.
    pub objection: fn(&MeshOptions) -> Option<Message>,
    /// What goes into a second file beside a surface's.
    pub companion: fn(&Order) -> Option<Companion>,
}

impl Entry {
    pub const NOTHING: Self = Self {
        name: "",
        extensions: &[],
        recognise: |_| false,
        members: &[],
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
        coordinates: Coordinates::Input,
        convention: |placement| placement,
        remarks: |_| Vec::new(),
        remark_on_contours: |_, _| None,
        has_normals: false,
        maps_differences: false,
        objection: |_| None,
        companion: |_| None,
    };
}

/// Writes one thing whole, in input coordinates.
pub(crate) type Writer<T> = fn(&T, &mut dyn Write) -> io::Result<()>;

/// Gives the layers of an input, just as it has them.
pub(crate) type Reader = fn(Input, &Request) -> Result<Vec<Layer>>;

/// What a reader is asked for.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Request<'a> {
    pub wanted: Wanted,
    pub options: &'a ReadOptions,
    /// A reader may leave the layers that these do not allow unread, but it still lists them.
    pub names: &'a Names,
    /// The lines are wanted as boundaries or holes.
    pub wants_outlines: bool,
}

/// What the rows of a file must hold.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Wanted {
    /// x, y and z.
    Points,
    /// x and z.
    Curve,
    /// x and y.
    Places,
    /// x and y of points that are all given one height.
    Levelled,
    /// x, y and perhaps z. Any other line but a comment ends a polyline.
    Lines,
}

impl Wanted {
    /// Whether the file's own heights are of no use.
    pub fn ignores_heights(self) -> bool {
        matches!(self, Self::Places | Self::Levelled)
    }

    /// Whether the rows become the points of a surface.
    pub fn is_ground(self) -> bool {
        matches!(self, Self::Points | Self::Levelled)
    }
}

/// The coordinates in which a surface is written.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Coordinates {
    /// Always the input's.
    Input,
    /// It is a model, which the options may move, scale and close.
    Placed,
    /// Likewise, and by default near its origin, since the programs that read it lose accuracy far from there.
    Local,
    /// Likewise, because it, or the programs that read it, have only single precision.
    Single,
}

#[derive(Clone, Copy)]
pub(crate) enum SurfaceWriter {
    /// It takes the stream of facets that all meshes of a run share.
    Mesh(fn(&Order) -> Box<dyn MeshFormat>),
    /// It works from the surface itself.
    Exact(fn(&Order, &mut dyn Write) -> io::Result<Receipt>),
    /// It takes the heights at the centres of cells.
    Grid(fn(&Grid, &Order, &mut dyn Rewindable) -> io::Result<Receipt>),
}

/// An output whose start can be filled in last.
pub(crate) trait Rewindable: Write + Seek {}

impl<T: Write + Seek> Rewindable for T {}

/// What a writer of a surface is to write.
pub(crate) struct Order<'a> {
    pub surface: &'a Surface,
    /// If it is the surface's height above this that is to be shown.
    pub floor: Option<&'a Floor<'a>>,
    pub options: &'a MeshOptions,
    pub placement: Placement,
    /// For a solid, the height of its base in input coordinates.
    pub base: Option<f64>,
    /// What messages call the output.
    pub name: String,
    /// What a format that names its content calls it.
    pub title: String,
}

impl Order<'_> {
    /// The input's unit, if it is known.
    pub fn unit(&self) -> Option<Unit> {
        self.options.units.or(self.surface.provenance.reference.unit)
    }

    pub fn whence(&self) -> Whence {
        Whence { unit: self.unit().unwrap_or_default(), crs: self.surface.provenance.reference.crs }
    }
}

/// What a writer has to say afterwards.
#[derive(Debug, Default)]
pub(crate) struct Receipt {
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
pub(crate) struct Companion {
    pub extension: &'static str,
    /// Well-known text, if the system is known.
    pub content: Option<String>,
}
