//! What the formats in XML share: a streaming reader of elements, and the naming of layers in a tree.
//!
//! Namespace prefixes are dropped, and no entity is ever expanded.

mod naming;
mod prolog;
mod reader;

pub(super) use naming::{chosen_name, layer_name};
pub(super) use prolog::{Root, root};
pub(super) use reader::{Element, XmlReader};

use crate::base::wording::quoted;

/// A value, or the reason why there is none.
pub(super) type Parsed<T> = Result<T, String>;

pub(super) fn number(word: &str) -> Parsed<f64> {
    let value = fast_float2::parse(word.trim()).ok().filter(|value: &f64| value.is_finite());
    value.ok_or_else(|| {
        let hint = if word.contains(',') { " (XML needs a decimal point, and no commas)" } else { "" };
        format!("{} is not a number{hint}", quoted(word.as_bytes()))
    })
}

/// Some programs write `NaN` for a height that they lack.
pub(super) fn height(word: &str) -> Parsed<f64> {
    if word.is_empty() || word.eq_ignore_ascii_case("nan") { Ok(f64::NAN) } else { number(word) }
}

/// Safe in an attribute. XML has no way at all to write most control characters.
pub(super) fn escaped(text: &str) -> String {
    quick_xml::escape::escape(text.replace(|c: char| c.is_control() || c == '\u{fffe}' || c == '\u{ffff}', " "))
        .into_owned()
}
