//! OpenDocument workbooks, streamed from their `content.xml`.
//!
//! calamine would keep every empty cell between the filled ones, up to gigabytes for a file of a few kilobytes. Here a
//! run of empty rows or cells only moves a counter.

use super::package::{Package, attribute};
use super::{MAX_SHEETS, SheetInfo, Workbook, WorkbookError};
use crate::formats::entry::ReadRequest;
use crate::formats::text::{MAX_CELLS, SheetValue, Suitability, Worksheet};
use quick_xml::escape::resolve_xml_entity;
use quick_xml::events::{BytesStart, Event};
use std::collections::HashSet;
use std::fs::File;
use std::ops::Range;

#[derive(Default)]
struct Ods {
    sheet_list: Vec<SheetInfo>,
    sheets: Vec<Worksheet>,
}

impl Workbook for Ods {
    fn format(&self) -> &'static str {
        "OpenDocument workbook"
    }

    fn sheet_list(&self) -> Vec<SheetInfo> {
        self.sheet_list.clone()
    }

    fn suitability(&mut self, index: usize, request: &ReadRequest) -> Result<Suitability, WorkbookError> {
        Ok(self.sheets[index].suitability(request)?)
    }

    fn take_sheet(&mut self, index: usize) -> Result<Worksheet, WorkbookError> {
        Ok(std::mem::take(&mut self.sheets[index]))
    }
}

pub(super) fn open(file: File) -> Result<Box<dyn Workbook>, WorkbookError> {
    let mut package = Package::open(file)?;
    let mut is_encrypted = false;
    package.for_each_element("META-INF/manifest.xml", "encryption-data", |_| is_encrypted = true)?;
    if is_encrypted {
        return Err(WorkbookError::Password);
    }
    let mut parser = Parser::default();
    package.for_each_event("content.xml", |event| parser.handle(event))?;
    Ok(Box::new(parser.book))
}

/// A cell whose end has not come yet.
struct OpenCell {
    /// Its element, with the attributes that give its value.
    element: BytesStart<'static>,
    text: String,
    /// The elements that are open within it.
    depth: usize,
    /// Whether the outermost of those is a paragraph, and not a comment or a drawing.
    is_in_paragraph: bool,
}

#[derive(Default)]
struct Parser {
    book: Ods,
    /// The style that is being defined, and those that hide a sheet.
    style: Option<String>,
    hiding_styles: HashSet<String>,
    sheet: Worksheet,
    /// The filled cells of the sheets before it.
    earlier_cells: usize,
    /// The rows that the current row's element stands for.
    rows: Range<u32>,
    column: u32,
    cell: Option<OpenCell>,
}

/// The rows or columns that an element stands for.
fn span(element: &BytesStart, repeats: &str, first: u32) -> Result<Range<u32>, WorkbookError> {
    let count =
        attribute(element, repeats).map_or(Ok(1), |count| count.trim().parse()).map_err(WorkbookError::damaged)?;
    Ok(first..first.saturating_add(count))
}

impl Parser {
    fn handle(&mut self, event: Event) -> Result<(), WorkbookError> {
        match (event, &mut self.cell) {
            (Event::End(_), Some(OpenCell { depth: 0, .. })) => self.end_cell()?,
            (event, Some(cell)) => cell.handle(event),
            (Event::Start(element), None) => self.start(element)?,
            (Event::End(element), None) if element.local_name().as_ref() == "table" => {
                self.earlier_cells += self.sheet.count();
                self.book.sheets.push(std::mem::take(&mut self.sheet));
            }
            _ => {}
        }
        Ok(())
    }

    fn start(&mut self, element: BytesStart) -> Result<(), WorkbookError> {
        let value = |name| attribute(&element, name);
        match element.local_name().as_ref() {
            "style" => self.style = value("name"),
            "table-properties" if value("display").as_deref() == Some("false") => {
                if let Some(style) = self.style.take() {
                    self.hiding_styles.insert(style);
                }
            }
            "table" if self.book.sheet_list.len() > self.book.sheets.len() => {
                return Err(WorkbookError::damaged("a sheet within a sheet"));
            }
            "table" if self.book.sheet_list.len() == MAX_SHEETS => return Err(WorkbookError::TooManySheets),
            "table" => {
                let is_hidden = value("style-name").is_some_and(|style| self.hiding_styles.contains(&style));
                let name = value("name").unwrap_or_else(|| format!("Sheet{}", self.book.sheet_list.len() + 1));
                self.book.sheet_list.push(SheetInfo { name, is_hidden });
                self.rows = 0..0;
            }
            "table-row" => {
                self.rows = span(&element, "number-rows-repeated", self.rows.end)?;
                self.column = 0;
                if matches!(value("visibility").as_deref(), Some("collapse" | "filter")) {
                    self.sheet.hidden_rows.push(self.rows.clone());
                }
            }
            "table-cell" | "covered-table-cell" => {
                let element = element.to_owned();
                self.cell = Some(OpenCell { element, text: String::new(), depth: 0, is_in_paragraph: false });
            }
            _ => {}
        }
        Ok(())
    }

    fn end_cell(&mut self) -> Result<(), WorkbookError> {
        let Some(OpenCell { element, text, is_in_paragraph, .. }) = self.cell.take() else { return Ok(()) };
        let property = |name| attribute(&element, name);
        let columns = span(&element, "number-columns-repeated", self.column)?;
        self.column = columns.end;
        // LibreOffice marks a failure in a second attribute of the same name, beside a value that may be 0.
        let mut attributes = element.attributes();
        let mut attributes = attributes.with_checks(false).map_while(Result::ok);
        let has_failed =
            attributes.any(|found| found.key.local_name().as_ref() == "value-type" && found.value == "error");
        let stored = property("date-value").or_else(|| property("time-value")).or_else(|| property("string-value"));
        let stored = stored.as_deref().unwrap_or(&text);
        let value = match property("value-type").as_deref() {
            _ if has_failed || text.starts_with('#') && property("formula").is_some() => SheetValue::Error(&text),
            Some("float" | "percentage" | "currency") => property("value")
                .and_then(|value| value.trim().parse().ok())
                .map_or(SheetValue::Text(&text), SheetValue::Number),
            Some("date" | "time") => SheetValue::Date(stored),
            Some("boolean") => {
                SheetValue::Text(if property("boolean-value").as_deref() == Some("true") { "TRUE" } else { "FALSE" })
            }
            None if text.is_empty() && property("formula").is_some() && !is_in_paragraph => SheetValue::Uncalculated,
            _ => SheetValue::Text(stored),
        };
        self.sheet.fill(self.rows.clone(), columns, value)?;
        if self.earlier_cells + self.sheet.count() > MAX_CELLS { Err(WorkbookError::TooLarge) } else { Ok(()) }
    }
}

impl OpenCell {
    fn handle(&mut self, event: Event) {
        match event {
            Event::Start(element) => {
                let name = element.local_name();
                if self.depth == 0 {
                    self.is_in_paragraph = name.as_ref() == "p";
                }
                self.depth += 1;
                match name.as_ref() {
                    _ if !self.is_in_paragraph => {}
                    "p" | "line-break" if !self.text.is_empty() => self.text.push('\n'),
                    "tab" => self.text.push('\t'),
                    "s" => self.text.push(' '),
                    _ => {}
                }
            }
            Event::End(_) => self.depth -= 1,
            _ if self.depth == 0 || !self.is_in_paragraph => {}
            Event::Text(text) => self.text += &text.xml10_content(),
            Event::CData(text) => self.text += &text.xml10_content(),
            Event::GeneralRef(entity) => match entity.resolve_char_ref() {
                Ok(Some(character)) => self.text.push(character),
                _ => self.text += resolve_xml_entity(&entity.xml10_content()).unwrap_or("\u{fffd}"),
            },
            _ => {}
        }
    }
}
