//! What the grid formats share: where cells lie, what their numbers mean, and the files that come beside a grid.
//!
//! A reader finds a [`Placing`] and a [`Band`], and hands each cell's number to [`Cells`], which makes the layer.

mod cells;
mod notes;
mod projection;
mod system;

pub(super) use cells::Cells;
pub(super) use notes::Notes;
pub(super) use projection::projection_beside;
pub(super) use system::GridSystem;

use super::Input;
use super::entry::{Request, Wanted};
use crate::base::{Cause, Failure, Result};
use crate::geometry::Xy;
use std::io::Read;

/// Of one grid, with data or without. As points, so many take 12 GB.
const MOST_CELLS: u64 = 500_000_000;
/// In bytes, of a file of text beside a grid. Histograms and attribute tables make some of them long.
const LONGEST_COMPANION: u64 = 64 << 20;

/// Where the cells of a grid lie.
#[derive(Debug, Clone, Copy)]
pub(super) struct Placing {
    /// The centre of the first cell.
    pub first: Xy,
    /// From a cell to the one in the next column, and to the one in the next row.
    pub steps: [Xy; 2],
}

impl Placing {
    /// From the outer corner of the first cell.
    pub fn from_corner(corner: Xy, steps: [Xy; 2]) -> Self {
        Self { first: corner + (steps[0] + steps[1]) / 2.0, steps }
    }

    fn centre(&self, column: u64, row: u64) -> Xy {
        self.first + (self.steps[0] * column as f64 + self.steps[1] * row as f64)
    }
}

/// What a file says of the numbers in one band of cells.
#[derive(Debug, Clone, Default)]
pub(super) struct Band {
    pub name: Option<String>,
    /// The number in a cell without data.
    pub nodata: Option<f64>,
    /// A height is a cell's number times the scale, plus the offset.
    pub scale: Option<f64>,
    pub offset: Option<f64>,
    /// The heights' unit, in the file's words.
    pub unit: Option<String>,
}

impl Band {
    /// Fills its gaps from what is said elsewhere.
    pub fn or(self, other: Self) -> Self {
        let (scale, offset) =
            if self.scale.or(self.offset).is_some() { (self.scale, self.offset) } else { (other.scale, other.offset) };
        let (name, nodata, unit) = (self.name.or(other.name), self.nodata.or(other.nodata), self.unit.or(other.unit));
        Self { name, nodata, scale, offset, unit }
    }
}

/// Refuses a grid that is too large, or is wanted as a curve.
pub(super) fn require_usable(file: &str, [columns, rows]: [u64; 2], request: &Request) -> Result<()> {
    if request.wanted == Wanted::Curve {
        let problem = "it is a grid, but a curve needs rows of x and z; give those as CSV";
        return Err(Failure::in_file(file, problem).because(Cause::WrongFormat));
    } else if columns.saturating_mul(rows) > MOST_CELLS {
        let remedy = "cut it or coarsen it, for example with gdal_translate -projwin or -tr";
        let problem = format!("it has {columns} by {rows} cells, more than the limit of {MOST_CELLS}; {remedy}");
        return Err(Failure::in_file(file, problem));
    }
    Ok(())
}

/// A number with either decimal mark. The many spellings of "not a number" give NaN.
pub(super) fn number(word: &[u8]) -> Option<f64> {
    fast_float2::parse(word).ok().or_else(|| {
        let word = String::from_utf8_lossy(word).trim().to_lowercase().replace(',', ".");
        let bare = word.trim_start_matches(['+', '-']);
        let is_none = ["na", "null"].contains(&bare) || bare.starts_with("nan(") || bare.starts_with("1.#");
        if is_none { Some(f64::NAN) } else { word.parse().ok() }
    })
}

/// The text of a file beside a grid.
pub(super) fn text_of(companion: Input) -> Result<String> {
    let (name, mut bytes) = (companion.name().to_owned(), Vec::new());
    let mut reader = companion.into_reader().take(LONGEST_COMPANION);
    reader.read_to_end(&mut bytes).map_err(|error| Failure::unreadable(&name, &error))?;
    if reader.limit() == 0 {
        let problem = format!("it is longer than {} MiB; move it away from the grid", LONGEST_COMPANION >> 20);
        return Err(Failure::in_file(&name, problem));
    }
    Ok(encoding_rs::UTF_8.decode(&bytes).0.into_owned())
}

/// The file whose name is the grid's with an ending, such as `site.tif.aux.xml`.
pub(super) fn with_ending(input: &Input, ending: &str) -> Result<Option<Input>> {
    let extension = std::path::Path::new(input.name()).extension().and_then(|extension| extension.to_str());
    extension.map_or(Ok(None), |extension| input.companion(&format!("{}.{ending}", extension.to_lowercase())))
}
