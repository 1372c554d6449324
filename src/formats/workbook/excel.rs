//! Excel's workbooks, through calamine. The zipped kinds are streamed cell by cell, since its ranges hold every empty
//! cell too.

use super::package::{Package, attribute, is_set};
use super::{MAX_SHEETS, SheetInfo, Workbook, WorkbookError};
use crate::formats::entry::ReadRequest;
use crate::formats::text::{SheetValue, Suitability, Worksheet};
use calamine::{Data, Reader, SheetType, SheetVisible, Xls, XlsError, XlsOptions, Xlsb, Xlsx, XlsxError};
use std::fs::File;
use std::io::{BufReader, Read, Seek};
use std::ops::Range;

pub(super) const BINARY_WORKBOOK: &str = "xl/workbook.bin";
const WORKBOOK: &str = "xl/workbook.xml";
/// A sheet is judged by this many of its filled cells.
const JUDGED_CELLS: usize = 20_000;
/// calamine unpacks all sheets of an xls file at once, with 32 bytes for every cell between the filled ones.
const MAX_XLS_CELLS: usize = 1 << 23;

/// The container of xls files, and of zipped workbooks that have a password.
pub(super) fn is_compound_file(head: &[u8]) -> bool {
    head.starts_with(b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1")
}

enum Container {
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
    container: Container,
    sheet_list: Vec<SheetInfo>,
}

/// Another reader of a file, from its start. They share their offset, so only one may be in use at a time.
fn rewound(file: &File) -> Result<BufReader<File>, WorkbookError> {
    file.try_clone().and_then(|mut file| file.rewind().map(|()| BufReader::new(file))).map_err(WorkbookError::damaged)
}

pub(super) fn open(file: File) -> Result<Box<dyn Workbook>, WorkbookError> {
    let mut head = [0; 8];
    rewound(&file)?.read_exact(&mut head).map_err(WorkbookError::damaged)?;
    let container = if is_compound_file(&head) { open_compound(&file)? } else { open_zipped(&file)? };
    let sheets = match &container {
        Container::Xlsx { book, .. } => book.sheets_metadata(),
        Container::Xlsb(book) => book.sheets_metadata(),
        Container::Xls(book) => book.sheets_metadata(),
    };
    if sheets.len() > MAX_SHEETS {
        return Err(WorkbookError::TooManySheets);
    }
    let info = |sheet: &calamine::Sheet| SheetInfo {
        name: sheet.name.clone(),
        is_hidden: sheet.visible != SheetVisible::Visible,
    };
    let sheet_list = sheets.iter().filter(|sheet| sheet.typ == SheetType::WorkSheet).map(info).collect();
    Ok(Box::new(Excel { container, sheet_list }))
}

fn open_compound(file: &File) -> Result<Container, WorkbookError> {
    let mut options = XlsOptions::default();
    options.max_cells = MAX_XLS_CELLS;
    Xls::new_with_options(rewound(file)?, options).map(Container::Xls).map_err(|error| match error {
        XlsError::Password => WorkbookError::Password,
        XlsError::CellLimitExceeded { .. } => WorkbookError::Other(
            "its sheets reach over too many cells; delete those far from the rest, or save it as xlsx",
        ),
        _ if rewound(file).is_ok_and(|file| matches!(Xlsx::new(file), Err(XlsxError::Password))) => {
            WorkbookError::Password
        }
        // calamine does not export the type that would tell.
        XlsError::Cfb(error) if error.to_string().contains("'Workbook' not found") => {
            WorkbookError::Other("it is a document or a drawing, and holds no workbook; export the points as CSV")
        }
        error => WorkbookError::damaged(error),
    })
}

fn open_zipped(file: &File) -> Result<Container, WorkbookError> {
    let mut package = Package::open(rewound(file)?.into_inner())?;
    if package.has(BINARY_WORKBOOK) {
        return Xlsb::new(rewound(file)?).map(Container::Xlsb).map_err(WorkbookError::damaged);
    }
    let mut awaits_calculation = false;
    package.for_each_element(WORKBOOK, "calcPr", |element| awaits_calculation = is_set(element, "fullCalcOnLoad"))?;
    Ok(Container::Xlsx {
        book: Xlsx::new(rewound(file)?).map_err(WorkbookError::damaged)?,
        package,
        awaits_calculation,
    })
}

fn set_cell(sheet: &mut Worksheet, (row, column): (u32, u32), value: SheetValue) -> Result<(), WorkbookError> {
    Ok(sheet.fill(row..row.saturating_add(1), column..column.saturating_add(1), value)?)
}

fn set_cell_from(sheet: &mut Worksheet, position: (u32, u32), data: &Data) -> Result<(), WorkbookError> {
    match data {
        Data::Empty => Ok(()),
        Data::Int(number) => set_cell(sheet, position, SheetValue::Number(*number as f64)),
        Data::Float(number) => set_cell(sheet, position, SheetValue::Number(*number)),
        Data::String(text) => set_cell(sheet, position, SheetValue::Text(text)),
        Data::Bool(truth) => set_cell(sheet, position, SheetValue::Text(if *truth { "TRUE" } else { "FALSE" })),
        Data::DateTime(date) => set_cell(sheet, position, SheetValue::Date(&date.as_f64().to_string())),
        Data::DateTimeIso(date) | Data::DurationIso(date) => set_cell(sheet, position, SheetValue::Date(date)),
        Data::Error(error) => set_cell(sheet, position, SheetValue::Error(&error.to_string())),
    }
}

impl Excel {
    /// A sheet's first filled cells.
    fn cells(&mut self, index: usize, max_cells: usize) -> Result<Worksheet, WorkbookError> {
        let name = &self.sheet_list[index].name;
        let mut sheet = Worksheet::default();
        match &mut self.container {
            Container::Xlsx { book, awaits_calculation, .. } => {
                let mut cells = book.worksheet_cells_reader(name).map_err(WorkbookError::damaged)?;
                while sheet.count() < max_cells
                    && let Some(cell) = cells.next_cell_with_formula_metadata().map_err(WorkbookError::damaged)?
                {
                    let data = Data::from(cell.value);
                    let has_no_result = data == Data::Empty || *awaits_calculation && data == Data::Float(0.0);
                    if cell.formula.is_some() && has_no_result {
                        set_cell(&mut sheet, cell.pos, SheetValue::Uncalculated)?;
                    } else {
                        set_cell_from(&mut sheet, cell.pos, &data)?;
                    }
                }
            }
            Container::Xlsb(book) => {
                let mut cells = book.worksheet_cells_reader(name).map_err(WorkbookError::damaged)?;
                while sheet.count() < max_cells
                    && let Some(cell) = cells.next_cell().map_err(WorkbookError::damaged)?
                {
                    set_cell_from(&mut sheet, cell.get_position(), &cell.get_value().clone().into())?;
                }
            }
            Container::Xls(book) => {
                let range = book.worksheet_range(name).map_err(WorkbookError::damaged)?;
                let (top, left) = range.start().unwrap_or_default();
                for (row, column, data) in range.used_cells().take(max_cells) {
                    set_cell_from(&mut sheet, (top + row as u32, left + column as u32), data)?;
                }
            }
        }
        Ok(sheet)
    }
}

/// The rows of an xlsx sheet that are hidden, by hand or by a filter. calamine does not tell.
fn hidden_rows(package: &mut Package, sheet: &str) -> Result<Vec<Range<u32>>, WorkbookError> {
    // The workbook gives the sheet a relationship's id, and that relationship gives the path of its XML.
    let mut id = None;
    package.for_each_element(WORKBOOK, "sheet", |element| {
        if attribute(element, "name").as_deref() == Some(sheet) {
            id = attribute(element, "id");
        }
    })?;
    let mut target = None;
    package.for_each_element("xl/_rels/workbook.xml.rels", "Relationship", |element| {
        if attribute(element, "Id") == id {
            target = attribute(element, "Target");
        }
    })?;
    let Some(target) = target else { return Ok(Vec::new()) };
    let path = target.strip_prefix('/').map_or_else(|| format!("xl/{target}"), str::to_owned);
    let mut hidden = Vec::new();
    let mut number = 0_u32;
    package.for_each_element(&path, "row", |element| {
        number = attribute(element, "r").and_then(|text| text.parse().ok()).unwrap_or(number.saturating_add(1));
        if is_set(element, "hidden") {
            hidden.push(number.saturating_sub(1)..number);
        }
    })?;
    Ok(hidden)
}

impl Workbook for Excel {
    fn format(&self) -> &'static str {
        "Excel workbook"
    }

    fn sheet_list(&self) -> Vec<SheetInfo> {
        self.sheet_list.clone()
    }

    fn suitability(&mut self, index: usize, request: &ReadRequest) -> Result<Suitability, WorkbookError> {
        Ok(self.cells(index, JUDGED_CELLS)?.suitability(request)?)
    }

    fn take_sheet(&mut self, index: usize) -> Result<Worksheet, WorkbookError> {
        let mut sheet = self.cells(index, usize::MAX)?;
        if let Container::Xlsx { package, .. } = &mut self.container {
            sheet.hidden_rows = hidden_rows(package, &self.sheet_list[index].name)?;
        }
        Ok(sheet)
    }
}
