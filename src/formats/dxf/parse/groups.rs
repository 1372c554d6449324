//! The groups of a drawing, as text or binary: each is a code and a value, and code 0 begins a record.
//!
//! Nothing here knows what a record means. A number in text is parsed when it is asked for, and a bad one is an error.
//!
//! Most codes mean the same in every entity: 2 is a name, 5 a handle, 8 the layer, 10, 20 and 30 the x, y and z of the
//! first point (11, 21 and 31 of the second), 38 the elevation, 70 the flags, and 210 the extrusion direction.

use crate::base::wording::quoted;
use crate::base::{Failure, Location, Message, Position, message};
use crate::formats::without_bom;
use crate::geometry::Point;

const BINARY_SENTINEL: &[u8] = b"AutoCAD Binary DXF\r\n\x1a\0";
const COMMENT: i32 = 999;

/// What is wrong, and at which byte of the file.
pub(crate) struct ParseError {
    offset: usize,
    problem: Message,
}

pub(crate) type ParseResult<T> = Result<T, ParseError>;

impl ParseError {
    /// The error, with the line if the file has lines.
    pub fn in_file(self, name: &str, bytes: &[u8]) -> Failure {
        if is_binary(bytes) {
            return Failure::in_file(name, message!("at byte {}, {}", self.offset, self.problem));
        }
        let mut reader = GroupReader::new(bytes);
        let mut line = 1;
        while reader.line().is_some() && reader.offset <= self.offset {
            line += 1;
        }
        Failure::input(Location { file: name.into(), position: Some(Position::Line(line)) }, self.problem)
    }
}

#[derive(Clone, Copy)]
enum Value<'a> {
    Text(&'a [u8]),
    Number(f64),
}

#[derive(Clone, Copy)]
pub(crate) struct Group<'a> {
    pub code: i32,
    /// The line of the value, or 0 in a binary drawing.
    line: u32,
    value: Value<'a>,
    /// The byte at which the value begins.
    offset: usize,
}

impl<'a> Group<'a> {
    pub fn error(&self, problem: impl Into<Message>) -> ParseError {
        ParseError { offset: self.offset, problem: problem.into() }
    }

    pub fn text(&self) -> &'a [u8] {
        match self.value {
            Value::Text(text) => text,
            Value::Number(_) => b"",
        }
    }

    pub fn number(&self) -> ParseResult<f64> {
        let number = match self.value {
            Value::Text(text) => fast_float2::parse(text).ok(),
            Value::Number(number) => Some(number),
        };
        number.filter(|number: &f64| number.is_finite()).ok_or_else(|| {
            let shown = number.map_or_else(|| quoted(self.text()), |number| number.to_string());
            self.error(format!("{shown} is not a usable number; correct it, or export the drawing again"))
        })
    }
}

/// Some groups that belong together, led by the one that says what they are. It is never empty.
#[derive(Clone, Copy)]
pub(crate) struct Record<'a>(pub &'a [Group<'a>]);

impl<'a> Record<'a> {
    /// The runs of groups that each begin with this code. What comes before the first is passed over.
    pub fn subrecords(self, code: i32) -> impl Iterator<Item = Self> {
        self.0.chunk_by(move |_, next| next.code != code).filter(move |part| part[0].code == code).map(Self)
    }

    /// The text of its first group, such as `LINE`.
    pub fn type_name(self) -> &'a [u8] {
        self.0[0].text()
    }

    /// The line that names its type, or 0 in a binary drawing.
    pub fn line(self) -> u64 {
        self.0[0].line.into()
    }

    pub fn error(self, problem: impl Into<Message>) -> ParseError {
        self.0[0].error(problem)
    }

    /// The error for an object that cannot be what its groups say.
    pub fn damaged(self, problem: &str) -> ParseError {
        self.error(format!("{problem}; repair the drawing, or export it again"))
    }

    pub fn find(self, code: i32) -> Option<&'a Group<'a>> {
        self.0.iter().find(|group| group.code == code)
    }

    pub fn text(self, code: i32) -> Option<&'a [u8]> {
        self.find(code).map(Group::text)
    }

    pub fn number_or(self, code: i32, default: f64) -> ParseResult<f64> {
        self.find(code).map_or(Ok(default), Group::number)
    }

    pub fn number(self, code: i32) -> ParseResult<f64> {
        self.find(code).ok_or_else(|| self.damaged(&format!("an object lacks its group {code}")))?.number()
    }

    pub fn numbers(self, code: i32) -> ParseResult<Vec<f64>> {
        self.0.iter().filter(|group| group.code == code).map(Group::number).collect()
    }

    /// A count or some flags, which are 0 if they are left out.
    pub fn integer(self, code: i32) -> ParseResult<i64> {
        Ok(self.number_or(code, 0.0)? as i64)
    }

    /// The point whose x has this code. It need not have a z.
    pub fn point(self, code: i32) -> ParseResult<Point> {
        Ok(Point::new(self.number(code)?, self.number(code + 10)?, self.number_or(code + 20, 0.0)?))
    }

    /// One of an entity's points. The oldest drawings have its z apart, as an elevation.
    pub fn point_with_elevation(self, code: i32) -> ParseResult<Point> {
        Ok(self.point(code)?.xy().with_z(self.number_or(code + 20, self.number_or(38, 0.0)?)?))
    }

    pub fn point_or(self, code: i32, default: Point) -> ParseResult<Point> {
        let axis = |n: i32, default| self.number_or(code + 10 * n, default);
        Ok(Point::new(axis(0, default.x)?, axis(1, default.y)?, axis(2, default.z)?))
    }

    pub fn points(self, code: i32) -> ParseResult<Vec<Point>> {
        self.subrecords(code).map(|part| part.point(code)).collect()
    }

    /// Fails if the group with this code announces more than was found.
    pub fn check_count(self, code: i32, found: usize, what: &str) -> ParseResult<()> {
        match self.integer(code)? {
            stated if stated <= found as i64 => Ok(()),
            stated => Err(self.damaged(&format!("an object announces {stated} {what}, but has {found}"))),
        }
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Dialect {
    Text,
    /// Binary up to R12: a code is one byte, or 255 and then two bytes.
    ByteCodes,
    /// Later binary: a code is two bytes.
    WordCodes,
}

struct GroupReader<'a> {
    bytes: &'a [u8],
    offset: usize,
    /// How many lines have been read.
    lines: u32,
    dialect: Dialect,
}

impl<'a> GroupReader<'a> {
    fn new(bytes: &'a [u8]) -> Self {
        let (rest, dialect) = match bytes.strip_prefix(BINARY_SENTINEL) {
            Some(rest @ ([0, 1..=255, ..] | [255, ..])) => (rest, Dialect::ByteCodes),
            Some(rest) => (rest, Dialect::WordCodes),
            None => (without_bom(bytes), Dialect::Text),
        };
        Self { bytes, offset: bytes.len() - rest.len(), lines: 0, dialect }
    }

    /// The next line, trimmed. It may end in LF, CR, CR LF, or the CR CR LF of a file that was converted twice.
    fn line(&mut self) -> Option<&'a [u8]> {
        let rest = Some(&self.bytes[self.offset..]).filter(|rest| !rest.is_empty())?;
        let length = memchr::memchr2(b'\n', b'\r', rest).unwrap_or(rest.len());
        let ending = [&b"\r\r\n"[..], b"\r\n", b"\r", b"\n"].into_iter().find(|end| rest[length..].starts_with(end));
        self.offset += length + ending.map_or(0, <[u8]>::len);
        self.lines = self.lines.saturating_add(1);
        Some(rest[..length].trim_ascii())
    }

    fn take(&mut self, count: usize) -> Option<&'a [u8]> {
        self.bytes.get(self.offset..self.offset + count).inspect(|_| self.offset += count)
    }

    fn array<const N: usize>(&mut self) -> Option<[u8; N]> {
        self.take(N)?.try_into().ok()
    }

    /// The next group, or none if the bytes run out.
    fn group(&mut self) -> ParseResult<Option<Group<'a>>> {
        if self.dialect != Dialect::Text {
            return Ok(self.binary_group());
        }
        let (start, line) = loop {
            match (self.offset, self.line()) {
                (_, None | Some(b"\x1a")) => return Ok(None),
                (_, Some(b"")) => {}
                (start, Some(line)) => break (start, line),
            }
        };
        let code = str::from_utf8(line).ok().and_then(|code| code.parse().ok()).ok_or_else(|| ParseError {
            offset: start,
            problem: format!("{} stands where a DXF group code should; export the drawing again", quoted(line)).into(),
        })?;
        let offset = self.offset;
        Ok(self.line().map(|text| Group { code, line: self.lines, value: Value::Text(text), offset }))
    }

    fn binary_group(&mut self) -> Option<Group<'a>> {
        let short = if self.dialect == Dialect::ByteCodes { self.take(1)?[0] } else { u8::MAX };
        let code = if short == u8::MAX { i16::from_le_bytes(self.array()?).into() } else { short.into() };
        let offset = self.offset;
        // The format assigns a type of value to each range of codes.
        let value = match code {
            10..=59 | 110..=149 | 210..=239 | 460..=469 | 1010..=1059 => {
                Value::Number(f64::from_le_bytes(self.array()?))
            }
            60..=79 | 170..=179 | 270..=289 | 370..=389 | 400..=409 | 1060..=1070 => {
                Value::Number(i16::from_le_bytes(self.array()?).into())
            }
            90..=99 | 420..=429 | 440..=459 | 1071 => Value::Number(i32::from_le_bytes(self.array()?).into()),
            160..=169 => Value::Number(i64::from_le_bytes(self.array()?) as f64),
            290..=299 if self.dialect == Dialect::ByteCodes => Value::Number(i16::from_le_bytes(self.array()?).into()),
            290..=299 => Value::Number(self.take(1)?[0].into()),
            310..=319 | 1004 => {
                let length = self.take(1)?[0];
                Value::Text(self.take(length.into())?)
            }
            _ => {
                let length = memchr::memchr(0, &self.bytes[offset..])?;
                Value::Text(self.take(length + 1)?[..length].trim_ascii())
            }
        };
        Some(Group { code, line: 0, value, offset })
    }
}

/// All groups but the comments. A file may end without its EOF, but not within a section.
pub(crate) fn read_groups(bytes: &[u8]) -> ParseResult<Vec<Group<'_>>> {
    let mut reader = GroupReader::new(bytes);
    let mut groups = Vec::new();
    let mut is_in_section = false;
    while let Some(group) = reader.group()? {
        match (group.code, group.text()) {
            (COMMENT, _) => continue,
            (0, b"EOF") => break,
            (0, b"SECTION") => is_in_section = true,
            (0, b"ENDSEC") => is_in_section = false,
            _ => {}
        }
        groups.push(group);
    }
    if is_in_section || groups.is_empty() {
        let problem = "the drawing is cut short; copy or export it again".into();
        return Err(ParseError { offset: reader.offset.saturating_sub(1), problem });
    }
    Ok(groups)
}

pub(crate) fn is_binary(bytes: &[u8]) -> bool {
    bytes.starts_with(BINARY_SENTINEL)
}

/// The comment that a drawing begins with, if it does.
pub(crate) fn first_comment(bytes: &[u8]) -> Option<&[u8]> {
    GroupReader::new(bytes).group().ok()?.filter(|group| group.code == COMMENT).map(|group| group.text())
}

/// Whether a file begins with a section, perhaps after comments, or with more comments than its head can hold.
pub(crate) fn is_drawing(head: &[u8]) -> bool {
    /// Comments that reach this far may have pushed the first section out of the head.
    const LONG_PREAMBLE: usize = 4000;
    let mut reader = GroupReader::new(head);
    if reader.dialect != Dialect::Text {
        return true;
    }
    let mut has_comments = false;
    while let Ok(Some(group)) = reader.group() {
        match (group.code, group.text()) {
            (COMMENT, _) => has_comments = true,
            (0, b"SECTION") => return true,
            _ => break,
        }
    }
    has_comments && reader.offset == head.len() && head.len() >= LONG_PREAMBLE
}
