//! Workbooks. A sheet's cells go through the text reader, and this module chooses the sheet.
//!
//! That is the first visible one that is likely to hold coordinates, judged by its start. What is wrong with that sheet
//! is an error: no later one takes its place.

mod excel;
mod ods;
mod package;

use super::Input;
use super::entry::{FormatDescriptor, ReadRequest};
use super::text::{Suitability, TooLarge, Worksheet};
use crate::base::{self, Cause, Failure};
use crate::data::{Layer, comma_list, printable_name};
use std::fmt::Display;
use std::panic::{AssertUnwindSafe, catch_unwind};

const WORKBOOK: FormatDescriptor = FormatDescriptor { has_columns: true, is_table: true, ..FormatDescriptor::DEFAULT };

pub(super) const EXCEL: FormatDescriptor = FormatDescriptor {
    name: "Excel",
    extensions: &["xlsx", "xlsm", "xlsb", "xls"],
    recognise: excel::is_compound_file,
    archive_members: &["xl/workbook.xml", excel::BINARY_WORKBOOK],
    read_points: Some(|input, request| read(input, excel::open, request)),
    read_lines: Some(|input, request| read(input, excel::open, request)),
    ..WORKBOOK
};

pub(super) const ODS: FormatDescriptor = FormatDescriptor {
    name: "ODS",
    extensions: &["ods"],
    archive_members: &["application/vnd.oasis.opendocument.spreadsheet"],
    read_points: Some(|input, request| read(input, ods::open, request)),
    read_lines: Some(|input, request| read(input, ods::open, request)),
    ..WORKBOOK
};

/// Each costs time to judge. A workbook with a sheet for each cross-section has some hundreds.
const MAX_SHEETS: usize = 4096;

/// A sheet, as its workbook lists it.
#[derive(Clone)]
struct SheetInfo {
    name: String,
    is_hidden: bool,
}

/// An opened workbook.
trait Workbook {
    /// Its format in words.
    fn format(&self) -> &'static str;
    fn sheet_list(&self) -> Vec<SheetInfo>;
    /// What a sheet is likely to hold.
    fn suitability(&mut self, index: usize, request: &ReadRequest) -> Result<Suitability, WorkbookError>;
    /// All of a sheet. It can be taken only once.
    fn take_sheet(&mut self, index: usize) -> Result<Worksheet, WorkbookError>;
}

/// Why a workbook cannot be read.
enum WorkbookError {
    Password,
    TooLarge,
    TooManySheets,
    Damaged(String),
    /// The cause and the remedy.
    Other(&'static str),
}

impl WorkbookError {
    fn damaged(error: impl Display) -> Self {
        Self::Damaged(error.to_string().replace(char::is_control, " ").chars().take(200).collect())
    }

    fn in_file(self, file: &str) -> Failure {
        let problem = match self {
            Self::Password => "it is a workbook with a password; save a copy without one".into(),
            Self::TooLarge => TooLarge::problem(),
            Self::TooManySheets => format!("it has more than {MAX_SHEETS} sheets; save those that are needed apart"),
            Self::Damaged(how) => {
                format!("it is a workbook that is cut short or damaged ({how}); fetch or save it again")
            }
            Self::Other(problem) => problem.into(),
        };
        Failure::in_file(file, problem)
    }
}

impl From<TooLarge> for WorkbookError {
    fn from(_: TooLarge) -> Self {
        Self::TooLarge
    }
}

type Opener = fn(std::fs::File) -> Result<Box<dyn Workbook>, WorkbookError>;

fn read(input: Input, open: Opener, request: &ReadRequest) -> base::Result<Vec<Layer>> {
    let name = input.name().to_owned();
    let file = input.into_file()?;
    let open_and_read = || {
        let mut book = open(file).map_err(|error| error.in_file(&name))?;
        read_sheets(&name, book.as_mut(), request)
    };
    // calamine panics on some damaged records.
    catch_unwind(AssertUnwindSafe(open_and_read))
        .unwrap_or_else(|_| Err(WorkbookError::damaged("a bad record").in_file(&name)))
}

/// A layer for each sheet. Only those that are named are read, or else the most suitable one.
fn read_sheets(file: &str, book: &mut dyn Workbook, request: &ReadRequest) -> base::Result<Vec<Layer>> {
    let sheet_list = book.sheet_list();
    let mut layers: Vec<Layer> = sheet_list.iter().map(|sheet| Layer::unread(file, &sheet.name)).collect();
    let read_sheet = |book: &mut dyn Workbook, index: usize| -> base::Result<Layer> {
        let name = sheet_list[index].name.clone();
        let sheet_name =
            if sheet_list.len() > 1 { format!("{file}#{}", name.replace(char::is_control, " ")) } else { file.into() };
        let rows = book.take_sheet(index).map_err(|error| error.in_file(&sheet_name))?.read(
            &sheet_name,
            book.format(),
            request,
        )?;
        Ok(Layer { name, is_hidden: sheet_list[index].is_hidden, ..rows.into() })
    };
    if !request.names.is_empty() {
        for index in (0..sheet_list.len()).filter(|&index| request.names.includes(&sheet_list[index].name)) {
            layers[index] = read_sheet(book, index)?;
        }
        return Ok(layers);
    }
    let suitability = |index: usize| {
        if sheet_list[index].is_hidden { Ok(Suitability::Empty) } else { book.suitability(index, request) }
    };
    let suitabilities: Vec<Suitability> =
        (0..sheet_list.len()).map(suitability).collect::<Result<_, _>>().map_err(|error| error.in_file(file))?;
    let best = suitabilities.iter().copied().max().filter(|&best| best > Suitability::Empty);
    let Some(chosen) = suitabilities.iter().position(|&suitability| Some(suitability) == best) else {
        return Err(with_sheet_names(Failure::in_file(file, "no visible sheet holds anything"), &sheet_list)
            .because(Cause::NoArea));
    };
    let is_sure = best == Some(Suitability::Likely) || sheet_list.len() == 1;
    layers[chosen] =
        read_sheet(book, chosen).map_err(|error| if is_sure { error } else { with_sheet_names(error, &sheet_list) })?;
    // An earlier sheet is mentioned even if it is less suitable, since the user may expect the first to be read.
    let is_alternative = |&index: &usize| {
        index != chosen
            && suitabilities[index] >= Suitability::Doubtful
            && (index < chosen || Some(suitabilities[index]) == best)
    };
    let alternatives: Vec<String> =
        (0..sheet_list.len()).filter(is_alternative).map(|index| printable_name(&sheet_list[index].name)).collect();
    if !alternatives.is_empty() {
        let cause = Cause::LeftOut { count: alternatives.len() as u64 };
        let remark = format!(
            "only this sheet is used, though {} may hold coordinates too; #NAME,NAME after the file's name chooses sheets",
            comma_list(alternatives)
        );
        layers[chosen].table.warn(cause, remark);
    }
    Ok(layers)
}

/// Adds the sheets that there are to choose from.
fn with_sheet_names(error: Failure, sheet_list: &[SheetInfo]) -> Failure {
    let names = comma_list(
        sheet_list.iter().map(|sheet| printable_name(&sheet.name) + if sheet.is_hidden { " (hidden)" } else { "" }),
    );
    if sheet_list.is_empty() {
        error
    } else {
        error.and(format!("#NAME after the file's name chooses among its sheets: {names}"))
    }
}
