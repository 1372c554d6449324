//! The causes of errors and warnings, as values that a program can match.

use std::io::ErrorKind;

/// Why an [`Error`](crate::Error), a [`Failure`](crate::Failure) or a [`Warning`](crate::Warning) came about.
/// Some causes can give either: a damaged row is skipped with a warning, or is an error if the reading is strict.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub enum Cause {
    // Files
    /// The system cannot read an input.
    #[non_exhaustive]
    Unreadable {
        /// What it said.
        kind: ErrorKind,
    },
    /// The system cannot write an output.
    #[non_exhaustive]
    Unwritable {
        /// What it said.
        kind: ErrorKind,
    },
    /// The input is in a format that does not hold what is wanted, or that cannot be read.
    WrongFormat,
    /// The input is damaged, or says something that cannot be used.
    BadContent,
    /// A name after a file's is none of its parts, or one is needed to choose among them.
    #[non_exhaustive]
    UnknownName {
        /// The names that it has.
        names: Vec<String>,
    },
    /// Some of a file's content was left out.
    #[non_exhaustive]
    LeftOut {
        /// How many points or objects.
        count: u64,
    },

    // Rows and columns
    /// The columns can be read in several ways.
    #[non_exhaustive]
    AmbiguousColumns {
        /// Values for [`Setting::Columns`](crate::Setting::Columns) that settle it, where they are known.
        choices: Vec<String>,
    },
    /// No column holds a coordinate that is needed.
    #[non_exhaustive]
    MissingColumn {
        /// The columns' labels, if they have any.
        labels: Vec<String>,
    },
    /// A comma may be a decimal mark, or may group thousands.
    AmbiguousDecimal,
    /// Rows are damaged, or lack a height or a position.
    #[non_exhaustive]
    BadRows {
        /// How many.
        count: u64,
    },

    // Points and lines
    /// Units or reference systems disagree, or may not be what they are taken for.
    Reference,
    /// The points are too few, or lie on one line.
    NoArea,
    /// There are several heights at one place.
    #[non_exhaustive]
    Duplicates {
        /// At how many places they disagree.
        places: u64,
        /// By how much at most.
        difference: f64,
    },
    /// Points look like blunders. [`InputSummary::suspects`](crate::InputSummary::suspects) lists them.
    #[non_exhaustive]
    Suspects {
        /// How many.
        count: usize,
    },
    /// A line lies beside the data, wholly or in part.
    LineOutside,
    /// Lines have other heights than the points or the lines that they meet.
    HeightsDisagree,

    // Surfaces
    /// A setting is out of range, or contradicts another.
    BadSetting,
    /// The data cannot have the shape that was asked for, or a setting cannot act on data of their shape.
    Shape,
    /// The points are not convex, or not concave.
    #[non_exhaustive]
    NotConvex {
        /// How far the worst point is out.
        excess: f64,
    },
    /// The surface swings far beyond the points' heights, or would have without a remedy.
    Straying,
    /// No fit comes within the error that was asked for.
    #[non_exhaustive]
    ErrorNotReached {
        /// The least error that was reached.
        best: f64,
    },
    /// A fit is too large to solve, points do not fit in memory, or a setting would give an absurd count of cells, levels, rows or tiles.
    #[non_exhaustive]
    TooLarge {
        /// The count.
        size: u64,
        /// The most that is allowed.
        limit: u64,
    },
    /// A solver stopped short of the answer.
    NotConverged,
    /// The work was stopped through its [`CancelToken`](crate::CancelToken).
    Cancelled,
    /// The second surface of a volume covers only a part of the first.
    #[non_exhaustive]
    PartlyCovered {
        /// That part, from 0 to 1.
        share: f64,
    },

    // Tiles
    /// A tile has too few points for a surface, or none of the result lies in its window. A batch goes on without it.
    EmptyTile,
    /// A tile may not join the next: the points have a gap wider than the margin, or each is fitted or thinned by itself.
    GapAtSeam,

    // Outputs
    /// The mesh needs more triangles than are allowed.
    #[non_exhaustive]
    TooManyTriangles {
        /// About how many it needs, if that is known.
        needed: Option<u64>,
        /// The most that are allowed.
        limit: u64,
    },
    /// A solid's base is not below the surface.
    #[non_exhaustive]
    BaseTooHigh {
        /// The surface's lowest height.
        lowest: f64,
    },
    /// CAD will be slow with so many faces.
    #[non_exhaustive]
    ManyFaces {
        /// How many.
        faces: u64,
    },
    /// A format's precision moves the points noticeably.
    #[non_exhaustive]
    Rounding {
        /// How far at most.
        distance: f64,
    },
}
