//! Reading a sheet as the text that it would be saved as, and judging from its start whether it holds coordinates.

use super::layout::Layout;
use super::sample::{SampleLine, is_header, labels_of};
use super::sheet::{MOST_COLUMNS, Sheet, TooLarge};
use super::{Request, SAMPLE, cells, dialect, read_body};
use crate::base::wording::counted;
use crate::base::{Cause, Failure, Result};
use crate::data::{Column, Decimal, ReadOptions, Rows};

/// Whether a sheet holds the coordinates that are wanted.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Promise {
    Empty,
    /// It has no row with enough numbers.
    Notes,
    /// It has too few such rows, lacks a column, or has labels that name no coordinates.
    Doubtful,
    Likely,
}

/// What a sheet's own cells settle. Its decimal mark is found later, since only the cells with text can show that.
fn sheet_options(sheet: &Sheet, options: &ReadOptions) -> ReadOptions {
    // A sheet is in memory anyway, and its rows are looked at again.
    let options = ReadOptions { drain: None, ..options.clone() };
    match sheet.is_pasted() {
        true => options,
        false => ReadOptions { delimiter: Some('\t'), decimal: Some(Decimal::Point), ..options },
    }
}

impl Sheet {
    pub fn promise(&mut self, request: &Request) -> std::result::Result<Promise, TooLarge> {
        let (text, options) = (self.as_text()?, sheet_options(self, request.options));
        let sample = &text[..text.len().min(SAMPLE)];
        let (texts, needed) = (Vec::from_iter(cells::lines(sample)), request.wanted.axes().len());
        let delimiter = options.delimiter.map_or_else(|| dialect::find_delimiter(&texts, needed), |c| c as u8);
        let lines: Vec<SampleLine> = texts.iter().filter_map(|text| SampleLine::new(0, text, delimiter)).collect();
        let is_full = |line: &SampleLine| !line.is_comment && line.numbers >= needed;
        let names_axes = |line: &SampleLine| line.numbers < 2 && is_header(&labels_of(&line.cells, delimiter));
        let has_header = lines.iter().rev().skip(1).any(names_axes);
        let Some(first) = lines.iter().position(is_full) else {
            let promise = if has_header { Promise::Doubtful } else { Promise::Notes };
            return Ok(if lines.is_empty() { Promise::Empty } else { promise });
        };
        let filled = |line: &SampleLine| line.cells.iter().filter(|cell| !cell.is_empty()).count();
        let has_labels = lines[..first].last().is_some_and(|above| above.numbers == 0 && filled(above) >= needed);
        let is_chosen = options.columns.0[..2].iter().any(Option::is_some);
        let layout = Layout::of(sample, &options, request.wanted, &mut Rows::default());
        let lacks_column = layout.is_err_and(|error| matches!(error.why(), Cause::MissingColumn { .. }));
        let has_enough = lines.iter().filter(|line| is_full(line)).count() >= needed;
        let is_likely = has_enough && !lacks_column && (has_header || is_chosen || !has_labels);
        Ok(if is_likely { Promise::Likely } else { Promise::Doubtful })
    }

    /// Its rows, numbered as its program shows them. `format` is its file's format in words.
    pub fn read(mut self, name: &str, format: &str, request: &Request) -> Result<Rows> {
        let mut rows = Rows::named(name);
        rows.summary.format = format.into();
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
        self.warn_of_the_unseen(&mut rows, request.options);
        Ok(rows)
    }

    fn read_into(&mut self, rows: &mut Rows, request: &Request) -> Result<()> {
        let text = self.as_text().map_err(|TooLarge| rows.error(TooLarge::problem()))?;
        let (sample, options) = (&text[..text.len().min(SAMPLE)], sheet_options(self, request.options));
        let Some(mut layout) = Layout::of(sample, &options, request.wanted, rows)? else { return Ok(()) };
        if self.is_pasted() {
            rows.summary.format += &format!(", with text in one column, {}", layout.dialect);
        } else if request.options.decimal.is_some() {
            layout.dialect.decimal = request.options.decimal;
        } else {
            let is_chosen = |column| layout.choices.iter().flatten().any(|choice| choice.column == column);
            let cells = self.texts().filter(|&(line, column, _)| line > layout.preamble && is_chosen(column));
            let decimal = dialect::find_decimal(cells.map(|(line, _, cell)| (line, cell)), b'\t', rows)?;
            layout.dialect.decimal = decimal;
        }
        read_body(&text[..], Some(text.len() as u64), &layout, &options, rows)
    }

    /// Warns of what someone who looks at the sheet would not expect.
    fn warn_of_the_unseen(&mut self, rows: &mut Rows, options: &ReadOptions) {
        self.hidden_rows.sort_by_key(|range| range.start);
        let is_hidden = |line: &u64| {
            let before = &self.hidden_rows[..self.hidden_rows.partition_point(|it| u64::from(it.start) < *line)];
            before.last().is_some_and(|range| *line <= u64::from(range.end))
        };
        let hidden: Vec<u64> = (0..rows.points.len()).map(|row| rows.numbering.line(row)).filter(is_hidden).collect();
        if let Some(first) = hidden.first() {
            let count = counted(hidden.len() as u64, "hidden or filtered row");
            rows.warn(Cause::BadContent, format!("used {count}, from line {first}; delete those that are not wanted"));
        }
        if self.far_cells > 0 {
            let remark = format!("left out {} beyond column {MOST_COLUMNS}", counted(self.far_cells, "cell"));
            rows.warn(Cause::LeftOut { count: self.far_cells }, remark);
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
