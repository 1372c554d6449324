//! The statements of an OBJ file: each is a keyword and its words, on one line or continued with a backslash.

use crate::formats::model::{numbered_lines, parse_number, words};
use std::borrow::Cow;

/// Every keyword of the format.
const KEYWORDS: &str = "v vt vn f g o s l p vp fo usemtl mtllib usemap maplib cstype deg bmat step curv curv2 surf parm \
    trim hole scrv sp end con mg bevel c_interp d_interp lod shadow_obj trace_obj ctech stech call csh";

pub(super) struct Statement<'a> {
    /// Where it begins.
    pub line: u64,
    text: Cow<'a, [u8]>,
}

impl Statement<'_> {
    pub fn keyword(&self) -> &[u8] {
        words(&self.text).next().unwrap_or_default()
    }

    /// All that follows the keyword.
    pub fn rest(&self) -> &[u8] {
        self.text.trim_ascii_start()[self.keyword().len()..].trim_ascii()
    }

    /// The words after the keyword, up to any comment.
    pub fn arguments(&self) -> impl Iterator<Item = &[u8]> {
        words(self.rest().split(|&byte| byte == b'#').next().unwrap_or_default())
    }

    pub fn is_known(&self) -> bool {
        KEYWORDS.split(' ').any(|known| known.as_bytes() == self.keyword())
    }
}

/// All but the comments and the empty lines.
pub(super) fn statements(bytes: &[u8]) -> impl Iterator<Item = Statement<'_>> {
    let mut lines = numbered_lines(bytes);
    std::iter::from_fn(move || {
        let (line, text) = lines.find(|(_, text)| !matches!(text, [] | [b'#' | b'\0' | b'\x1a', ..]))?;
        let mut text = Cow::Borrowed(text);
        while text.ends_with(b"\\") {
            let joined = text.to_mut();
            joined.pop();
            joined.push(b' ');
            joined.extend(lines.next().map_or(&[][..], |next| next.1));
        }
        Some(Statement { line, text })
    })
}

/// Whether a file has vertices, among statements that are nearly all OBJ's. A table may have a point called `v`.
pub(super) fn is_obj(head: &[u8]) -> bool {
    let all: Vec<Statement> = statements(head).collect();
    let is_distinctive = |statement: &Statement| match statement.keyword() {
        b"v" | b"vn" | b"vt" => statement.arguments().filter_map(parse_number).count() >= 2,
        keyword => keyword == b"mtllib",
    };
    // The last may be cut off by the end of the head.
    let unknown = all.iter().rev().skip(1).filter(|statement| !statement.is_known()).count();
    all.iter().any(is_distinctive) && 5 * unknown < all.len()
}
