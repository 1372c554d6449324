//! Writing an Esri ASCII grid, and the `.prj` file beside it.

use crate::base::{Cause, Warning, message};
use crate::formats::entry::{Companion, Order, Receipt, Rewindable};
use crate::formats::numbers::Text;
use crate::formats::raster::GridSystem;
use crate::geometry::rounding;
use crate::measure::grid::{Frame, Grid};
use std::io;

pub(super) fn write(grid: &Grid, order: &Order, out: &mut dyn Rewindable) -> io::Result<Receipt> {
    let (frame @ Frame { columns, rows, .. }, nodata) = (grid.frame, grid.nodata().to_string());
    let (west, south, cell) = (frame.west(), frame.south(), frame.cell());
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
        warnings.push(Warning::in_file(&order.name, Cause::Shape, sentence));
    }
    writeln!(out, "NODATA_value {nodata}")?;
    let needs_all_digits = grid.single_rounding().is_some();
    let encode = |block: &Frame, values: &[f64]| {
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
            if block.ends_rows_of(&frame) {
                bytes.pop();
                bytes.push(b'\n');
            }
        }
        Ok(bytes)
    };
    grid.stream(frame.blocks(), &order.options.progress, encode, |bytes| out.write_all(bytes))?;
    let system = GridSystem::of(order);
    warnings.extend(system.left_out(&order.name).filter(|_| system.text().is_none()));
    Ok(Receipt { warnings, ..Receipt::default() })
}

pub(super) fn projection(order: &Order) -> Option<Companion> {
    Some(Companion { extension: "prj", content: GridSystem::of(order).text() })
}
