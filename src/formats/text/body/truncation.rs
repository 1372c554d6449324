//! Noticing a file that was cut off within its last number.

use crate::base::Cause;
use crate::base::wording::quoted;
use crate::data::PointTable;
use crate::formats::text::cells::{self, number};
use crate::formats::text::layout::Layout;

/// The last number is compared with this many above it.
pub(crate) const TRUNCATION_CONTEXT_ROWS: usize = 20;

/// Warns if the number with which a file ends has fewer decimals than those above it, which all have the same count,
/// or has none and fewer digits than any of them.
pub(crate) fn warn_if_truncated(last: &[u8], above: &[&[u8]], line: u64, rows: &mut PointTable) {
    let mark = |cell: &[u8]| cell.iter().rposition(|byte| b".,".contains(byte));
    // The mark itself is counted, so 1 means a number that ends in its mark.
    let decimals = |cell: &[u8]| mark(cell).map_or(0, |at| cell.len() - at);
    let digits = |cell: &[u8]| cell[..mark(cell).unwrap_or(cell.len())].iter().filter(|b| b.is_ascii_digit()).count();
    let [first, _, ..] = above else { return };
    let lost_decimals = above.iter().all(|cell| decimals(cell) == decimals(first)) && decimals(last) < decimals(first);
    let lost_digits = decimals(last) == 0 && above.iter().all(|cell| digits(cell) > digits(last));
    if lost_decimals || lost_digits || decimals(last) == 1 && decimals(first) > 1 {
        let (last, first) = (quoted(last), quoted(first));
        rows.warn(
            Cause::BadContent,
            format!("line {line}: it ends in {last} without a line end, after numbers like {first}; if it is cut short, copy it again"),
        );
    }
}

/// Looks at the end of a text, if that is a coordinate of the last point and no line end follows.
pub(super) fn check_last_line(text: &[u8], line: u64, layout: &Layout, rows: &mut PointTable) {
    let is_last_point = rows.points.len().checked_sub(1).is_some_and(|row| rows.line_numbers.of_row(row) == line);
    if !is_last_point || text.last().is_none_or(|byte| !byte.is_ascii_digit() && !b".,".contains(byte)) {
        return;
    }
    let lines =
        text.rsplit(|byte| b"\r\n".contains(byte)).filter(|line| !line.is_empty()).take(TRUNCATION_CONTEXT_ROWS + 1);
    let mut lines = lines.map(|line| {
        let mut cells = Vec::new();
        cells::split(line, layout.dialect.delimiter, &mut cells);
        cells
    });
    let Some(last) = lines.next() else { return };
    let column = last.len() - 1;
    if layout.schema.mapping.uses(column) {
        let above: Vec<_> =
            lines.filter_map(|row| row.get(column).copied()).filter(|cell| number::is_number(cell)).collect();
        warn_if_truncated(last[column], &above, line, rows);
    }
}
