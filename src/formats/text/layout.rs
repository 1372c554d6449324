//! Working out from a sample where the rows begin, and how they are laid out.

use super::cells::{self, SPACES};
use super::dialect::{self, Dialect};
use super::sample::{SampleLine, is_header, labels_of};
use super::table::{Choice, Table};
use super::{SAMPLE, Wanted};
use crate::base::Result;
use crate::base::wording::quoted;
use crate::data::{ReadOptions, Rows};

#[derive(Debug)]
pub(super) struct Layout {
    pub dialect: Dialect,
    pub wanted: Wanted,
    /// For x, y and z.
    pub choices: [Option<Choice>; 3],
    /// The header's labels, or none.
    pub labels: Vec<String>,
    /// The lines up to this one are titles and the header.
    pub preamble: u64,
}

impl Layout {
    /// `None` if the sample is the whole file and holds no rows.
    pub fn of(sample: &[u8], options: &ReadOptions, wanted: Wanted, rows: &mut Rows) -> Result<Option<Self>> {
        let mut texts: Vec<&[u8]> = cells::lines(sample).collect();
        let is_whole = sample.len() < SAMPLE;
        texts.truncate(texts.len() - usize::from(!is_whole));
        let needed = wanted.axes().len();
        let delimiter = options.delimiter.map_or_else(|| dialect::find_delimiter(&texts, needed), |c| c as u8);
        let lines: Vec<SampleLine> =
            (1..).zip(&texts).filter_map(|(number, text)| SampleLine::new(number, text, delimiter)).collect();
        let is_row = |line: &&SampleLine| !line.is_comment && line.numbers >= 2;
        let most = lines.iter().filter(is_row).map(|line| line.numbers).max().unwrap_or(0).min(needed);
        let is_full = |line: &&SampleLine| is_row(line) && line.numbers >= most;
        let (preamble, labels) = find_header(&lines, &texts, is_full, delimiter);
        let body: Vec<&SampleLine> = lines.iter().filter(|line| line.number > preamble).filter(is_row).collect();
        if body.is_empty() {
            let unread = lines.iter().find(|line| line.number > preamble && !line.is_comment);
            return match unread.map(|line| (line.number, quoted(texts[line.number as usize - 1]))) {
                Some((line, text)) => Err(rows.error_at(line, format!(
                    "{text} is not a row of coordinates, and none follows; expected x, y, z in each row (see --delimiter)"
                ))),
                None if is_whole => Ok(None),
                None => Err(rows.error("no line of coordinates ends in its first 256 kB; put each point on a line of its own")),
            };
        }
        let table = Table::new(body, labels, wanted.flag());
        let choices = table.choose(options, wanted, rows)?;
        table.check_width(delimiter, rows)?;
        let chosen = || choices.iter().flatten();
        let cells =
            table.rows.iter().flat_map(|row| chosen().filter_map(|c| Some((row.number, *row.cells.get(c.column)?))));
        let decimal = match options.decimal {
            None => dialect::find_decimal(cells, delimiter, rows)?,
            given => given,
        };
        rows.summary.columns = chosen()
            .map(|c| format!("{} = {}", c.role.word(), table.describe(c.column)))
            .collect::<Vec<_>>()
            .join(", ");
        rows.is_labelled = is_header(&table.labels) || options.columns.0[..2].iter().any(Option::is_some);
        rows.declared.northing_first = choices[0].zip(choices[1]).is_some_and(|(x, y)| y.column < x.column);
        table.note_units(&choices, rows);
        Ok(Some(Self { dialect: Dialect { delimiter, decimal }, wanted, choices, labels: table.labels, preamble }))
    }
}

/// The header's line and labels, or 0 and none.
fn find_header<'a>(
    lines: &'a [SampleLine<'a>],
    texts: &[&[u8]],
    is_full: impl Fn(&&SampleLine) -> bool,
    delimiter: u8,
) -> (u64, Vec<String>) {
    let width = |line: &SampleLine| line.cells.iter().rposition(|cell| !cell.is_empty());
    let (mut found, mut above) = (None, None::<&SampleLine>);
    for (n, line) in lines.iter().enumerate() {
        if is_full(&line) {
            // A block above the header may hold numbers, but not several rows in the shape of those below it.
            let next = lines[n + 1..].iter().take(2).filter(|other| is_full(other) && width(other) == width(line));
            if found.is_some() || next.count() == 2 || n > 200 {
                let unknown =
                    above.filter(|above| above.numbers == 0 && !above.is_comment && width(above) == width(line));
                found = found.or_else(|| unknown.map(|above| (above.number, labels_of(&above.cells, delimiter))));
                break;
            }
        } else if line.numbers < 2 {
            let mut labels = labels_of(&line.cells, delimiter);
            if line.is_comment && !is_header(&labels) {
                // Some programs write the labels of a comment with another separator than the rows'.
                let text = cells::comment(texts[line.number as usize - 1]).unwrap_or_default();
                let words: Vec<_> =
                    text.split(|byte| b" \t,;".contains(byte)).filter(|word| !word.is_empty()).collect();
                labels = labels_of(&words, SPACES);
            }
            // A sentence that mentions x and y is not a header.
            let first_row = lines[n..].iter().find(&is_full);
            let is_prose = line.is_comment && first_row.is_some_and(|row| row.cells.len() != labels.len());
            if is_header(&labels) && !is_prose && (first_row.is_some() || found.is_none()) {
                found = Some((line.number, labels));
            }
        }
        above = Some(line);
    }
    found.unwrap_or_default()
}
