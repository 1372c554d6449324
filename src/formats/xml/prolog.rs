//! What the first bytes of an XML file tell: its encoding, and its root element.

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
use quick_xml::errors::{Error, SyntaxError};
use quick_xml::events::Event;

/// How a file begins.
#[derive(Debug, PartialEq, Eq)]
pub(crate) enum Root {
    /// With this element, without its prefix.
    Named(String),
    /// With a comment or a document type that is longer than what was looked at.
    Later,
    NotXml,
}

impl Root {
    pub fn is(&self, name: &str) -> bool {
        matches!(self, Self::Named(own) if own == name)
    }
}

/// The root element of a file that begins with these bytes.
pub(crate) fn root(head: &[u8]) -> Root {
    let text = encoding(head, None).decode(head).0;
    let mut reader = quick_xml::Reader::from_str(&text);
    loop {
        // The root's tag itself may be longer than the head.
        let rest = text.get(reader.buffer_position() as usize..).unwrap_or_default();
        if let Some(tag) = rest.strip_prefix('<').filter(|tag| tag.starts_with(char::is_alphabetic)) {
            let name = tag.split(|c: char| c.is_whitespace() || c == '>' || c == '/').next().unwrap_or_default();
            return Root::Named(name.rsplit(':').next().unwrap_or_default().into());
        }
        match reader.read_event() {
            Ok(Event::Decl(_) | Event::PI(_) | Event::Comment(_) | Event::DocType(_)) => {}
            Ok(Event::Text(text)) if text.trim().is_empty() => {}
            Err(Error::Syntax(SyntaxError::UnclosedComment | SyntaxError::UnclosedDoctype)) => return Root::Later,
            _ => return Root::NotXml,
        }
    }
}

/// The bytes themselves count first, since editors save a file in another encoding and leave its declaration.
pub(super) fn encoding(head: &[u8], asked: Option<&'static Encoding>) -> &'static Encoding {
    let evident = match head {
        [1..=127, 0, 1..=127, 0, ..] => Some(UTF_16LE),
        [0, 1..=127, 0, 1..=127, ..] => Some(UTF_16BE),
        _ => Encoding::for_bom(head).map(|found| found.0),
    };
    // The head may end in the middle of a character.
    let is_utf8 = std::str::from_utf8(head).err().is_none_or(|error| error.error_len().is_none());
    let code_page = || declared(head).filter(|named| ![UTF_8, UTF_16LE, UTF_16BE].contains(named));
    evident.or(asked).or_else(code_page).unwrap_or(if is_utf8 { UTF_8 } else { WINDOWS_1252 })
}

fn declared(head: &[u8]) -> Option<&'static Encoding> {
    let text = String::from_utf8_lossy(head.trim_ascii_start());
    let Ok(Event::Decl(declaration)) = quick_xml::Reader::from_str(&text).read_event() else { return None };
    Encoding::for_label_no_replacement(declaration.encoding()?.ok()?.as_bytes())
}
