//! The sections of a drawing: its unit, its layers, its blocks and its entities, still as groups.

use super::groups::{Group, ParseResult, Record};
use crate::crs::Unit;
use crate::geometry::Point;
use encoding_rs::Encoding;
use std::collections::{HashMap, HashSet};

/// A layer, as the LAYER table has it.
#[derive(Clone, Default)]
pub(crate) struct DrawingLayer {
    pub name: String,
    /// Hides what is on it, and all of a block that is inserted on it.
    pub is_frozen: bool,
    /// Hides only what is on it.
    pub is_off: bool,
}

impl DrawingLayer {
    pub fn is_hidden(&self) -> bool {
        self.is_frozen || self.is_off
    }
}

/// A block definition whose entities have not been read.
pub(crate) struct RawBlock<'a> {
    pub base: Point,
    /// It is an external reference (XREF), whose entities are in another file.
    pub is_external: bool,
    pub records: Vec<Record<'a>>,
}

pub(crate) struct Drawing<'a> {
    /// The length of its unit in metres, from `$INSUNITS`.
    pub unit: Option<f64>,
    encoding: &'static Encoding,
    /// Names are the same in any case, so these two are keyed in upper case.
    layers: HashMap<String, DrawingLayer>,
    blocks: HashMap<String, RawBlock<'a>>,
    pub entities: Vec<Record<'a>>,
    /// The handles of the extension dictionaries that clip their inserts.
    clippings: HashSet<&'a [u8]>,
}

impl<'a> Drawing<'a> {
    pub fn new(groups: &'a [Group<'a>]) -> ParseResult<Self> {
        let (layers, blocks, entities, clippings) = Default::default();
        let mut drawing = Self { unit: None, encoding: encoding_rs::WINDOWS_1252, layers, blocks, entities, clippings };
        let records: Vec<Record> = Record(groups).subrecords(0).collect();
        for section in records.chunk_by(|_, next| next.type_name() != b"SECTION") {
            let body = section[1..].split(|record| record.type_name() == b"ENDSEC").next().unwrap_or_default();
            match section[0].text(2).unwrap_or_default() {
                b"HEADER" => drawing.read_header(section[0])?,
                b"TABLES" => drawing.read_layers(body)?,
                b"BLOCKS" => drawing.read_blocks(body)?,
                b"ENTITIES" => drawing.entities.extend(body),
                b"OBJECTS" => drawing.read_clippings(body)?,
                _ => {}
            }
        }
        Ok(drawing)
    }

    pub fn layer(&self, name: &str) -> DrawingLayer {
        let unlisted = || DrawingLayer { name: name.into(), ..DrawingLayer::default() };
        self.layers.get(&name.to_uppercase()).cloned().unwrap_or_else(unlisted)
    }

    pub fn block(&self, name: &str) -> Option<&RawBlock<'a>> {
        self.blocks.get(&name.to_uppercase())
    }

    /// Whether CAD shows only a part of an insert, as after XCLIP.
    pub fn is_clipped(&self, insert: Record) -> bool {
        insert.text(360).is_some_and(|dictionary| self.clippings.contains(dictionary))
    }

    /// A name as people read it. Many programs write UTF-8 whatever code page they declare.
    pub fn name(&self, text: &[u8]) -> String {
        match str::from_utf8(text) {
            Ok(text) => unescaped(text),
            Err(_) => unescaped(&self.encoding.decode_without_bom_handling(text).0),
        }
    }

    fn read_header(&mut self, header: Record) -> ParseResult<()> {
        for variable in header.subrecords(9) {
            match variable.type_name() {
                b"$INSUNITS" => self.unit = metres(variable.integer(70)?),
                b"$DWGCODEPAGE" => self.encoding = variable.text(3).and_then(code_page).unwrap_or(self.encoding),
                _ => {}
            }
        }
        Ok(())
    }

    fn read_layers(&mut self, tables: &[Record]) -> ParseResult<()> {
        for layer in tables.iter().filter(|record| record.type_name() == b"LAYER") {
            let name = self.name(layer.text(2).unwrap_or_default());
            let is_frozen = layer.integer(70)? & 1 != 0;
            // A layer that is off has a negative colour.
            let is_off = layer.integer(62)? < 0;
            self.layers.insert(name.to_uppercase(), DrawingLayer { name, is_frozen, is_off });
        }
        Ok(())
    }

    /// An insert's extension dictionary holds a dictionary of filters, and that holds the clipping.
    fn read_clippings(&mut self, objects: &[Record<'a>]) -> ParseResult<()> {
        let of_kind = |type_name: &'static [u8]| objects.iter().filter(move |object| object.type_name() == type_name);
        // Group 5 is an object's own handle, and 350 and 360 are the handles that a dictionary holds.
        let holders = |held: HashSet<&[u8]>| -> HashSet<&'a [u8]> {
            let is_held = |group: &Group| matches!(group.code, 350 | 360) && held.contains(group.text());
            of_kind(b"DICTIONARY")
                .filter(|record| record.0.iter().any(is_held))
                .filter_map(|record| record.text(5))
                .collect()
        };
        let mut enabled = HashSet::new();
        for filter in of_kind(b"SPATIAL_FILTER") {
            if filter.number_or(71, 1.0)? != 0.0
                && let Some(handle) = filter.text(5)
            {
                enabled.insert(handle);
            }
        }
        self.clippings.extend(holders(holders(enabled)));
        Ok(())
    }

    fn read_blocks(&mut self, records: &[Record<'a>]) -> ParseResult<()> {
        const XREF: i64 = 4;
        const XREF_OVERLAY: i64 = 8;
        for block in records.chunk_by(|_, next| next.type_name() != b"BLOCK") {
            let head = block[0];
            let records = block[1..].iter().take_while(|record| record.type_name() != b"ENDBLK");
            let block = RawBlock {
                base: head.point_or(10, Point::default())?,
                is_external: head.integer(70)? & (XREF | XREF_OVERLAY) != 0,
                records: records.copied().collect(),
            };
            self.blocks.insert(self.name(head.text(2).unwrap_or_default()).to_uppercase(), block);
        }
        Ok(())
    }
}

/// The length of a value of `$INSUNITS`. Those too small or large for any site count as no unit.
fn metres(code: i64) -> Option<f64> {
    let (foot, survey_foot) = (Unit::Foot.metres(), Unit::SurveyFoot.metres());
    Some(match code {
        1 => Unit::Inch.metres(),
        2 => foot,
        3 => 5280.0 * foot,
        4 => 1e-3,
        5 => 1e-2,
        6 => 1.0,
        7 => 1e3,
        8 => 2.54e-8,
        9 => 2.54e-5,
        10 => 3.0 * foot,
        13 => 1e-6,
        14 => 0.1,
        15 => 10.0,
        16 => 100.0,
        21 => survey_foot,
        22 => survey_foot / 12.0,
        23 => 3.0 * survey_foot,
        24 => 5280.0 * survey_foot,
        _ => return None,
    })
}

/// The encoding that a name such as `ANSI_1251` stands for.
fn code_page(name: &[u8]) -> Option<&'static Encoding> {
    let name = str::from_utf8(name).ok()?;
    match name.trim_start_matches(|c: char| !c.is_ascii_digit()) {
        "866" => Some(encoding_rs::IBM866),
        "932" => Some(encoding_rs::SHIFT_JIS),
        "936" => Some(encoding_rs::GBK),
        "949" => Some(encoding_rs::EUC_KR),
        "950" => Some(encoding_rs::BIG5),
        number => Encoding::for_label(format!("windows-{number}").as_bytes()).or(Encoding::for_label(name.as_bytes())),
    }
}

/// With the character for each escape such as `\U+00F6`.
fn unescaped(text: &str) -> String {
    let mut parts = text.split("\\U+");
    let start = parts.next().unwrap_or_default().to_owned();
    parts.fold(start, |text, part| {
        match part.get(..4).and_then(|digits| u32::from_str_radix(digits, 16).ok()).and_then(char::from_u32) {
            Some(character) => format!("{text}{character}{}", &part[4..]),
            None => text + "\\U+" + part,
        }
    })
}
