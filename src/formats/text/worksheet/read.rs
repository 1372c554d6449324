//! Reading a sheet as the text that it would be saved as, and judging from its start whether it holds coordinates.

use super::{MAX_COLUMNS, TooLarge, Worksheet};
use crate::base::wording::counted;
use crate::base::{Cause, Failure, Result};
use crate::data::{Column, Decimal, PointTable, ReadOptions, RowFormat};
use crate::formats::entry::ReadRequest;
use crate::formats::text::header::{is_header, labels_of};
use crate::formats::text::layout::{Layout, SampleLine, dialect};
use crate::formats::text::{SAMPLE_BYTES, body, cells};

/// Whether a sheet holds the coordinates that are wanted, from the least likely to the most.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Suitability {
    Empty,
    /// It has no row with enough numbers.
    Notes,
    /// It has too few such rows, lacks a column, or has labels that name no coordinates.
    Doubtful,
    Likely,
}

/// The options for reading a sheet as text. Its own decimal mark is found later, from the cells that hold text.
fn sheet_options(sheet: &Worksheet, options: &ReadOptions) -> ReadOptions {
    // A sheet is in memory anyway, and its rows are looked at again.
    let options = ReadOptions { sink: None, ..options.clone() };
    if sheet.is_pasted() {
        options
    } else {
        ReadOptions { delimiter: Some('\t'), decimal: Some(Decimal::Point), ..options }
    }
}

impl Worksheet {
    pub fn suitability(&mut self, request: &ReadRequest) -> std::result::Result<Suitability, TooLarge> {
        let text = self.spell_as_text()?;
        let options = sheet_options(self, request.options);
        let sample = &text[..text.len().min(SAMPLE_BYTES)];
        let texts: Vec<&[u8]> = cells::lines(sample).collect();
        let needed = request.wanted.axes().len();
        let delimiter = dialect::delimiter(&texts, &options, request.wanted);
        let lines: Vec<SampleLine> = texts.iter().filter_map(|text| SampleLine::split(0, text, delimiter)).collect();
        let is_full = |line: &SampleLine| !line.is_comment && line.coordinate_count >= needed;
        let names_axes = |line: &SampleLine| line.coordinate_count < 2 && is_header(&labels_of(&line.cells, delimiter));
        // A header counts only if something follows it.
        let has_header = lines.iter().rev().skip(1).any(names_axes);
        let Some(first) = lines.iter().position(is_full) else {
            let suitability = if has_header { Suitability::Doubtful } else { Suitability::Notes };
            return Ok(if lines.is_empty() { Suitability::Empty } else { suitability });
        };
        let filled = |line: &SampleLine| line.cells.iter().filter(|cell| !cell.is_empty()).count();
        let has_labels =
            lines[..first].last().is_some_and(|above| above.coordinate_count == 0 && filled(above) >= needed);
        let is_chosen = options.columns.0[..2].iter().any(Option::is_some);
        let layout = Layout::detect(sample, &options, request.wanted, &mut PointTable::default());
        let lacks_column = layout.is_err_and(|error| matches!(error.why(), Cause::MissingColumn { .. }));
        let has_enough = lines.iter().filter(|line| is_full(line)).count() >= needed;
        let is_likely = has_enough && !lacks_column && (has_header || is_chosen || !has_labels);
        Ok(if is_likely { Suitability::Likely } else { Suitability::Doubtful })
    }

    /// Its rows, numbered as its program shows them. `format` is its file's format in words.
    pub fn read(mut self, name: &str, format: &str, request: &ReadRequest) -> Result<PointTable> {
        let mut rows = PointTable::named(name);
        rows.summary.format = format.into();
        rows.summary.row_format = RowFormat::Cells;
        let outcome = self.read_into(&mut rows, request);
        let uncalculated = format!(
            "no result is stored for {}; open the workbook in a spreadsheet program, and save it again",
            counted(self.uncalculated, "formula")
        );
        match outcome {
            _ if self.uncalculated == 0 => outcome?,
            Err(error) => return Err(error.and(&uncalculated)),
            Ok(()) if rows.points.is_empty() => return Err(Failure::in_file(name, uncalculated)),
            Ok(()) => rows.warn(Cause::BadContent, uncalculated),
        }
        self.warn_of_surprises(&mut rows, request.options);
        Ok(rows)
    }

    fn read_into(&mut self, rows: &mut PointTable, request: &ReadRequest) -> Result<()> {
        let text = self.spell_as_text().map_err(|TooLarge| rows.error(TooLarge::problem()))?;
        let sample = &text[..text.len().min(SAMPLE_BYTES)];
        let options = sheet_options(self, request.options);
        let Some(mut layout) = Layout::detect(sample, &options, request.wanted, rows)? else { return Ok(()) };
        if self.is_pasted() {
            rows.summary.format += &format!(", with text in one column, {}", layout.dialect);
        } else if request.options.decimal.is_some() {
            layout.dialect.decimal = request.options.decimal;
        } else {
            let cells =
                self.texts().filter(|&(line, column, _)| line > layout.preamble && layout.schema.mapping.uses(column));
            let decimal = dialect::find_decimal(cells.map(|(line, _, cell)| (line, cell)), b'\t', rows)?;
            layout.dialect.decimal = decimal;
        }
        body::read(&text[..], Some(text.len() as u64), &layout, &options, rows)
    }

    /// Warns of what someone who looks at the sheet would not expect.
    fn warn_of_surprises(&mut self, rows: &mut PointTable, options: &ReadOptions) {
        self.hidden_rows.sort_by_key(|range| range.start);
        let is_hidden = |line: &u64| {
            let before = &self.hidden_rows[..self.hidden_rows.partition_point(|range| u64::from(range.start) < *line)];
            before.last().is_some_and(|range| *line <= u64::from(range.end))
        };
        let hidden: Vec<u64> =
            (0..rows.points.len()).map(|row| rows.line_numbers.of_row(row)).filter(is_hidden).collect();
        if let Some(first) = hidden.first() {
            let count = counted(hidden.len() as u64, "hidden or filtered row");
            rows.warn(Cause::BadContent, format!("used {count}, from line {first}; delete those that are not wanted"));
        }
        if self.cells_beyond_limit > 0 {
            let remark = format!("left out {} beyond column {MAX_COLUMNS}", counted(self.cells_beyond_limit, "cell"));
            rows.warn(Cause::LeftOut { count: self.cells_beyond_limit }, remark);
        }
        let margin = self.columns().start;
        let is_by_number = options.columns.0.iter().flatten().any(|(_, column)| matches!(column, Column::Index(_)));
        if is_by_number && margin > 0 && !self.is_pasted() {
            let empty = counted(margin as u64, "empty column");
            let remark = format!("columns are counted from A, so with the {empty} before its table");
            rows.warn(Cause::AmbiguousColumns { choices: Vec::new() }, remark);
        }
    }
}
