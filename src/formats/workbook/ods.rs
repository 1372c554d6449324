//! OpenDocument workbooks, streamed from their `content.xml`.
//!
//! calamine would keep every empty cell between the filled ones, up to gigabytes for a file of a few kilobytes. Here a
//! run of empty rows or cells only moves a counter.

use super::package::{Package, attribute};
use super::{Book, Fault, MOST_SHEETS, Tab};
use crate::formats::entry::Request;
use crate::formats::text::{MOST_CELLS, Promise, Sheet, Value};
use quick_xml::escape::resolve_xml_entity;
use quick_xml::events::{BytesStart, Event};
use std::collections::HashSet;
use std::fs::File;
use std::ops::Range;

#[derive(Default)]
struct Ods {
    tabs: Vec<Tab>,
    sheets: Vec<Sheet>,
}

impl Book for Ods {
    fn format(&self) -> &'static str {
        "OpenDocument workbook"
    }

    fn tabs(&self) -> Vec<Tab> {
        self.tabs.clone()
    }

    fn promise(&mut self, tab: usize, request: &Request) -> Result<Promise, Fault> {
        Ok(self.sheets[tab].promise(request)?)
    }

    fn take(&mut self, tab: usize) -> Result<Sheet, Fault> {
        Ok(std::mem::take(&mut self.sheets[tab]))
    }
}

pub(super) fn open(file: File) -> Result<Box<dyn Book>, Fault> {
    let (mut package, mut is_encrypted, mut parser) = (Package::open(file)?, false, Parser::default());
    package.each("META-INF/manifest.xml", "encryption-data", |_| is_encrypted = true)?;
    if is_encrypted {
        return Err(Fault::Password);
    }
    package.walk("content.xml", |event| parser.take(event))?;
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
    sheet: Sheet,
    /// The filled cells of the sheets before it.
    earlier_cells: usize,
    /// The rows that the current row's element stands for.
    rows: Range<u32>,
    column: u32,
    cell: Option<OpenCell>,
}

/// The rows or columns that an element stands for.
fn span(element: &BytesStart, repeats: &str, first: u32) -> Result<Range<u32>, Fault> {
    let count = attribute(element, repeats).map_or(Ok(1), |count| count.trim().parse()).map_err(Fault::damaged)?;
    Ok(first..first.saturating_add(count))
}

impl Parser {
    fn take(&mut self, event: Event) -> Result<(), Fault> {
        match (event, &mut self.cell) {
            (Event::End(_), Some(OpenCell { depth: 0, .. })) => self.end_cell()?,
            (event, Some(cell)) => cell.take(event),
            (Event::Start(element), None) => self.start(element)?,
            (Event::End(element), None) if element.local_name().as_ref() == "table" => {
                self.earlier_cells += self.sheet.count();
                self.book.sheets.push(std::mem::take(&mut self.sheet));
            }
            _ => {}
        }
        Ok(())
    }

    fn start(&mut self, element: BytesStart) -> Result<(), Fault> {
        let value = |name| attribute(&element, name);
        match element.local_name().as_ref() {
            "style" => self.style = value("name"),
            "table-properties" if value("display").as_deref() == Some("false") => {
                self.hiding_styles.extend(self.style.take());
            }
            "table" if self.book.tabs.len() > self.book.sheets.len() => {
                return Err(Fault::damaged("a sheet within a sheet"));
            }
            "table" if self.book.tabs.len() == MOST_SHEETS => return Err(Fault::TooManySheets),
            "table" => {
                let is_hidden = value("style-name").is_some_and(|style| self.hiding_styles.contains(&style));
                let name = value("name").unwrap_or_else(|| format!("Sheet{}", self.book.tabs.len() + 1));
                self.book.tabs.push(Tab { name, is_hidden });
                self.rows = 0..0;
            }
            "table-row" => {
                (self.rows, self.column) = (span(&element, "number-rows-repeated", self.rows.end)?, 0);
                let is_hidden = matches!(value("visibility").as_deref(), Some("collapse" | "filter"));
                self.sheet.hidden_rows.extend(is_hidden.then(|| self.rows.clone()));
            }
            "table-cell" | "covered-table-cell" => {
                let element = element.to_owned();
                self.cell = Some(OpenCell { element, text: String::new(), depth: 0, is_in_paragraph: false });
            }
            _ => {}
        }
        Ok(())
    }

    fn end_cell(&mut self) -> Result<(), Fault> {
        let Some(OpenCell { element, text, is_in_paragraph, .. }) = self.cell.take() else { return Ok(()) };
        let own = |name| attribute(&element, name);
        let columns = span(&element, "number-columns-repeated", self.column)?;
        self.column = columns.end;
        // LibreOffice marks a failure in a second attribute of the same name, beside a value that may be 0.
        let mut attributes = element.attributes();
        let mut attributes = attributes.with_checks(false).map_while(Result::ok);
        let has_failed = attributes.any(|it| it.key.local_name().as_ref() == "value-type" && it.value == "error");
        let stored = own("date-value").or_else(|| own("time-value")).or_else(|| own("string-value"));
        let stored = stored.as_deref().unwrap_or(&text);
        let value = match own("value-type").as_deref() {
            _ if has_failed || text.starts_with('#') && own("formula").is_some() => Value::Error(&text),
            Some("float" | "percentage" | "currency") => {
                own("value").and_then(|it| it.trim().parse().ok()).map_or(Value::Text(&text), Value::Number)
            }
            Some("date" | "time") => Value::Date(stored),
            Some("boolean") => {
                Value::Text(if own("boolean-value").as_deref() == Some("true") { "TRUE" } else { "FALSE" })
            }
            None if text.is_empty() && own("formula").is_some() && !is_in_paragraph => Value::Uncalculated,
            _ => Value::Text(stored),
        };
        self.sheet.fill(self.rows.clone(), columns, value)?;
        if self.earlier_cells + self.sheet.count() > MOST_CELLS { Err(Fault::TooLarge) } else { Ok(()) }
    }
}

impl OpenCell {
    fn take(&mut self, event: Event) {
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
