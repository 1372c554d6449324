//! Working out from a sample where the rows begin, and how they are laid out.

use super::cells::{self, SPACES};
use super::dialect::{self, Dialect};
use super::labels::Label;
use super::number;
use super::remarks::Remarks;
use super::sample::{SampleLine, is_header, labels_of};
use super::shift::Shift;
use super::table::{Choice, Table};
use super::{Request, SAMPLE, Wanted};
use crate::base::wording::quoted;
use crate::base::{Cause, Result, message};
use crate::crs::{Unit, are_alike};
use crate::data::{Column, ReadOptions, Rows};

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
    /// The first line is a count of points, as in a PTS file.
    pub has_count: bool,
    /// The unit that follows the numbers of x, y and z in their cells.
    pub units: [Option<Unit>; 3],
    pub shift: Option<Shift>,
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
        // Columns that are given by number tell the rows from other lines with numbers.
        let given: Vec<&Column> =
            wanted.axes().iter().filter_map(|&axis| Some(&options.columns.0[axis].as_ref()?.1)).collect();
        let is_settled = given.iter().filter(|column| matches!(column, Column::Index(_))).count() >= 2;
        let is_selective = is_settled && lines.iter().filter(is_row).any(|line| fills(line, &given));
        let is_row = |line: &&SampleLine| is_row(line) && (!is_selective || fills(line, &given));
        let is_full = |line: &&SampleLine| is_full(line) && is_row(line);
        let (header, labels) =
            named_header(&lines, &given, delimiter).unwrap_or_else(|| find_header(&lines, &texts, is_full, delimiter));
        let body: Vec<&SampleLine> = lines.iter().filter(|line| line.number > header).filter(is_row).collect();
        if body.is_empty() {
            let unread = lines.iter().find(|line| line.number > header && !line.is_comment);
            return match unread.map(|line| (line.number, quoted(texts[line.number as usize - 1]))) {
                Some((line, text)) => Err(rows.error_at(line, message!("{} is not a row of coordinates, and none follows; expected x, y, z in each row (see --delimiter)", text))),
                None if is_whole => Ok(None),
                None => Err(rows.error("no line of coordinates ends in its first 256 kB; put each point on a line of its own")),
            };
        }
        let first = body[0];
        let may_count = labels.is_empty() && wanted != Wanted::Lines;
        let has_count = may_count && number::count(texts[0]).is_some();
        let is_title = |line: &&SampleLine| {
            let is_unlike = line.cells.len() != first.cells.len() && !number::is_number(line.cells[0]);
            is_selective && is_unlike && !line.is_comment || may_count && number::count(line.text).is_some()
        };
        let titles = lines.iter().take_while(|line| line.number < first.number).filter(is_title);
        let preamble = titles.filter(|_| !has_count).last().map_or(header, |title| title.number.max(header));
        let mut table = Table::new(body, labels, wanted.flag());
        let choices = choose(
            &mut table,
            delimiter,
            is_settled,
            &Request { wanted, options, names: &crate::data::Names::default(), wants_outlines: false },
            rows,
        )?;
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
        let units =
            choices.map(|choice| table.rows.iter().find_map(|row| number::unit_of(row.cells.get(choice?.column)?)));
        let below_header = lines
            .iter()
            .find(|line| header > 0 && line.number > header && line.numbers == 0 && line.number < first.number);
        declare_units(&table, &choices, units, below_header, rows)?;
        let mut remarks = Remarks::default();
        lines
            .iter()
            .filter(|line| line.number < first.number || line.is_comment)
            .take(1000)
            .for_each(|line| remarks.read(line.text));
        remarks.declare(rows, chosen().any(|choice| choice.role.is_angle()));
        let shift = chosen().map(|choice| choice.column).max().and_then(|last| Shift::of(&table, last, delimiter));
        let dialect = Dialect { delimiter, decimal };
        Ok(Some(Self { dialect, wanted, choices, labels: table.labels, preamble, has_count, units, shift }))
    }
}

/// Chooses the columns, and checks that the table is what it is taken for. `is_settled` if the user numbered them.
fn choose(
    table: &mut Table,
    delimiter: u8,
    is_settled: bool,
    request: &Request,
    rows: &mut Rows,
) -> Result<[Option<Choice>; 3]> {
    table.label_row_names(is_settled, rows);
    let is_named = is_header(&table.labels) || request.options.columns.0[..2].iter().any(Option::is_some);
    if !is_named && request.wanted == Wanted::Points {
        table.check_unlabelled(delimiter, request.options, rows)?;
    }
    let choices = table.choose(request.options, request.wanted, rows)?;
    table.check_width(delimiter, rows)?;
    table.check_degrees(&choices, is_named, rows)?;
    if table.labels.is_empty() && request.wanted == Wanted::Points {
        table.warn_of_odd_first_row(rows);
    } else if !table.labels.is_empty() && !is_settled {
        table.check_labels_fit(&choices, delimiter, rows)?;
    }
    Ok(choices)
}

/// Declares the units that stand in the cells, in the labels, or in a row of their own below the header.
fn declare_units(
    table: &Table,
    choices: &[Option<Choice>; 3],
    in_cells: [Option<Unit>; 3],
    below_header: Option<&SampleLine>,
    rows: &mut Rows,
) -> Result<()> {
    let named = |axis: usize| {
        let column = choices[axis].filter(|choice| !choice.role.is_angle())?.column;
        // A column that the user chose may have any label, so each is read as that of a height.
        let unit = |text: &str| Label::of(&format!("z {text}"))?.unit;
        let below = below_header.and_then(|line| line.cells.get(column)).filter(|cell| cell.len() < 16);
        let own = table.labels.get(column).and_then(|label| unit(label).filter(|_| label.len() > 2));
        own.or_else(|| unit(&String::from_utf8_lossy(below?)))
    };
    let [x, y, z] = [0, 1, 2].map(|axis| in_cells[axis].or(named(axis)));
    let mut pairs = [(x, y), (x, named(0)), (y, named(1)), (z, named(2))].into_iter().filter_map(|(a, b)| a.zip(b));
    if let Some((a, b)) = pairs.find(|(a, b)| !are_alike(a.metres(), b.metres())) {
        let problem = format!("it names both {a} and {b} where there can be only one unit; correct its labels");
        return Err(rows.error(problem).because(Cause::Reference));
    }
    rows.declare_units(x.or(y), z);
    Ok(())
}

/// Whether a line has a coordinate in every column that is given by number.
fn fills(line: &SampleLine, given: &[&Column]) -> bool {
    given.iter().all(|column| match column {
        Column::Index(index) => line.cells.get(*index).is_some_and(|cell| number::is_coordinate(cell)),
        Column::Named(_) => true,
    })
}

/// The first line that has all the labels that are given, if those are several.
fn named_header(lines: &[SampleLine], given: &[&Column], delimiter: u8) -> Option<(u64, Vec<String>)> {
    let names: Vec<&String> =
        given.iter().filter_map(|column| if let Column::Named(name) = column { Some(name) } else { None }).collect();
    let mut headers = lines
        .iter()
        .filter(|line| names.len() > 1 && line.numbers < 2 && !line.is_comment)
        .map(|line| (line.number, labels_of(&line.cells, delimiter)));
    headers.find(|(_, labels)| names.iter().all(|name| labels.iter().any(|label| label.eq_ignore_ascii_case(name))))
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
                let has_row_names = |above: &SampleLine| {
                    above.cells.len() + 1 == line.cells.len()
                        && [above, line].iter().all(|it| it.text.starts_with(b"\""))
                };
                let unknown = above.filter(|above| {
                    above.numbers == 0 && !above.is_comment && (width(above) == width(line) || has_row_names(above))
                });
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
