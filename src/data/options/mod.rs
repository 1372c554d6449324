//! The settings of the reader.

mod columns;
mod names;

pub use columns::Columns;
pub(crate) use columns::{Column, Role};
pub(crate) use names::NameFilter;

use super::RowSink;
use crate::base::{Failure, Message, Progress, Result, message, with_methods};
use crate::crs::{Crs, Georeferencing, System, SystemKind, Unit};
use encoding_rs::Encoding;
use std::sync::Arc;

/// What becomes of several heights at one place.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
#[non_exhaustive]
pub enum Duplicates {
    /// Their mean.
    #[default]
    Mean,
    /// The lowest.
    Lowest,
    /// The highest.
    Highest,
    /// An error that names both rows.
    Error,
}

/// What becomes of points that look like blunders: spikes, and far strays.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
#[non_exhaustive]
pub enum Outliers {
    /// They are used, and named in warnings. Only rows at exactly 0,0 that are far from the rest are skipped.
    #[default]
    Warn,
    /// They are left out, and named in warnings.
    Drop,
    /// Every point is taken at its word, even one at 0,0.
    Keep,
}

/// The mark between a number's whole part and its fraction.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Decimal {
    /// 1,234.5
    Point,
    /// 1.234,5
    Comma,
}

/// Which points of a LAS file to use. It parses from `all`, or from class numbers such as `2,9`.
#[derive(Debug, Clone, PartialEq, Eq, Default)]
#[non_exhaustive]
pub enum Classes {
    /// The ground (class 2) if any input has some, else all but noise (7 and 18).
    #[default]
    Ground,
    /// All.
    All,
    /// Those of these classes.
    Only(Vec<u8>),
}

impl std::str::FromStr for Classes {
    type Err = crate::base::Error;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        if text.eq_ignore_ascii_case("all") {
            return Ok(Self::All);
        }
        let numbers = text.split(',').map(|word| word.trim().parse().ok()).collect::<Option<_>>();
        numbers
            .map(Self::Only)
            .ok_or_else(|| Failure::options("give all, or class numbers from 0 to 255, such as 2,9").into())
    }
}

/// How to read points. Whatever is `None` is worked out from each file.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct ReadOptions {
    /// Which columns hold what.
    pub columns: Columns,
    /// The character between cells, which must be ASCII. A space stands for any run of spaces and tabs.
    pub delimiter: Option<char>,
    /// The name of a text encoding, such as `utf-16le` or `windows-1251`.
    pub encoding: Option<String>,
    /// The decimal mark. The other mark then groups thousands.
    pub decimal: Option<Decimal>,
    /// Heights that mean "no height", beside the usual ones.
    pub nodata: Vec<f64>,
    /// What becomes of points at one place.
    pub duplicates: Duplicates,
    /// Points this close in plan are at one place. The default is 1e-9 of the plan extent without strays.
    pub merge_distance: Option<f64>,
    /// What becomes of points that look like blunders.
    pub outliers: Outliers,
    /// Which points of a LAS file to use.
    pub classes: Classes,
    /// The system that the input is in, whatever it declares. Of several inputs, those that declare another system
    /// than the first are taken at their word.
    pub crs: Option<Crs>,
    /// The system to work and write in. The default is the first input's, or its UTM zone if that is in degrees.
    pub to_crs: Option<Crs>,
    /// The input's unit, whatever it declares. Beside degrees, it is the heights' unit.
    pub units: Option<Unit>,
    /// The heights' unit, whatever the input declares. They are converted to the plan's unit.
    pub z_units: Option<Unit>,
    /// Rows of text hold only x and z, for fitting a curve. Their y is 0.
    pub curve: bool,
    /// Only the points count: not the triangles of a TIN, the holes of a grid, or lines between their vertices.
    pub as_points: bool,
    /// A row that would be skipped is an error.
    pub strict: bool,
    /// Told how the work goes.
    pub progress: Progress,
    /// The reference of an earlier input, to whose frame this one is to be converted.
    pub(crate) earlier_reference: Option<Box<Georeferencing>>,
    /// Takes the rows of large files as they are read.
    pub(crate) sink: Option<Arc<dyn RowSink>>,
}

with_methods!(ReadOptions {
    with_columns => columns: Columns,
    with_delimiter => delimiter: impl Into<Option<char>>,
    with_encoding => encoding: impl Into<Option<String>>,
    with_decimal => decimal: impl Into<Option<Decimal>>,
    with_nodata => nodata: impl Into<Vec<f64>>,
    with_duplicates => duplicates: Duplicates,
    with_merge_distance => merge_distance: impl Into<Option<f64>>,
    with_outliers => outliers: Outliers,
    with_classes => classes: Classes,
    with_crs => crs: impl Into<Option<Crs>>,
    with_to_crs => to_crs: impl Into<Option<Crs>>,
    with_units => units: impl Into<Option<Unit>>,
    with_z_units => z_units: impl Into<Option<Unit>>,
    with_curve => curve: bool,
    with_as_points => as_points: bool,
    with_strict => strict: bool,
    with_progress => progress: Progress,
});

impl ReadOptions {
    /// Refuses settings that no file could satisfy. Reading does this too.
    pub(crate) fn check(&self) -> Result<()> {
        let refuse = |problem: Message| Err(Failure::options(problem));
        let cannot_separate = |c: &char| !c.is_ascii() || c.is_alphanumeric() || "\r\n\".+-".contains(*c);
        if let Some(delimiter) = self.delimiter.filter(cannot_separate) {
            return refuse(message!(
                "--delimiter {} cannot separate numbers; the usual ones are , ; | tab and space",
                format!("{delimiter:?}")
            ));
        }
        if let Some(name) = self.encoding.as_ref().filter(|name| encoding_named(name).is_none()) {
            return refuse(message!(
                "--encoding {} is not known; try utf-8, utf-16le or windows-1252",
                format!("{name:?}")
            ));
        }
        match self.to_crs.map(System::from_crs) {
            Some(system) if system.definition.is_none() => {
                return refuse(message!("--to-crs {} is not in the table of systems; check its code", system));
            }
            Some(system) if system.kind != SystemKind::Projected => {
                return refuse(message!(
                    "--to-crs {} is not a map in lengths, which a surface needs; choose a projected system",
                    system
                ));
            }
            _ => {}
        }
        match self.merge_distance {
            Some(distance) if !(distance >= 0.0 && distance.is_finite()) => {
                refuse(message!("--merge-distance must be zero or more, not {}", distance))
            }
            _ => Ok(()),
        }
    }

    /// Whether a height is one of those that grids and instruments write where they have none, or one of the user's
    /// own.
    pub(crate) fn is_nodata(&self, z: f64) -> bool {
        const SENTINELS: [f64; 8] = [-9999.0, -9999.9, -9999.99, -9999.999, -99999.0, -999999.0, -32767.0, -32768.0];
        z.is_nan()
            || z.abs() >= 1e30
            || z <= -9999.0 && SENTINELS.iter().any(|&sentinel| matches_sentinel(sentinel, z))
            || self.nodata.iter().any(|&nodata| matches_sentinel(nodata, z))
    }
}

/// Equal, or equal after a passage through single precision.
fn matches_sentinel(sentinel: f64, z: f64) -> bool {
    sentinel == z || f64::from(sentinel as f32) == z
}

/// The encoding that a user means, however the name is spelt.
pub(crate) fn encoding_named(name: &str) -> Option<&'static Encoding> {
    let spellings = [name.to_owned(), name.replace(['-', '_'], ""), name.to_lowercase().replace("utf16", "utf-16")];
    spellings.iter().find_map(|label| Encoding::for_label_no_replacement(label.as_bytes()))
}
