//! Noticing a file that was cut off within its last number.

use super::cells;
use super::layout::Layout;
use super::number;
use crate::base::Cause;
use crate::base::wording::quoted;
use crate::data::Rows;

/// The last number is compared with this many above it.
pub(crate) const COMPARED: usize = 20;

/// Warns if the number with which a file ends has fewer decimals than those above it, which all have the same count,
/// or has none and fewer digits than any of them.
pub(crate) fn warn_if_cut(last: &[u8], above: &[&[u8]], line: u64, rows: &mut Rows) {
    let mark = |cell: &[u8]| cell.iter().rposition(|byte| b".,".contains(byte));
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
pub(super) fn check(text: &[u8], line: u64, layout: &Layout, rows: &mut Rows) {
    let is_taken = rows.points.len().checked_sub(1).is_some_and(|row| rows.numbering.line(row) == line);
    if !is_taken || text.last().is_none_or(|byte| !byte.is_ascii_digit() && !b".,".contains(byte)) {
        return;
    }
    let lines = text.rsplit(|byte| b"\r\n".contains(byte)).filter(|line| !line.is_empty()).take(COMPARED + 1);
    let mut lines = lines.map(|line| {
        let mut cells = Vec::new();
        cells::split(line, layout.dialect.delimiter, &mut cells);
        cells
    });
    let Some(last) = lines.next() else { return };
    let column = last.len() - 1;
    if layout.choices.iter().flatten().any(|choice| choice.column == column) {
        let above: Vec<_> = lines.filter_map(|row| row.get(column).copied()).filter(|c| number::is_number(c)).collect();
        warn_if_cut(last[column], &above, line, rows);
    }
}
