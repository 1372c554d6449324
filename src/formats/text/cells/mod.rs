//! Cutting text into lines, and lines into cells.
//!
//! A CSV library lets one stray quotation mark swallow the lines after it. Here a quote counts only if it opens a cell
//! and closes at the cell's end, so `12" oak` is plain text.

pub(super) mod angle;
pub(super) mod number;

use std::borrow::Cow;

/// As a delimiter, it stands for any run of spaces and tabs.
pub(crate) const SPACES: u8 = b' ';
/// The separators that are recognised without being named.
pub(crate) const USUAL_DELIMITERS: [u8; 5] = [b'\t', b';', b'|', b',', SPACES];

/// The first line and the text after its end, which is `\n`, `\r`, or any number of `\r` before a `\n`.
#[inline]
pub(crate) fn first_line(text: &[u8]) -> (&[u8], &[u8]) {
    let Some(end) = memchr::memchr2(b'\n', b'\r', text) else { return (text, &[]) };
    // Bounded, so that a long run of `\r` alone is not scanned again for each of its lines.
    let returns = text[end..].iter().take(8).take_while(|&&byte| byte == b'\r').count();
    let length = if text.get(end + returns) == Some(&b'\n') { returns + 1 } else { 1 };
    (&text[..end], &text[end + length..])
}

pub(crate) fn lines(mut text: &[u8]) -> impl Iterator<Item = &[u8]> {
    std::iter::from_fn(move || {
        if text.is_empty() {
            return None;
        }
        let (line, rest) = first_line(text);
        text = rest;
        Some(line)
    })
}

/// Without white space, no-break spaces, byte-order marks and DOS's end-of-file mark at either end.
pub(crate) fn trim(mut cell: &[u8]) -> &[u8] {
    const PADDING: [&[u8]; 4] = [b"\xc2\xa0", b"\xef\xbb\xbf", b"\x1a", b"\0"];
    loop {
        cell = cell.trim_ascii();
        if cell.first().is_none_or(u8::is_ascii_graphic) && cell.last().is_none_or(u8::is_ascii_graphic) {
            return cell;
        }
        match PADDING.iter().find_map(|pad| cell.strip_prefix(*pad).or_else(|| cell.strip_suffix(*pad))) {
            Some(shorter) => cell = shorter,
            None => return cell,
        }
    }
}

/// A cell as a name or a code. CSV doubles the quotation marks within a cell.
pub(crate) fn text(cell: &[u8]) -> Cow<'_, str> {
    let text = str::from_utf8(cell).map_or_else(|_| String::from_utf8_lossy(cell), Cow::Borrowed);
    if cell.contains(&b'"') { text.replace("\"\"", "\"").into() } else { text }
}

/// What spreadsheets write for a formula that fails.
const FAILED_FORMULAS: &str = "#N/A #N/D #NV #Н/Д #DIV/0! #NAME? #NULL! #NUM! #REF! #VALUE! #BEZUG! #WERT! #ZAHL! #VALEUR! \
    #VALOR! #¡ #ЗНАЧ! #ДЕЛ/0! #SPILL! #CALC!";

pub(crate) fn is_failed_formula(text: &[u8]) -> bool {
    text.starts_with(b"#") && FAILED_FORMULAS.split(' ').any(|word| text.starts_with(word.as_bytes()))
}

/// Whether a cell is the `####` that a spreadsheet shows for a number too wide for its column.
pub(crate) fn is_overflow(cell: &[u8]) -> bool {
    /// Fewer begin a comment, whatever follows.
    const MIN_HASHES: usize = 4;
    cell.len() >= MIN_HASHES && cell.iter().all(|&byte| byte == b'#')
}

/// Whether a line begins with such a cell, a separator and another number. With a space there, it may be a heading.
fn begins_with_overflow(line: &[u8]) -> bool {
    let Some(end) = line.iter().position(|byte| USUAL_DELIMITERS.contains(byte)) else { return false };
    let mut content = line[end..].iter().filter(|byte| !USUAL_DELIMITERS.contains(byte) && !b"\"#+-.".contains(byte));
    is_overflow(&line[..end]) && line[end] != SPACES && content.next().is_some_and(u8::is_ascii_digit)
}

/// The text of a comment, if the line is one. A spreadsheet's error in the first cell makes a damaged row, not a comment.
pub(crate) fn comment(line: &[u8]) -> Option<&[u8]> {
    let line = trim(line);
    let rest = [&b"#"[..], b"//", b"%", b"!"].iter().find_map(|mark| line.strip_prefix(*mark))?;
    (!is_failed_formula(line) && !begins_with_overflow(line)).then_some(rest)
}

fn ends_cell(byte: u8, delimiter: u8) -> bool {
    byte == delimiter || delimiter == SPACES && byte == b'\t'
}

/// If `text` begins with a quoted cell: its content, and what follows the closing quote.
fn quoted_cell(text: &[u8], delimiter: u8) -> Option<(&[u8], &[u8])> {
    const MAX_INNER_QUOTES: usize = 64;
    const MAX_QUOTED_BYTES: usize = 4096;
    let quote = *text.first().filter(|&&first| first == b'"' || first == b'\'')?;
    let mut from = 1;
    // Bounded, so that a line of stray quotes takes linear time.
    for _ in 0..MAX_INNER_QUOTES {
        let close = from + memchr::memchr(quote, &text[from..text.len().min(MAX_QUOTED_BYTES).max(from)])?;
        let after = &text[close + 1..];
        let padding = after.iter().take_while(|&&byte| byte == b' ' && delimiter != SPACES).count();
        let rest = &after[padding..];
        if rest.first().is_none_or(|&byte| ends_cell(byte, delimiter)) {
            return Some((&text[1..close], rest));
        }
        // A doubled quote is part of the text.
        from = close + if after[0] == quote { 2 } else { 1 };
    }
    None
}

/// Puts the line's cells, trimmed and unquoted, into `cells`. True if one of them opens a quote that never closes.
pub(crate) fn split<'a>(line: &'a [u8], delimiter: u8, cells: &mut Vec<&'a [u8]>) -> bool {
    cells.clear();
    let mut rest = if delimiter == SPACES { trim(line) } else { line };
    let mut has_open_quote = false;
    loop {
        let padding = rest.iter().take_while(|&&byte| byte == b' ' || byte == b'\t' && delimiter != b'\t').count();
        rest = &rest[padding..];
        let (cell, after) = quoted_cell(rest, delimiter).unwrap_or_else(|| {
            has_open_quote |= rest.starts_with(b"\"");
            rest.split_at(rest.iter().position(|&byte| ends_cell(byte, delimiter)).unwrap_or(rest.len()))
        });
        cells.push(trim(cell));
        match after.split_first() {
            Some((_, next)) => rest = next,
            None => return has_open_quote,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn quotes_count_only_around_a_whole_cell() {
        let cases: [(&str, u8, &[&str]); 5] = [
            (r#"1, "a,b" ,12" oak,"#, b',', &["1", "a,b", "12\" oak", ""]),
            (r#""say ""hi"", then",2"#, b',', &[r#"say ""hi"", then"#, "2"]),
            (r#""oak,1,2"#, b',', &["\"oak", "1", "2"]),
            ("  1 \t2  \"a b\" \"\" ", SPACES, &["1", "2", "a b", ""]),
            ("1\t\t 3", b'\t', &["1", "", "3"]),
        ];
        for (line, delimiter, expected) in cases {
            let mut cells = Vec::new();
            split(line.as_bytes(), delimiter, &mut cells);
            assert_eq!(cells, expected.iter().map(|cell| cell.as_bytes()).collect::<Vec<_>>(), "{line}");
        }
    }

    #[test]
    fn every_line_end_counts_once() {
        assert_eq!(
            lines(b"a\nb\r\nc\rd\r\r\ne\r\rf").collect::<Vec<_>>(),
            [&b"a"[..], b"b", b"c", b"d", b"e", b"", b"f"]
        );
    }
}
