//! Excel's workbooks, through calamine. The zipped kinds are streamed cell by cell, since its ranges hold every empty
//! cell too.

use super::package::{Package, attribute, is_set};
use super::{Book, Fault, MOST_SHEETS, Tab};
use crate::formats::entry::Request;
use crate::formats::text::{Promise, Sheet, Value};
use calamine::{Data, Reader, SheetType, SheetVisible, Xls, XlsError, XlsOptions, Xlsb, Xlsx, XlsxError};
use std::fs::File;
use std::io::{BufReader, Read, Seek};
use std::ops::Range;

pub(super) const BINARY_WORKBOOK: &str = "xl/workbook.bin";
const WORKBOOK: &str = "xl/workbook.xml";
/// A sheet is judged by this many of its filled cells.
const JUDGED_CELLS: usize = 20_000;
/// calamine unpacks all sheets of an xls file at once, with 32 bytes for every cell between the filled ones.
const MOST_XLS_CELLS: usize = 1 << 23;

/// The container of xls files, and of zipped workbooks that have a password.
pub(super) fn is_compound_file(head: &[u8]) -> bool {
    head.starts_with(b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1")
}

enum Kind {
    Xlsx {
        book: Xlsx<BufReader<File>>,
        package: Package,
        /// A program that cannot calculate wrote it, and such programs store 0 as the result of every formula.
        awaits_calculation: bool,
    },
    Xlsb(Xlsb<BufReader<File>>),
    Xls(Xls<BufReader<File>>),
}

struct Excel {
    kind: Kind,
    tabs: Vec<Tab>,
}

/// Another reader of a file, from its start. They share their place, so only one may be in use at a time.
fn again(file: &File) -> Result<BufReader<File>, Fault> {
    file.try_clone().and_then(|mut file| file.rewind().map(|()| BufReader::new(file))).map_err(Fault::damaged)
}

pub(super) fn open(file: File) -> Result<Box<dyn Book>, Fault> {
    let mut head = [0; 8];
    again(&file)?.read_exact(&mut head).map_err(Fault::damaged)?;
    let kind = if is_compound_file(&head) { open_compound(&file)? } else { open_zipped(&file)? };
    let sheets = match &kind {
        Kind::Xlsx { book, .. } => book.sheets_metadata(),
        Kind::Xlsb(book) => book.sheets_metadata(),
        Kind::Xls(book) => book.sheets_metadata(),
    };
    if sheets.len() > MOST_SHEETS {
        return Err(Fault::TooManySheets);
    }
    let tab =
        |sheet: &calamine::Sheet| Tab { name: sheet.name.clone(), is_hidden: sheet.visible != SheetVisible::Visible };
    let tabs = sheets.iter().filter(|sheet| sheet.typ == SheetType::WorkSheet).map(tab).collect();
    Ok(Box::new(Excel { kind, tabs }))
}

fn open_compound(file: &File) -> Result<Kind, Fault> {
    let mut options = XlsOptions::default();
    options.max_cells = MOST_XLS_CELLS;
    Xls::new_with_options(again(file)?, options).map(Kind::Xls).map_err(|error| match error {
        XlsError::Password => Fault::Password,
        XlsError::CellLimitExceeded { .. } => {
            Fault::Other("its sheets reach over too many cells; delete those far from the rest, or save it as xlsx")
        }
        _ if again(file).is_ok_and(|file| matches!(Xlsx::new(file), Err(XlsxError::Password))) => Fault::Password,
        // calamine does not export the type that would tell.
        XlsError::Cfb(error) if error.to_string().contains("'Workbook' not found") => {
            Fault::Other("it is a document or a drawing, and holds no workbook; export the points as CSV")
        }
        error => Fault::damaged(error),
    })
}

fn open_zipped(file: &File) -> Result<Kind, Fault> {
    let mut package = Package::open(again(file)?.into_inner())?;
    if package.has(BINARY_WORKBOOK) {
        return Xlsb::new(again(file)?).map(Kind::Xlsb).map_err(Fault::damaged);
    }
    let mut awaits_calculation = false;
    package.each(WORKBOOK, "calcPr", |element| awaits_calculation = is_set(element, "fullCalcOnLoad"))?;
    Ok(Kind::Xlsx { book: Xlsx::new(again(file)?).map_err(Fault::damaged)?, package, awaits_calculation })
}

fn put(sheet: &mut Sheet, (row, column): (u32, u32), value: Value) -> Result<(), Fault> {
    Ok(sheet.fill(row..row.saturating_add(1), column..column.saturating_add(1), value)?)
}

fn put_data(sheet: &mut Sheet, place: (u32, u32), data: &Data) -> Result<(), Fault> {
    match data {
        Data::Empty => Ok(()),
        Data::Int(number) => put(sheet, place, Value::Number(*number as f64)),
        Data::Float(number) => put(sheet, place, Value::Number(*number)),
        Data::String(text) => put(sheet, place, Value::Text(text)),
        Data::Bool(truth) => put(sheet, place, Value::Text(if *truth { "TRUE" } else { "FALSE" })),
        Data::DateTime(date) => put(sheet, place, Value::Date(&date.as_f64().to_string())),
        Data::DateTimeIso(date) | Data::DurationIso(date) => put(sheet, place, Value::Date(date)),
        Data::Error(error) => put(sheet, place, Value::Error(&error.to_string())),
    }
}

impl Excel {
    /// A sheet's first filled cells.
    fn cells(&mut self, tab: usize, most: usize) -> Result<Sheet, Fault> {
        let (name, mut sheet) = (&self.tabs[tab].name, Sheet::default());
        match &mut self.kind {
            Kind::Xlsx { book, awaits_calculation, .. } => {
                let mut cells = book.worksheet_cells_reader(name).map_err(Fault::damaged)?;
                while sheet.count() < most
                    && let Some(cell) = cells.next_cell_with_formula_metadata().map_err(Fault::damaged)?
                {
                    let data = Data::from(cell.value);
                    let has_no_result = data == Data::Empty || *awaits_calculation && data == Data::Float(0.0);
                    match cell.formula.is_some() && has_no_result {
                        true => put(&mut sheet, cell.pos, Value::Uncalculated)?,
                        false => put_data(&mut sheet, cell.pos, &data)?,
                    }
                }
            }
            Kind::Xlsb(book) => {
                let mut cells = book.worksheet_cells_reader(name).map_err(Fault::damaged)?;
                while sheet.count() < most
                    && let Some(cell) = cells.next_cell().map_err(Fault::damaged)?
                {
                    put_data(&mut sheet, cell.get_position(), &cell.get_value().clone().into())?;
                }
            }
            Kind::Xls(book) => {
                let range = book.worksheet_range(name).map_err(Fault::damaged)?;
                let (top, left) = range.start().unwrap_or_default();
                for (row, column, data) in range.used_cells().take(most) {
                    put_data(&mut sheet, (top + row as u32, left + column as u32), data)?;
                }
            }
        }
        Ok(sheet)
    }
}

/// The rows of an xlsx sheet that are hidden, by hand or by a filter. calamine does not tell.
fn hidden_rows(package: &mut Package, sheet: &str) -> Result<Vec<Range<u32>>, Fault> {
    let (mut id, mut target, mut hidden, mut number) = (None, None, Vec::new(), 0_u32);
    package.each(WORKBOOK, "sheet", |element| {
        if attribute(element, "name").as_deref() == Some(sheet) {
            id = attribute(element, "id");
        }
    })?;
    package.each("xl/_rels/workbook.xml.rels", "Relationship", |element| {
        if attribute(element, "Id") == id {
            target = attribute(element, "Target");
        }
    })?;
    let Some(target) = target else { return Ok(hidden) };
    let path = target.strip_prefix('/').map_or_else(|| format!("xl/{target}"), str::to_owned);
    package.each(&path, "row", |element| {
        number = attribute(element, "r").and_then(|it| it.parse().ok()).unwrap_or(number.saturating_add(1));
        hidden.extend(is_set(element, "hidden").then(|| number.saturating_sub(1)..number));
    })?;
    Ok(hidden)
}

impl Book for Excel {
    fn format(&self) -> &'static str {
        "Excel workbook"
    }

    fn tabs(&self) -> Vec<Tab> {
        self.tabs.clone()
    }

    fn promise(&mut self, tab: usize, request: &Request) -> Result<Promise, Fault> {
        Ok(self.cells(tab, JUDGED_CELLS)?.promise(request)?)
    }

    fn take(&mut self, tab: usize) -> Result<Sheet, Fault> {
        let mut sheet = self.cells(tab, usize::MAX)?;
        if let Kind::Xlsx { package, .. } = &mut self.kind {
            sheet.hidden_rows = hidden_rows(package, &self.tabs[tab].name)?;
        }
        Ok(sheet)
    }
}
