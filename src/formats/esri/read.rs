//! Reading an Esri ASCII grid. Only the count of its numbers says where a row ends, so that count must be exact.

use super::header::Header;
use super::words::Words;
use crate::base::wording::quoted;
use crate::base::{Result, Stage};
use crate::data::Layer;
use crate::formats::Input;
use crate::formats::entry::Request;
use crate::formats::raster::{Band, Cells, Notes, number, projection_beside, require_usable};
use crate::formats::text::{COMPARED, warn_if_cut};

pub(super) fn read(input: Input, request: &Request) -> Result<Vec<Layer>> {
    let (mut layer, notes) = (Layer::in_file(input.name()), Notes::beside(&input)?);
    layer.rows.declared = projection_beside(&input)?.or(notes.declared.clone());
    let mut words = Words::of(input)?;
    let Header { columns, rows, placing, nodata } = Header::read(&mut words)?;
    require_usable(&words.file, [columns, rows], request)?;
    (layer.rows.binary, layer.rows.summary.format) = (false, format!("Esri ASCII grid of {columns} by {rows} cells"));

    let band = Band { nodata, ..Band::default() }.or(notes.band(0));
    let (nodata, count) = (band.nodata.unwrap_or(f64::NAN), columns * rows);
    let mut cells = Cells::new(layer, placing, [columns, rows], band, request.options)?;
    let (mut ending, mut is_open_ended) = (Vec::new(), false);
    for cell in 0..count {
        if words.word.is_empty() {
            return Err(words.error(format!(
                "it ends after {cell} of its {columns} by {rows} values; if it is cut short, copy it again"
            )));
        }
        let value = number(&words.word)
            .ok_or_else(|| words.error(format!("{} is not a number; correct it", quoted(&words.word))))?;
        // The header and the cells may spell one number of single precision with different counts of digits.
        if value as f32 != nodata as f32 {
            cells.add(words.line, [cell % columns, cell / columns], value);
            ending.extend((count - cell <= 1 + COMPARED as u64).then(|| words.word.clone()));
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
    if let Some((last, above)) = ending.split_last().filter(|_| is_open_ended) {
        warn_if_cut(last, &Vec::from_iter(above.iter().rev().map(Vec::as_slice)), words.line, &mut layer.rows);
    }
    Ok(vec![layer])
}
