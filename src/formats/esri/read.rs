//! Reading an Esri ASCII grid. Only the count of its numbers says where a row ends, so that count must be exact.

use super::header::Header;
use super::tokenizer::Tokenizer;
use crate::base::wording::quoted;
use crate::base::{Result, Stage};
use crate::data::Layer;
use crate::formats::Input;
use crate::formats::entry::ReadRequest;
use crate::formats::raster::{Band, CellCollector, GdalMetadata, parse_value, read_prj, require_usable};
use crate::formats::text::{TRUNCATION_CONTEXT_ROWS, warn_if_truncated};

pub(super) fn read(input: Input, request: &ReadRequest) -> Result<Vec<Layer>> {
    let mut layer = Layer::in_file(input.name());
    let metadata = GdalMetadata::beside(&input)?;
    layer.table.declared = read_prj(&input)?.or(metadata.declared.clone());
    let mut words = Tokenizer::of(input)?;
    let Header { columns, rows, transform, nodata } = Header::read(&mut words)?;
    require_usable(&words.file, [columns, rows], request)?;
    layer.table.is_binary = false;
    layer.table.summary.format = format!("Esri ASCII grid of {columns} by {rows} cells");

    let band = Band { nodata, ..Band::default() }.or(metadata.band(0));
    let nodata = band.nodata.unwrap_or(f64::NAN);
    let count = columns * rows;
    let mut cells = CellCollector::new(layer, transform, [columns, rows], band, request.options)?;
    // If no line end follows the last value, it is compared with those before it, in case it has lost digits.
    let mut last_values = Vec::new();
    let mut is_open_ended = false;
    for cell in 0..count {
        if words.word.is_empty() {
            return Err(words.error(format!(
                "it ends after {cell} of its {columns} by {rows} values; if it is cut short, copy it again"
            )));
        }
        let value = parse_value(&words.word)
            .ok_or_else(|| words.error(format!("{} is not a number; correct it", quoted(&words.word))))?;
        // The header and the cells may spell one number of single precision with different counts of digits.
        if value as f32 != nodata as f32 {
            cells.add(words.line, [cell % columns, cell / columns], value);
            if count - cell <= 1 + TRUNCATION_CONTEXT_ROWS as u64 {
                last_values.push(words.word.clone());
            }
            is_open_ended = words.is_at_end;
        }
        if cell % columns == 0 {
            request.options.progress.step(Stage::Reading, words.bytes_read, words.size)?;
        }
        words.advance()?;
    }
    if !words.word.is_empty() {
        return Err(words.error(format!("it has more than its {columns} by {rows} values; correct ncols and nrows")));
    }
    let mut layer = cells.finish()?;
    if let Some((last, above)) = last_values.split_last().filter(|_| is_open_ended) {
        warn_if_truncated(last, &Vec::from_iter(above.iter().rev().map(Vec::as_slice)), words.line, &mut layer.table);
    }
    Ok(vec![layer])
}
