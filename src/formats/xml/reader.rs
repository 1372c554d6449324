//! Reads an XML file once, element by element.
//!
//! A format asks an element for its children or its text. Whatever it does not ask for is passed over, but must still
//! be well formed, so a file that is cut short is always an error.

use super::prolog::encoding;
use crate::base::wording::quoted;
use crate::base::{Failure, Message, Result};
use crate::data::{ReadOptions, encoding_named};
use crate::formats::Input;
use encoding_rs_io::DecodeReaderBytesBuilder;
use quick_xml::errors::{IllFormedError, SyntaxError};
use quick_xml::escape::{resolve_xml_entity, unescape};
use quick_xml::events::{BytesRef, BytesStart, Event};
use std::io::{BufReader, Read, Take};

/// Real files nest about ten deep. The formats recurse, so this also bounds their stack.
const MAX_DEPTH: usize = 100;
/// The most bytes in one tag or one value, which are held whole: a list of ten million points.
const MAX_VALUE_SIZE: u64 = 512 << 20;

const CUT_SHORT: &str = "it ends too early, so it is cut short or damaged; copy or export it again";

/// An element whose start has been read.
#[derive(Debug)]
pub(crate) struct Element {
    /// Without its prefix.
    pub name: String,
    pub line: u64,
    attributes: Vec<(String, String)>,
    /// 1 for the root.
    depth: usize,
}

impl Element {
    /// An attribute's value without the space around it, unless it is empty.
    pub fn get(&self, name: &str) -> Option<&str> {
        let (_, value) = self.attributes.iter().find(|(key, _)| key == name)?;
        Some(value.trim()).filter(|value| !value.is_empty())
    }
}

/// What one step through the file met.
enum Step {
    Start(Element),
    EndOfFile,
    Other,
}

/// An XML file that is being read.
pub(crate) struct XmlReader {
    file: String,
    events: quick_xml::Reader<Take<BufReader<Box<dyn Read>>>>,
    buffer: Vec<u8>,
    line: u64,
    /// How many elements are open.
    depth: usize,
    /// It has a document type, so an unknown entity may stand for anything. Without one it is a slip, such as `&nbsp;`.
    may_define_entities: bool,
}

impl XmlReader {
    /// Gives the root element of an input to `read`, and then checks the rest of the file.
    pub fn read<T>(
        input: Input,
        options: &ReadOptions,
        read: impl FnOnce(&mut Self, &Element) -> Result<T>,
    ) -> Result<T> {
        let mut xml = Self::new(input, options);
        let root = xml.next_top_level()?.ok_or_else(|| xml.error(xml.line, CUT_SHORT))?;
        let content = read(&mut xml, &root)?;
        while xml.child(&root)?.is_some() {}
        match xml.next_top_level()? {
            Some(second) => Err(xml.error(second.line, "a second XML document begins; give each a file of its own")),
            None => Ok(content),
        }
    }

    fn new(input: Input, options: &ReadOptions) -> Self {
        let file = input.name().to_owned();
        let asked = options.encoding.as_deref().and_then(encoding_named);
        let encoding = encoding(input.head(), asked);
        let text: Box<dyn Read> = Box::new(
            DecodeReaderBytesBuilder::new().encoding(Some(encoding)).strip_bom(true).build(input.into_reader()),
        );
        let mut events = quick_xml::Reader::from_reader(BufReader::new(text).take(MAX_VALUE_SIZE));
        events.config_mut().expand_empty_elements = true;
        events.config_mut().allow_dangling_amp = true;
        Self { file, events, buffer: Vec::new(), line: 1, depth: 0, may_define_entities: false }
    }

    pub fn error(&self, line: u64, problem: impl Into<Message>) -> Failure {
        Failure::on_line(&self.file, line, problem)
    }

    /// The next child of an element, or `None` at its end. After that, the element must not be asked again.
    pub fn child(&mut self, parent: &Element) -> Result<Option<Element>> {
        while self.depth >= parent.depth {
            match self.step(None)? {
                Step::Start(element) if element.depth == parent.depth + 1 => return Ok(Some(element)),
                _ => {}
            }
        }
        Ok(None)
    }

    /// All the text in an element that has just begun, without the space around it.
    pub fn text(&mut self, element: &Element) -> Result<String> {
        let mut text = String::new();
        while self.depth >= element.depth {
            self.step(Some(&mut text))?;
        }
        text.truncate(text.trim_end().len());
        text.drain(..text.len() - text.trim_start().len());
        Ok(text)
    }

    fn next_top_level(&mut self) -> Result<Option<Element>> {
        loop {
            match self.step(None)? {
                Step::Start(element) => return Ok(Some(element)),
                Step::EndOfFile => return Ok(None),
                Step::Other => {}
            }
        }
    }

    /// Reads one tag or one run of text, which is added to `text`.
    fn step(&mut self, text: Option<&mut String>) -> Result<Step> {
        let mut buffer = std::mem::take(&mut self.buffer);
        buffer.clear();
        self.events
            .get_mut()
            .set_limit(MAX_VALUE_SIZE.saturating_sub(text.as_ref().map_or(0, |text| text.len() as u64)));
        let event = self.events.read_event_into(&mut buffer);
        if self.events.get_ref().limit() == 0 {
            return Err(self.error(self.line, format!("a value is longer than {} MB; split it", MAX_VALUE_SIZE >> 20)));
        }
        let step = self.handle(event.map_err(|error| self.ill_formed(&error))?, text)?;
        // CR LF is one line end, and is counted at its LF.
        let ends_line = |&at: &usize| buffer[at] == b'\n' || buffer.get(at + 1) != Some(&b'\n');
        self.line += memchr::memchr2_iter(b'\n', b'\r', &buffer).filter(ends_line).count() as u64;
        self.buffer = buffer;
        Ok(step)
    }

    fn handle(&mut self, event: Event, text: Option<&mut String>) -> Result<Step> {
        let add = |part: &str| {
            if let Some(text) = text {
                text.push_str(part);
            }
        };
        match event {
            Event::Start(tag) => {
                add(" ");
                return self.start_element(&tag).map(Step::Start);
            }
            Event::End(_) => self.depth = self.depth.saturating_sub(1),
            Event::Text(part) => add(&part),
            Event::CData(part) => add(&part),
            Event::GeneralRef(reference) => add(&self.resolved(&reference)?),
            Event::DocType(_) => self.may_define_entities = true,
            Event::Eof if self.depth > 0 => return Err(self.error(self.line, CUT_SHORT)),
            Event::Eof => return Ok(Step::EndOfFile),
            Event::Empty(_) | Event::Comment(_) | Event::Decl(_) | Event::PI(_) => {}
        }
        Ok(Step::Other)
    }

    fn start_element(&mut self, tag: &BytesStart) -> Result<Element> {
        self.depth += 1;
        if self.depth > MAX_DEPTH {
            return Err(self.error(self.line, format!("its elements nest more than {MAX_DEPTH} deep; export it again")));
        }
        let mut attributes = Vec::new();
        for attribute in tag.attributes().with_checks(false) {
            let attribute = attribute.map_err(|error| self.ill_formed(&error.into()))?;
            let value = match unescape(&attribute.value) {
                Ok(value) => value.into_owned(),
                Err(_) => self.as_written(attribute.value.to_string())?,
            };
            if attribute.key.as_namespace_binding().is_none() {
                attributes.push((attribute.key.local_name().into_inner().to_owned(), value));
            }
        }
        Ok(Element { name: tag.local_name().into_inner().into(), line: self.line, attributes, depth: self.depth })
    }

    /// The character that `&#176;` or `&amp;` stands for.
    fn resolved(&self, reference: &BytesRef) -> Result<String> {
        let character = reference.resolve_char_ref().ok().flatten().map(String::from);
        let known = character.or_else(|| resolve_xml_entity(reference).map(String::from));
        known.map_or_else(|| self.as_written(format!("&{};", &reference[..])), Ok)
    }

    /// Text with an entity that XML itself does not define.
    fn as_written(&self, text: String) -> Result<String> {
        if self.may_define_entities {
            let text = quoted(text.as_bytes());
            return Err(self.error(self.line, format!("{text} uses an entity, which is never expanded; write it out")));
        }
        Ok(text)
    }

    fn ill_formed(&self, error: &quick_xml::Error) -> Failure {
        let cause = match error {
            quick_xml::Error::Io(error) => return Failure::unreadable(&self.file, error),
            quick_xml::Error::Syntax(error) if *error != SyntaxError::InvalidBangMarkup => {
                return self.error(self.line, CUT_SHORT);
            }
            quick_xml::Error::IllFormed(IllFormedError::MismatchedEndTag { expected, found }) => {
                format!("{} ends where {} should", quoted(found.as_bytes()), quoted(expected.as_bytes()))
            }
            other => other.to_string().chars().filter(|c| !c.is_control()).take(200).collect(),
        };
        self.error(self.line, format!("it is not well-formed XML ({cause}); correct it, or export it again"))
    }
}
