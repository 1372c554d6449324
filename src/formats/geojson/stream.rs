//! Parsing GeoJSON as a stream, so that only one feature is in memory at a time.
//!
//! The geojson crate parses each feature. What is around the features is walked here: a collection with its members in
//! any order, a bare array, or one text after another, as in RFC 8142.

use crate::base::{Failure, Result};
use crate::data::{ReadOptions, encoding_named};
use crate::formats::Input;
use encoding_rs_io::DecodeReaderBytesBuilder;
use geojson::{Feature, Geometry, JsonObject, JsonValue};
use serde::de::{self, Deserialize, DeserializeSeed, Deserializer, MapAccess, SeqAccess, Visitor};
use std::cell::Cell;
use std::fmt;
use std::io::{self, BufRead, BufReader, Read};

/// What begins each text of a sequence.
pub(super) const RECORD_SEPARATOR: u8 = 0x1e;

/// Takes what is parsed.
pub(super) trait Sink {
    /// `line` is the one on which the feature ends.
    fn add_feature(&mut self, line: u64, feature: &Feature) -> Result<()>;
    /// The members of an object that are not its content, such as `crs`.
    fn add_members(&mut self, members: &JsonObject) -> Result<()>;
}

pub(super) fn read(input: Input, options: &ReadOptions, sink: &mut dyn Sink) -> Result<()> {
    let file = input.name().to_owned();
    let line = Cell::new(1);
    let encoding = options.encoding.as_deref().and_then(encoding_named).unwrap_or(encoding_rs::UTF_8);
    let text = DecodeReaderBytesBuilder::new().encoding(Some(encoding)).bom_override(true).build(input.into_reader());
    let mut parser = serde_json::Deserializer::from_reader(LineCounter { text: BufReader::new(text), line: &line });
    let mut visitor = FeatureVisitor { sink, line: &line, failure: None };
    let error = loop {
        if let Err(error) = (&mut visitor).deserialize(&mut parser) {
            break error;
        }
        match parser.end() {
            Ok(()) => return Ok(()),
            Err(error) if error.is_io() => break error,
            Err(_another_text_follows) => {}
        }
    };
    Err(match visitor.failure {
        Some(failure) => failure,
        None if error.is_io() => Failure::unreadable(&file, &error.into()),
        None => {
            let cause: String = error.to_string().chars().filter(|c| !c.is_control()).take(200).collect();
            let state = if error.is_eof() { "cut short, and so not" } else { "not" };
            Failure::in_file(&file, format!("it is {state} valid GeoJSON ({cause}); export it again"))
        }
    })
}

/// Counts the lines that the parser has taken, and hides the separators of a sequence from it.
struct LineCounter<'a, R> {
    text: BufReader<R>,
    line: &'a Cell<u64>,
}

impl<R: Read> Read for LineCounter<'_, R> {
    /// The parser asks for one byte at a time.
    #[inline]
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let (Some(&byte), Some(slot)) = (self.text.fill_buf()?.first(), buffer.first_mut()) else { return Ok(0) };
        self.text.consume(1);
        self.line.set(self.line.get() + u64::from(byte == b'\n'));
        *slot = if byte == RECORD_SEPARATOR { b' ' } else { byte };
        Ok(1)
    }
}

/// Visits a whole text, or an array of features.
struct FeatureVisitor<'a> {
    sink: &'a mut dyn Sink,
    line: &'a Cell<u64>,
    /// The sink's own error, which the parser cannot carry.
    failure: Option<Failure>,
}

impl FeatureVisitor<'_> {
    /// Calls the sink. If that fails, the failure is kept, and the parser is stopped by an error of its own.
    fn emit<E: de::Error>(&mut self, add: impl FnOnce(&mut dyn Sink, u64) -> Result<()>) -> Visited<E> {
        self.failure = add(self.sink, self.line.get()).err();
        if self.failure.is_some() { Err(E::custom("stopped")) } else { Ok(()) }
    }
}

/// The outcome of a step of parsing.
type Visited<E> = std::result::Result<(), E>;

impl<'de> DeserializeSeed<'de> for &mut FeatureVisitor<'_> {
    type Value = ();

    fn deserialize<D: Deserializer<'de>>(self, parser: D) -> Visited<D::Error> {
        parser.deserialize_any(self)
    }
}

impl<'de> Visitor<'de> for &mut FeatureVisitor<'_> {
    type Value = ();

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("features or a geometry")
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut features: A) -> Visited<A::Error> {
        while let Some(feature) = features.next_element::<Feature>()? {
            self.emit(|sink, line| sink.add_feature(line, &feature))?;
        }
        Ok(())
    }

    fn visit_map<A: MapAccess<'de>>(self, mut object: A) -> Visited<A::Error> {
        let mut members = JsonObject::new();
        let mut is_collection = false;
        while let Some(key) = object.next_key::<String>()? {
            if key == "features" {
                object.next_value_seed(&mut *self)?;
                is_collection = true;
            } else {
                members.insert(key, object.next_value()?);
            }
        }
        let feature = match members.get("type").and_then(JsonValue::as_str) {
            _ if is_collection => return self.emit(|sink, _| sink.add_members(&members)),
            Some("FeatureCollection") => return Err(de::Error::missing_field("features")),
            Some("Feature") => Feature::deserialize(JsonValue::Object(members)),
            _ => Geometry::deserialize(JsonValue::Object(members)).map(Feature::from),
        };
        let feature = feature.map_err(de::Error::custom)?;
        self.emit(|sink, line| sink.add_feature(line, &feature))
    }
}
