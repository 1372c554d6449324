//! ASCII STL, with a layer for each solid.
//!
//! stl_io is not used here: it rounds to single precision, which is half a metre at map coordinates, and it stops
//! after the first solid.

use super::Solids;
use crate::base::wording::quoted;
use crate::base::{Failure, Result};
use crate::crs::DeclaredCrs;
use crate::data::LayerCollector;
use crate::formats::model::{self, PlacementComment, numbered_lines, words};
use crate::geometry::Point;

/// The keywords that the lines of a facet begin with.
const FACET: [&str; 7] = ["facet", "outer", "vertex", "vertex", "vertex", "endloop", "endfacet"];

/// What follows the keyword, if the line begins with it. Some programs write capitals, or `end solid`.
fn after<'a>(keyword: &str, line: &'a [u8]) -> Option<&'a [u8]> {
    let rest = |start: &str, line: &'a [u8]| {
        let (own, rest) = line.split_at_checked(start.len())?;
        own.eq_ignore_ascii_case(start.as_bytes()).then_some(rest.trim_ascii_start())
    };
    rest(keyword, line).or_else(|| rest(keyword.strip_prefix("end")?, rest("end", line)?))
}

fn lines(bytes: &[u8]) -> impl Iterator<Item = (u64, &[u8])> {
    numbered_lines(bytes).filter(|(_, line)| !matches!(line, [] | [b'\0' | b'\x1a', ..]))
}

pub(super) fn is_stl(head: &[u8]) -> bool {
    let mut lines = lines(head).map(|(_, line)| line);
    lines.next().is_some_and(|line| after("solid", line).is_some())
        && lines.next().is_some_and(|line| after("facet", line).or(after("endsolid", line)).is_some())
}

pub(super) fn read(file: &str, bytes: Vec<u8>) -> Result<Solids> {
    let mut reader = Reader { file, lines: lines(&bytes).peekable(), line: 1 };
    let mut layers = LayerCollector::in_text(file, "STL, ASCII");
    let mut first_comment = None;
    while reader.lines.peek().is_some() {
        let title = reader.expect("solid")?;
        let comment = PlacementComment::read(title);
        first_comment = first_comment.or(comment);
        let layer = layers.tin(&if comment.is_some() { String::new() } else { model::name(title) });
        while reader.lines.next_if(|(_, line)| after("endsolid", line).is_some()).is_none() {
            let (line, corners) = reader.facet()?;
            let corners = corners.map(|corner| comment.unwrap_or_default().restore(corner));
            layer.add_triangle(line, corners).map_err(|problem| reader.error(&problem))?;
        }
    }
    Ok(Solids { layers: layers.finish(&DeclaredCrs::default()), comment: first_comment })
}

struct Reader<'a, Lines: Iterator> {
    file: &'a str,
    lines: std::iter::Peekable<Lines>,
    /// The number of the latest line.
    line: u64,
}

impl<'a, Lines: Iterator<Item = (u64, &'a [u8])>> Reader<'a, Lines> {
    /// What follows the keyword that the next line must begin with.
    fn expect(&mut self, keyword: &str) -> Result<&'a [u8]> {
        let (number, line) = self.lines.next().unwrap_or((self.line, b""));
        self.line = number;
        after(keyword, line).ok_or_else(|| self.error(&format!("{} stands where \"{keyword}\" should", quoted(line))))
    }

    /// The line that the next facet begins on, and its corners.
    fn facet(&mut self) -> Result<(u64, [Point; 3])> {
        let first = self.lines.peek().map_or(0, |next| next.0);
        let mut corners = [Point::default(); 3];
        let mut count = 0;
        for keyword in FACET {
            let rest = self.expect(keyword)?;
            if keyword == "vertex" {
                corners[count] = model::point(words(rest)).map_err(|problem| self.error(&problem))?;
                count += 1;
            }
        }
        Ok((first, corners))
    }

    /// What is wrong on the last line of the file is most likely a cut.
    fn error(&mut self, problem: &str) -> Failure {
        let problem = match self.lines.peek() {
            Some(_) => format!("{problem}; correct it, or export the mesh again"),
            None => "it is cut short, since it does not end with \"endsolid\"; copy or export it again".into(),
        };
        Failure::on_line(self.file, self.line, problem)
    }
}
