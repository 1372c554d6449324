//! Reading points and lines, and cutting tiles.

use super::Result;
use crate::data::{Lines, ReadOptions};
use crate::files::{self, Source, TileOptions, Tiles};
use crate::geometry::Point;
use crate::network::{self, Inspection};
use crate::prepare::Points;
use crate::surface::{self, OwnTriangles};
use std::path::Path;

impl Points {
    /// Takes points from memory. Those at one place get their mean height.
    ///
    /// # Errors
    /// [`Error::Input`](crate::Error::Input) if there are none, or a coordinate is not a number of reasonable size.
    pub fn new(points: impl IntoIterator<Item = impl Into<Point>>) -> Result<Self> {
        Ok(Self::from_memory(points)?)
    }

    /// Reads any [`Format`](crate::Format) that holds points. Several sources give one set of points. Whatever is
    /// made from some [`Tiles`](crate::Tiles) of a cloud is cut to their squares.
    ///
    /// # Errors
    /// [`Error::Input`](crate::Error::Input) if a source cannot be read, is ambiguous, holds no points, or holds more than fit in memory.
    pub fn read(sources: impl IntoIterator<Item = Source>, options: &ReadOptions) -> Result<Self> {
        Ok(files::read_points(sources, options)?)
    }

    /// The same for points that some breaklines go with. A point that is a vertex of those is no blunder.
    ///
    /// # Errors
    /// As [`Points::read`].
    pub fn read_beside(
        sources: impl IntoIterator<Item = Source>,
        options: &ReadOptions,
        breaklines: &[Lines],
    ) -> Result<Self> {
        Ok(files::read_points_beside(sources, options, breaklines)?)
    }

    /// Triangulates the points and judges their convexity.
    ///
    /// # Errors
    /// If there are fewer than three points, or all lie on one line.
    pub fn inspect(&self) -> Result<Inspection> {
        Ok(network::inspect(self)?)
    }

    /// The surface that the points were read from, if they are the corners of a TIN that was read alone and without
    /// [`as_points`](crate::ReadOptions::as_points). [`Surface::interpolate`](crate::Surface::interpolate)
    /// never looks at its triangles.
    ///
    /// # Errors
    /// [`Error::Input`](crate::Error::Input) if the file holds several surfaces that lie over each other, such as a survey and a design.
    pub fn own_triangles(&self) -> Result<OwnTriangles> {
        Ok(surface::own_triangles(self)?)
    }
}

impl Lines {
    /// Takes lines from memory. Messages call them `name`. A height that is NaN is taken from the surface.
    ///
    /// # Errors
    /// [`Error::Input`](crate::Error::Input) if there are none, or a coordinate is not a number of reasonable size.
    pub fn new(
        name: &str,
        lines: impl IntoIterator<Item = impl IntoIterator<Item = impl Into<Point>>>,
    ) -> Result<Self> {
        Ok(Self::from_polylines(name, lines)?)
    }

    /// Reads any [`Format`](crate::Format) that holds lines. Text has x,y or x,y,z rows, with an empty row between lines.
    ///
    /// Text without a header follows the column order of the points that it is used with. Other units and reference
    /// systems are converted to theirs.
    ///
    /// # Errors
    /// [`Error::Input`](crate::Error::Input) if any part of it cannot be read, or it holds no lines.
    pub fn read(source: Source) -> Result<Self> {
        Ok(files::read_lines(source)?)
    }

    /// The same for boundaries or holes. Of a file that says what its lines are, as LandXML does, it takes the
    /// boundaries, the parcels or the outline of the surface, and never the breaklines.
    ///
    /// # Errors
    /// As [`Lines::read`].
    pub fn read_outlines(source: Source) -> Result<Self> {
        Ok(files::read_outlines(source)?)
    }
}

impl ReadOptions {
    /// Refuses settings that no file could satisfy. Reading does this too.
    ///
    /// # Errors
    /// [`Error::Options`](crate::Error::Options), naming the setting.
    pub fn validate(&self) -> Result<()> {
        Ok(self.check()?)
    }
}

impl Source {
    /// Whether it looks like a surface file, to be given to [`Surface::read`](crate::Surface::read).
    ///
    /// # Errors
    /// If it cannot be opened.
    pub fn is_surface_file(&mut self) -> Result<bool> {
        Ok(self.holds_surface()?)
    }
}

impl Tiles {
    /// Reads the sources once, and writes `X_Y.ply` in a folder for each square that holds points. Text, PLY, LAS and
    /// LAZ may be of any size; other formats are read whole, one file at a time. The tiles appear together or not at
    /// all.
    ///
    /// # Errors
    /// As [`Points::read`](crate::Points::read); [`Error::Unattainable`](crate::Error::Unattainable) for over a million tiles; [`Error::Output`](crate::Error::Output) if
    /// the folder cannot be written, or holds other tiles.
    pub fn cut(
        sources: impl IntoIterator<Item = Source>,
        reading: &ReadOptions,
        options: &TileOptions,
        folder: impl AsRef<Path>,
    ) -> Result<Self> {
        Ok(files::cut_tiles(sources, reading, options, folder)?)
    }
}
