//! Workbooks. A sheet's cells go through the text reader, and this module chooses the sheet.
//!
//! That is the first visible one that is likely to hold coordinates, judged by its start. What is wrong with that sheet
//! is an error: no later one takes its place.

mod excel;
mod ods;
mod package;

use super::Input;
use super::entry::{Entry, Request};
use super::text::{Promise, Sheet, TooLarge};
use crate::base::{self, Cause, Failure};
use crate::data::{Layer, listed, shown};
use std::fmt::Display;
use std::panic::{AssertUnwindSafe, catch_unwind};

const WORKBOOK: Entry = Entry { has_columns: true, is_table: true, ..Entry::NOTHING };

pub(super) const EXCEL: Entry = Entry {
    name: "Excel",
    extensions: &["xlsx", "xlsm", "xlsb", "xls"],
    recognise: excel::is_compound_file,
    members: &["xl/workbook.xml", excel::BINARY_WORKBOOK],
    read_points: Some(|input, request| read(input, excel::open, request)),
    read_lines: Some(|input, request| read(input, excel::open, request)),
    ..WORKBOOK
};

pub(super) const ODS: Entry = Entry {
    name: "ODS",
    extensions: &["ods"],
    members: &["application/vnd.oasis.opendocument.spreadsheet"],
    read_points: Some(|input, request| read(input, ods::open, request)),
    read_lines: Some(|input, request| read(input, ods::open, request)),
    ..WORKBOOK
};

/// Each costs time to judge. A workbook with a sheet for each cross-section has some hundreds.
const MOST_SHEETS: usize = 4096;

/// A sheet, as its workbook lists it.
#[derive(Clone)]
struct Tab {
    name: String,
    is_hidden: bool,
}

/// An opened workbook.
trait Book {
    /// Its format in words.
    fn format(&self) -> &'static str;
    fn tabs(&self) -> Vec<Tab>;
    /// What a sheet is likely to hold.
    fn promise(&mut self, tab: usize, request: &Request) -> Result<Promise, Fault>;
    /// All of a sheet. It can be taken only once.
    fn take(&mut self, tab: usize) -> Result<Sheet, Fault>;
}

/// Why a workbook cannot be read.
enum Fault {
    Password,
    TooLarge,
    TooManySheets,
    Damaged(String),
    /// The cause and the remedy.
    Other(&'static str),
}

impl Fault {
    fn damaged(error: impl Display) -> Self {
        Self::Damaged(error.to_string().replace(char::is_control, " ").chars().take(200).collect())
    }

    fn in_file(self, file: &str) -> Failure {
        let problem = match self {
            Self::Password => "it is a workbook with a password; save a copy without one".into(),
            Self::TooLarge => TooLarge::problem(),
            Self::TooManySheets => format!("it has more than {MOST_SHEETS} sheets; save those that are needed apart"),
            Self::Damaged(how) => {
                format!("it is a workbook that is cut short or damaged ({how}); fetch or save it again")
            }
            Self::Other(problem) => problem.into(),
        };
        Failure::in_file(file, problem)
    }
}

impl From<TooLarge> for Fault {
    fn from(_: TooLarge) -> Self {
        Self::TooLarge
    }
}

type Opener = fn(std::fs::File) -> Result<Box<dyn Book>, Fault>;

fn read(input: Input, open: Opener, request: &Request) -> base::Result<Vec<Layer>> {
    let (name, file) = (input.name().to_owned(), input.into_file()?);
    let layers = || layers(&name, open(file).map_err(|fault| fault.in_file(&name))?.as_mut(), request);
    // calamine panics on some damaged records.
    catch_unwind(AssertUnwindSafe(layers)).unwrap_or_else(|_| Err(Fault::damaged("a bad record").in_file(&name)))
}

fn layers(file: &str, book: &mut dyn Book, request: &Request) -> base::Result<Vec<Layer>> {
    let tabs = book.tabs();
    let mut layers: Vec<Layer> = tabs.iter().map(|tab| Layer::unread(file, &tab.name)).collect();
    let read_sheet = |book: &mut dyn Book, n: usize| -> base::Result<Layer> {
        let name = tabs[n].name.clone();
        let own = if tabs.len() > 1 { format!("{file}#{}", name.replace(char::is_control, " ")) } else { file.into() };
        let rows = book.take(n).map_err(|fault| fault.in_file(&own))?.read(&own, book.format(), request)?;
        Ok(Layer { name, is_hidden: tabs[n].is_hidden, ..rows.into() })
    };
    if !request.names.is_empty() {
        for n in (0..tabs.len()).filter(|&n| request.names.includes(&tabs[n].name)) {
            layers[n] = read_sheet(book, n)?;
        }
        return Ok(layers);
    }
    let promise = |n: usize| if tabs[n].is_hidden { Ok(Promise::Empty) } else { book.promise(n, request) };
    let promises: Vec<Promise> =
        (0..tabs.len()).map(promise).collect::<Result<_, _>>().map_err(|it| it.in_file(file))?;
    let best = promises.iter().copied().max().filter(|&best| best > Promise::Empty);
    let Some(chosen) = promises.iter().position(|&promise| Some(promise) == best) else {
        return Err(
            with_sheets(Failure::in_file(file, "no visible sheet holds anything"), &tabs).because(Cause::NoArea)
        );
    };
    let is_sure = best == Some(Promise::Likely) || tabs.len() == 1;
    layers[chosen] =
        read_sheet(book, chosen).map_err(|error| if is_sure { error } else { with_sheets(error, &tabs) })?;
    let is_rival =
        |&n: &usize| n != chosen && promises[n] >= Promise::Doubtful && (n < chosen || Some(promises[n]) == best);
    let rivals: Vec<String> = (0..tabs.len()).filter(is_rival).map(|n| shown(&tabs[n].name)).collect();
    if !rivals.is_empty() {
        let cause = Cause::LeftOut { count: rivals.len() as u64 };
        let remark = format!(
            "only this sheet is used, though {} may hold coordinates too; #NAME,NAME after the file's name chooses sheets",
            listed(rivals)
        );
        layers[chosen].rows.warn(cause, remark);
    }
    Ok(layers)
}

/// Adds the sheets that there are to choose from.
fn with_sheets(error: Failure, tabs: &[Tab]) -> Failure {
    let names = listed(tabs.iter().map(|tab| shown(&tab.name) + if tab.is_hidden { " (hidden)" } else { "" }));
    if tabs.is_empty() {
        error
    } else {
        error.and(&format!("#NAME after the file's name chooses among its sheets: {names}"))
    }
}
