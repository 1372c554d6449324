//! The fields of a shapefile: a dBASE table, which is read a row at a time.
//!
//! Only text and numbers matter here, so a bad date or a missing memo file is no obstacle, as it is to the dbase crate.
//! That crate also hides deleted rows, whose shapes would then be matched with the wrong ones.

use crate::base::wording::counted;
use crate::base::{Failure, Message, Result};
use crate::data::encoding_named;
use crate::formats::Input;
use crate::formats::features::Value;
use encoding_rs::Encoding;
use std::io::{self, BufReader, Read};
use std::ops::Range;

/// The size of the table's header, and of each field's.
const DESCRIPTOR_SIZE: usize = 32;
const END_OF_FIELDS: u8 = 0x0d;

#[derive(PartialEq, Eq)]
pub(super) enum Row {
    Present,
    Deleted,
}

struct Field {
    name: String,
    /// The letter for its type.
    kind: u8,
    /// Its range in a row.
    bytes: Range<usize>,
}

pub(super) struct Table {
    name: String,
    reader: BufReader<Box<dyn Read>>,
    fields: Vec<Field>,
    rows: u64,
    /// That of its code page, or else of its header's language driver.
    pub encoding: &'static Encoding,
    /// The row that was read last.
    row: Vec<u8>,
}

impl Table {
    /// `code_page` is the encoding as a `.cpg` file names it, or empty.
    pub fn open(input: Input, code_page: &str) -> Result<Self> {
        let name = input.name().to_owned();
        let reader = BufReader::new(Box::new(input.into_reader()) as Box<dyn Read>);
        let mut table =
            Self { name, reader, fields: Vec::new(), rows: 0, encoding: encoding_rs::UTF_8, row: Vec::new() };
        let header = table.read(vec![0; DESCRIPTOR_SIZE])?;
        let size_at = |at: usize| usize::from(u16::from_le_bytes([header[at], header[at + 1]]));
        let (header_size, row_size) = (size_at(8), size_at(10));
        let code_page = code_page_encoding(code_page);
        table.encoding = code_page.unwrap_or(language_encoding(header[29]));
        table.rows = u32::from_le_bytes([header[4], header[5], header[6], header[7]]).into();

        let descriptors = table.read(vec![0; header_size.saturating_sub(DESCRIPTOR_SIZE)])?;
        // Each row begins with the mark for deletion.
        let mut end = 1;
        for descriptor in
            descriptors.as_chunks::<DESCRIPTOR_SIZE>().0.iter().take_while(|descriptor| descriptor[0] != END_OF_FIELDS)
        {
            let name = descriptor[..11].split(|&byte| byte == 0).next().unwrap_or_default().trim_ascii();
            // Without a code page, a name is UTF-8 if it can be that.
            let is_utf8 = code_page.is_none() && str::from_utf8(name).is_ok();
            let encoding = if is_utf8 { encoding_rs::UTF_8 } else { table.encoding };
            let name = encoding.decode_without_bom_handling(name).0.into_owned();
            let bytes = end..end + usize::from(descriptor[16]);
            end = bytes.end;
            table.fields.push(Field { name, kind: descriptor[11], bytes });
        }
        if header_size < DESCRIPTOR_SIZE || end > row_size {
            return Err(table.error("it is damaged: its fields do not fit its rows; export the layer again"));
        }
        table.make_names_distinct();
        table.row = vec![0; row_size];
        Ok(table)
    }

    /// Names are cut to ten letters, which can make them equal. The later ones get their numbers.
    fn make_names_distinct(&mut self) {
        let mut seen = std::collections::HashSet::new();
        for (field, number) in self.fields.iter_mut().zip(1..) {
            while !seen.insert(field.name.clone()) {
                field.name += &format!("_{number}");
            }
        }
    }

    /// Fails unless it has a row for each shape.
    pub fn require_rows(&self, shapes: usize) -> Result<()> {
        if self.rows == shapes as u64 {
            return Ok(());
        }
        let (rows, shapes) = (counted(self.rows, "row"), counted(shapes as u64, "shape"));
        Err(self.error(format!("it has {rows} for {shapes}, so they cannot be matched; export the layer again")))
    }

    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.fields.iter().map(|field| field.name.as_str())
    }

    /// Goes on to the next row.
    pub fn advance(&mut self) -> Result<Row> {
        let row = std::mem::take(&mut self.row);
        self.row = self.read(row)?;
        Ok(if self.row[0] == b'*' { Row::Deleted } else { Row::Present })
    }

    /// What the present row has in each field.
    pub fn values(&self) -> impl Iterator<Item = (&str, Value<'_>)> {
        self.fields.iter().map(|field| (field.name.as_str(), value(field.kind, &self.row[field.bytes.clone()])))
    }

    /// Reads to the end, where an archive checks its sum.
    pub fn finish(mut self) -> Result<()> {
        io::copy(&mut self.reader, &mut io::sink()).map(drop).map_err(|error| Failure::unreadable(&self.name, &error))
    }

    fn error(&self, problem: impl Into<Message>) -> Failure {
        Failure::in_file(&self.name, problem)
    }

    fn read(&mut self, mut buffer: Vec<u8>) -> Result<Vec<u8>> {
        self.reader.read_exact(&mut buffer).map(|()| buffer).map_err(|error| match error.kind() {
            io::ErrorKind::UnexpectedEof => self.error("it is cut short; fetch or export the layer again"),
            _ => Failure::unreadable(&self.name, &error),
        })
    }
}

/// By the type of its field: `I` and `B` are binary numbers, `N` and `F` are numbers as text, and `C` is text.
fn value(kind: u8, bytes: &[u8]) -> Value<'_> {
    let text = bytes.split(|&byte| byte == 0).next().unwrap_or_default().trim_ascii();
    match (kind, bytes) {
        (b'I', &[a, b, c, d]) => Value::Number(i32::from_le_bytes([a, b, c, d]).into()),
        (b'B', _) => bytes.try_into().map_or(Value::Empty, |bytes| Value::Number(f64::from_le_bytes(bytes))),
        // Stars stand for no value.
        (b'N' | b'F', _) if text.starts_with(b"*") => Value::Empty,
        // A number has no separators here, so a comma is the decimal mark of the program's language.
        (b'N' | b'F', _) if text.contains(&b',') => {
            String::from_utf8_lossy(text).replace(',', ".").parse().map_or(Value::Text(text), Value::Number)
        }
        (b'N' | b'F', _) => fast_float2::parse(text).map_or(Value::Text(text), Value::Number),
        (b'C', _) => Value::Text(text),
        _ => Value::Empty,
    }
}

/// The encoding that a `.cpg` file names, if it is known.
fn code_page_encoding(code_page: &str) -> Option<&'static Encoding> {
    let code_page = code_page.trim().trim_start_matches("ANSI ").trim_start_matches("OEM ");
    let label = match code_page {
        "932" => "shift_jis".into(),
        "936" => "gbk".into(),
        "949" => "euc-kr".into(),
        "950" => "big5".into(),
        _ => match code_page.strip_prefix("8859") {
            Some(part) => format!("iso-8859-{}", part.trim_start_matches('-')),
            None => format!("cp{code_page}"),
        },
    };
    encoding_named(code_page).or_else(|| encoding_named(&label))
}

/// The encoding for the language driver id in a table's header.
fn language_encoding(id: u8) -> &'static Encoding {
    match id {
        0x13 | 0x7b => encoding_rs::SHIFT_JIS,
        0x26 | 0x65 => encoding_rs::IBM866,
        0x4d | 0x7a => encoding_rs::GBK,
        0x4e | 0x79 => encoding_rs::EUC_KR,
        0x4f | 0x78 => encoding_rs::BIG5,
        0xc8 => encoding_rs::WINDOWS_1250,
        0xc9 => encoding_rs::WINDOWS_1251,
        0xca => encoding_rs::WINDOWS_1254,
        0xcb => encoding_rs::WINDOWS_1253,
        _ => encoding_rs::WINDOWS_1252,
    }
}
