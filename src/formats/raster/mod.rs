//! What the grid formats share: where cells lie, what their numbers mean, and the sidecar files of a grid.
//!
//! A reader finds a [`GeoTransform`] and a [`Band`], and hands each cell's number to [`CellCollector`], which makes the
//! layer.

mod cells;
mod gdal_metadata;
mod prj;
mod system;

pub(super) use cells::CellCollector;
pub(super) use gdal_metadata::GdalMetadata;
pub(super) use prj::read_prj;
pub(super) use system::GridSystem;

use super::Input;
use super::entry::{ReadRequest, RowContent};
use crate::base::{Cause, Failure, Result};
use crate::geometry::Xy;
use std::io::Read;

/// The cells of one grid, with data or without. As points, so many take 12 GB.
const MAX_CELLS: u64 = 500_000_000;
/// The limit for a sidecar file of text. Histograms and attribute tables make some of them long.
const MAX_SIDECAR_BYTES: u64 = 64 << 20;

/// The affine map from columns and rows to places.
#[derive(Debug, Clone, Copy)]
pub(super) struct GeoTransform {
    /// The centre of the first cell.
    pub first: Xy,
    /// From a cell to the one in the next column, and to the one in the next row.
    pub steps: [Xy; 2],
}

impl GeoTransform {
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
        // A scale and an offset belong together, so both come from one source.
        let (scale, offset) =
            if self.scale.or(self.offset).is_some() { (self.scale, self.offset) } else { (other.scale, other.offset) };
        Self {
            name: self.name.or(other.name),
            nodata: self.nodata.or(other.nodata),
            scale,
            offset,
            unit: self.unit.or(other.unit),
        }
    }
}

/// Refuses a grid that is too large, or is wanted as a curve.
pub(super) fn require_usable(file: &str, [columns, rows]: [u64; 2], request: &ReadRequest) -> Result<()> {
    if request.wanted == RowContent::Curve {
        let problem = "it is a grid, but a curve needs rows of x and z; give those as CSV";
        return Err(Failure::in_file(file, problem).because(Cause::WrongFormat));
    } else if columns.saturating_mul(rows) > MAX_CELLS {
        let remedy = "cut it or coarsen it, for example with gdal_translate -projwin or -tr";
        let problem = format!("it has {columns} by {rows} cells, more than the limit of {MAX_CELLS}; {remedy}");
        return Err(Failure::in_file(file, problem));
    }
    Ok(())
}

/// A number with either decimal mark. The many spellings of "not a number" give NaN.
pub(super) fn parse_value(word: &[u8]) -> Option<f64> {
    fast_float2::parse(word).ok().or_else(|| {
        let word = String::from_utf8_lossy(word).trim().to_lowercase().replace(',', ".");
        let bare = word.trim_start_matches(['+', '-']);
        let is_none = ["na", "null"].contains(&bare) || bare.starts_with("nan(") || bare.starts_with("1.#");
        if is_none { Some(f64::NAN) } else { word.parse().ok() }
    })
}

/// The text of a file beside a grid.
pub(super) fn sidecar_text(sidecar: Input) -> Result<String> {
    let name = sidecar.name().to_owned();
    let mut bytes = Vec::new();
    let mut reader = sidecar.into_reader().take(MAX_SIDECAR_BYTES);
    reader.read_to_end(&mut bytes).map_err(|error| Failure::unreadable(&name, &error))?;
    if reader.limit() == 0 {
        let problem = format!("it is longer than {} MiB; move it away from the grid", MAX_SIDECAR_BYTES >> 20);
        return Err(Failure::in_file(&name, problem));
    }
    Ok(encoding_rs::UTF_8.decode(&bytes).0.into_owned())
}

/// The file whose name is the grid's with a suffix, such as `site.tif.aux.xml`.
pub(super) fn sidecar_with_suffix(input: &Input, suffix: &str) -> Result<Option<Input>> {
    let extension = std::path::Path::new(input.name()).extension().and_then(|extension| extension.to_str());
    extension.map_or(Ok(None), |extension| input.sidecar(&format!("{}.{suffix}", extension.to_lowercase())))
}
