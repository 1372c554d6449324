//! Writing an Esri ASCII grid, and the `.prj` file beside it.

use crate::formats::entry::{Companion, Order, Receipt, Rewindable};
use crate::formats::numbers::Text;
use crate::formats::raster::GridSystem;
use crate::measure::grid::{Frame, Grid};
use std::io;

/// The usual -9999, with more nines if a value could come near that.
fn nodata(grid: &Grid) -> f64 {
    let (lowest, mut nodata) = (grid.lower_bound(), -9999.0);
    while 0.99 * nodata > lowest {
        nodata = 10.0 * nodata - 9.0;
    }
    nodata
}

pub(super) fn write(grid: &Grid, order: &Order, out: &mut dyn Rewindable) -> io::Result<Receipt> {
    let (frame @ Frame { columns, rows, cell, .. }, nodata) = (grid.frame, nodata(grid).to_string());
    let (west, south) = (frame.west(), frame.south());
    writeln!(out, "ncols {columns}\nnrows {rows}\nxllcorner {west}\nyllcorner {south}\ncellsize {cell}")?;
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
    let warnings = system.left_out(&order.name).filter(|_| system.text().is_none()).into_iter().collect();
    Ok(Receipt { warnings, ..Receipt::default() })
}

pub(super) fn projection(order: &Order) -> Option<Companion> {
    Some(Companion { extension: "prj", content: GridSystem::of(order).text() })
}
