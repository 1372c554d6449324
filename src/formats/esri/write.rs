//! Writing an Esri ASCII grid, and the `.prj` file beside it.

use crate::base::{Cause, Warning, message};
use crate::formats::entry::{Sidecar, WriteOutcome, WriteRequest, WriteSeek};
use crate::formats::numbers::TextBuffer;
use crate::formats::raster::GridSystem;
use crate::geometry::rounding;
use crate::measure::grid::{Grid, GridExtent};
use std::io;

pub(super) fn write(grid: &Grid, request: &WriteRequest, out: &mut dyn WriteSeek) -> io::Result<WriteOutcome> {
    let frame @ GridExtent { columns, rows, .. } = grid.extent;
    let nodata = grid.nodata().to_string();
    let (west, south, cell) = (frame.west(), frame.south(), frame.cell_size());
    writeln!(out, "ncols {columns}\nnrows {rows}\nxllcorner {west}\nyllcorner {south}")?;
    let mut warnings = Vec::new();
    if (cell.x - cell.y).abs() <= rounding::DECIMAL_SLACK * cell.x {
        writeln!(out, "cellsize {}", cell.x)?;
    } else {
        writeln!(out, "dx {}\ndy {}", cell.x, cell.y)?;
        let sentence = message!(
            "the input's cells are not square, so the header has dx and dy, which GDAL reads and some \
            programs do not; --cell gives square ones"
        );
        warnings.push(Warning::in_file(&request.name, Cause::Shape, sentence));
    }
    writeln!(out, "NODATA_value {nodata}")?;
    let needs_all_digits = grid.f32_rounding_error().is_some();
    let encode = |block: &GridExtent, values: &[f64]| {
        let mut bytes = Vec::with_capacity(10 * values.len());
        for row in values.chunks(block.columns as usize) {
            for &value in row {
                match value {
                    _ if value.is_nan() => bytes.text(&nodata),
                    _ if needs_all_digits => bytes.float(value),
                    _ => bytes.float(value as f32),
                };
                bytes.push(b' ');
            }
            if block.reaches_east_edge_of(&frame) {
                bytes.pop();
                bytes.push(b'\n');
            }
        }
        Ok(bytes)
    };
    grid.stream(frame.blocks(), &request.options.progress, encode, |bytes| out.write_all(bytes))?;
    let system = GridSystem::of(request);
    if system.wkt().is_none() {
        warnings.extend(system.omission_warning(&request.name));
    }
    Ok(WriteOutcome { warnings, ..WriteOutcome::default() })
}

pub(super) fn prj_file(request: &WriteRequest) -> Option<Sidecar> {
    Some(Sidecar { extension: "prj", content: GridSystem::of(request).wkt() })
}
