//! The vertices of a PLY file.
//!
//! The header is normalised and checked before ply-rs-bw sees it, and the body is read one element at a time, so that
//! nothing is allocated for a count that the header merely claims.

use super::tile::Comments;
use crate::base::wording::quoted;
use crate::base::{Cause, Failure, Result, Stage, message};
use crate::data::{BATCH_ROWS, Column, PointTable, ReadOptions, Role};
use crate::formats::text::{HeaderMetadata, MAX_LINE_BYTES, TRUNCATION_CONTEXT_ROWS, role_of, warn_if_truncated};
use crate::formats::{Input, without_bom};
use crate::geometry::Point;
use ply_rs_bw::parser::Parser;
use ply_rs_bw::ply::{
    ElementDef, Encoding, Header, Property, PropertyAccess, PropertyAccessResult, PropertyDef, PropertyType, ScalarType,
};
use std::io::{BufRead, BufReader, ErrorKind, Read};

const MAX_HEADER_BYTES: u64 = 1 << 20;
/// The chosen properties are given these names.
const AXES: [&str; 3] = ["x", "y", "z"];

struct Vertex([f64; 3]);

impl PropertyAccess for Vertex {
    fn new() -> Self {
        Self([f64::NAN; 3])
    }

    fn set_property(&mut self, name: &str, property: Property) -> PropertyAccessResult {
        let Some(axis) = AXES.iter().position(|&axis| axis == name) else { return PropertyAccessResult::Ignored };
        self.0[axis] = match property {
            Property::Char(value) => value.into(),
            Property::UChar(value) => value.into(),
            Property::Short(value) => value.into(),
            Property::UShort(value) => value.into(),
            Property::Int(value) => value.into(),
            Property::UInt(value) => value.into(),
            Property::Float(value) => value.into(),
            Property::Double(value) => value,
            _ => return PropertyAccessResult::UnsupportedType,
        };
        PropertyAccessResult::Set
    }
}

struct Reader<R> {
    input: R,
    rows: PointTable,
    /// The number of the line in `text`.
    line: u64,
    text: Vec<u8>,
}

pub(super) fn read(input: Input, options: &ReadOptions) -> Result<PointTable> {
    let rows = PointTable { has_labelled_axes: true, ..PointTable::named(input.name()) };
    let mut reader =
        Reader { input: BufReader::with_capacity(1 << 16, input.into_reader()), rows, line: 0, text: Vec::new() };
    let (header, names) = reader.header()?;
    let elements: Vec<&ElementDef> = header.elements.values().collect();
    let Some(index) = elements.iter().position(|element| element.name == "vertex") else {
        return Err(reader.rows.error("its header has no `element vertex`; export it again with its points"));
    };
    let (vertex, roles) = choose_properties(elements[index], &names, options, &mut reader.rows)?;
    if reader.rows.tile.is_some() && (roles != [Role::X, Role::Y, Role::Z] || !is_plain(&vertex)) {
        return Err(reader
            .rows
            .error(message!("a tile's columns are settled; give --columns when it is cut, and not afterwards")));
    }
    reader.rows.is_binary = header.encoding != Encoding::Ascii;
    reader.rows.summary.format = format!("PLY, {}", header.encoding);
    let mut last_words = Vec::new();
    let has_fast_path = header.encoding == Encoding::BinaryLittleEndian && is_plain(&vertex);
    // Later elements are read too: only then does a false count of vertices show.
    for (n, element) in elements.into_iter().enumerate() {
        let element = if n == index { &vertex } else { element };
        if element.properties.is_empty() {
            continue;
        }
        for done in 0..element.count {
            let found = match reader.plain_vertex(has_fast_path && n == index) {
                None => reader.element(header.encoding, element, n == index)?,
                vertex => vertex.map(Ok),
            };
            let Some(found) = found else {
                return Err(reader.rows.error(format!(
                    "its header promises {} of {}, but it ends after {done}; it is cut short, so copy or export it again",
                    element.count,
                    quoted(element.name.as_bytes())
                )));
            };
            let number = if reader.rows.is_binary { done as u64 + 1 } else { reader.line };
            match found {
                Ok(Vertex(values)) if n == index => reader.rows.add(number, Point::from(values), options),
                Err(reason) => reader.rows.damaged.add(number, || reason),
                Ok(_) => {}
            }
            if n == index && done % BATCH_ROWS == BATCH_ROWS - 1 {
                // With as many rows skipped in the rest as so far.
                let expected = reader.rows.count() as f64 / (done + 1) as f64 * element.count as f64;
                reader.rows.end_batch(options, expected as u64)?;
                options.progress.step(Stage::Reading, 24 * done as u64, (element.count as u64).checked_mul(24))?;
            }
            if n == index && !reader.rows.is_binary && element.count - done <= TRUNCATION_CONTEXT_ROWS {
                reader.check_ending(element, &mut last_words);
            }
        }
    }
    if reader.next_line()? && reader.text.iter().any(|&byte| !byte.is_ascii_whitespace() && byte != 0 && byte != 0x1a) {
        return Err(reader
            .rows
            .error("it holds more data than its header declares; correct the counts, or export it again"));
    }
    reader.rows.apply_roles(&roles);
    Ok(reader.rows)
}

/// Whether a vertex is just x, y and z in double precision, as in a tile.
fn is_plain(vertex: &ElementDef) -> bool {
    let is_double = |property: &PropertyDef| property.data_type == PropertyType::Scalar(ScalarType::Double);
    vertex.properties.values().map(|property| &property.name).eq(AXES) && vertex.properties.values().all(is_double)
}

/// The vertex element with its chosen properties named as in [`AXES`], and their roles.
fn choose_properties(
    element: &ElementDef,
    names: &[String],
    options: &ReadOptions,
    rows: &mut PointTable,
) -> Result<(ElementDef, [Role; 3])> {
    let mut properties: Vec<PropertyDef> = element.properties.values().cloned().collect();
    let mut roles = [Role::X, Role::Y, Role::Z];
    let mut described = Vec::new();
    for axis in 0..3 {
        let named = |wanted: &str| names.iter().position(|name| name.eq_ignore_ascii_case(wanted));
        let by_label = |(n, name): (usize, &String)| Some((role_of(name).filter(|role| role.axis() == axis)?, n));
        let found = match &options.columns.0[axis] {
            Some((role, Column::Index(n))) => Some((*role, *n)),
            Some((role, Column::Named(name))) => named(name).map(|n| (*role, n)),
            None => named(AXES[axis]).map(|n| (roles[axis], n)).or_else(|| names.iter().enumerate().find_map(by_label)),
        };
        let is_free =
            |p: &PropertyDef| matches!(p.data_type, PropertyType::Scalar(_)) && !AXES.contains(&p.name.as_str());
        let Some((role, n)) = found.filter(|&(_, n)| properties.get(n).is_some_and(is_free)) else {
            let cause = Cause::MissingColumn { labels: names.to_vec() };
            let (axis, names) = (AXES[axis], quoted(names.join(" ").as_bytes()));
            return Err(rows
                .error(message!(
                    "its vertices have no {} among {}; name the property: --columns {}=NAME",
                    axis,
                    names,
                    axis
                ))
                .because(cause));
        };
        roles[axis] = role;
        properties[n].name = AXES[axis].into();
        described.push(format!("{} = property {}", role.word(), quoted(names[n].as_bytes())));
    }
    rows.summary.columns = described.join(", ");
    let properties = properties.into_iter().map(|property| (property.name.clone(), property)).collect();
    Ok((ElementDef { name: element.name.clone(), count: element.count, properties }, roles))
}

impl<R: BufRead> Reader<R> {
    /// Reads the next line that is not empty. False at the end of the file.
    fn next_line(&mut self) -> Result<bool> {
        loop {
            self.text.clear();
            self.line += 1;
            let read = self.input.by_ref().take(MAX_LINE_BYTES as u64).read_until(b'\n', &mut self.text);
            match read.map_err(|error| Failure::unreadable(&self.rows.summary.name, &error))? {
                0 => return Ok(false),
                MAX_LINE_BYTES => {
                    return Err(self.rows.error_at(self.line, "this line never ends; export the file again"));
                }
                _ if !self.text.trim_ascii().is_empty() => return Ok(true),
                _ => {}
            }
        }
    }

    /// Notes the coordinate with which a vertex's line ends, and compares it with those above if no line end follows.
    fn check_ending(&mut self, element: &ElementDef, above: &mut Vec<Vec<u8>>) {
        let is_coordinate = element.properties.values().last().is_some_and(|last| AXES.contains(&last.name.as_str()));
        let word = self.text.trim_ascii().rsplit(u8::is_ascii_whitespace).next().unwrap_or_default();
        if is_coordinate && self.text.ends_with(word) {
            warn_if_truncated(word, &above.iter().map(Vec::as_slice).collect::<Vec<_>>(), self.line, &mut self.rows);
        }
        above.push(word.to_vec());
    }

    /// The header, and the true names of the vertex's properties.
    fn header(&mut self) -> Result<(Header, Vec<String>)> {
        let mut normalised = "ply\n".to_owned();
        let mut names = Vec::new();
        let mut size = 0;
        let (mut in_vertex, mut has_seen_vertex) = (false, false);
        let parser = Parser::<Vertex>::new();
        let mut remarks = HeaderMetadata::default();
        let mut comments = Comments::default();
        loop {
            if size > MAX_HEADER_BYTES || !self.next_line()? {
                return Err(self.rows.error("its header has no `end_header` in the first megabyte; export it again"));
            }
            size += self.text.len() as u64;
            let text = String::from_utf8_lossy(without_bom(&self.text));
            let lower = text.to_ascii_lowercase();
            // Names become serial numbers, since files repeat them and spell them in any alphabet.
            let line = match lower.split_ascii_whitespace().collect::<Vec<_>>().as_slice() {
                ["end_header"] => break,
                ["format", encoding, ..] => format!("format {encoding} 1.0"),
                ["element", name, count] => {
                    in_vertex = !has_seen_vertex && ["vertex", "vertices", "point", "points"].contains(name);
                    has_seen_vertex |= in_vertex;
                    let name = if in_vertex {
                        "vertex".into()
                    } else {
                        format!("{}_{}", if *name == "face" { name } else { "other" }, self.line)
                    };
                    format!("element {name} {count}")
                }
                ["property", types @ .., _] => {
                    if in_vertex && let Some(name) = text.split_ascii_whitespace().last() {
                        names.push(name.to_owned());
                    }
                    format!("property {} p{}", types.join(" "), self.line)
                }
                ["element" | "property" | "format", ..] => lower.trim().to_owned(),
                _ => {
                    remarks.read(&self.text);
                    comments.read(&text);
                    continue;
                }
            };
            if parser.read_header_line(&line).is_err() {
                let problem = format!("{} is not a valid PLY header line; correct it", quoted(self.text.trim_ascii()));
                return Err(self.rows.error_at(self.line, problem));
            }
            normalised += &(line + "\n");
        }
        comments.declare(&mut self.rows).map_err(|problem| self.rows.error(problem))?;
        if self.rows.tile.is_none() {
            remarks.declare(&mut self.rows, false);
        }
        let header = parser.read_ply_header(&mut (normalised + "end_header\n").as_bytes());
        Ok((
            header.map_err(|_| {
                self.rows.error("its header needs one `format` line, then each `element` before its properties")
            })?,
            names,
        ))
    }

    /// A short cut to the next vertex, if that `is_plain` and wholly in the buffer.
    #[inline]
    fn plain_vertex(&mut self, is_plain: bool) -> Option<Vertex> {
        let words = is_plain.then(|| self.input.fill_buf().ok())??.as_chunks().0.first_chunk::<3>()?;
        let vertex = Vertex(words.map(f64::from_le_bytes));
        self.input.consume(24);
        Some(vertex)
    }

    /// The next element, or the reason why it is damaged. `None` at the end of the file.
    fn element(
        &mut self,
        encoding: Encoding,
        element: &ElementDef,
        wanted: bool,
    ) -> Result<Option<std::result::Result<Vertex, String>>> {
        let parser = Parser::<Vertex>::new();
        let read = match encoding {
            Encoding::Ascii if !self.next_line()? => return Ok(None),
            Encoding::Ascii => return Ok(Some(if wanted { self.parse_line(element) } else { Ok(Vertex::new()) })),
            Encoding::BinaryBigEndian => parser.read_big_endian_element(&mut self.input, element),
            Encoding::BinaryLittleEndian => parser.read_little_endian_element(&mut self.input, element),
        };
        match read {
            Ok(vertex) => Ok(Some(Ok(vertex))),
            Err(error) if error.kind() == ErrorKind::UnexpectedEof => Ok(None),
            Err(error) => Err(self.rows.error(format!("its data are damaged ({error}); export it again"))),
        }
    }

    /// Every number is read as `f64`, whatever the header declares, or map coordinates would lose digits.
    fn parse_line(&self, element: &ElementDef) -> std::result::Result<Vertex, String> {
        let mut words = self.text.split(u8::is_ascii_whitespace).filter(|word| !word.is_empty());
        let mut vertex = Vertex::new();
        for property in element.properties.values() {
            let word = words.next().ok_or("it has fewer numbers than the header declares")?;
            let number = || fast_float2::parse::<f64, _>(word).map_err(|_| format!("{} is not a number", quoted(word)));
            if let PropertyType::List(..) = property.data_type {
                words.by_ref().take(number()? as usize).count();
            } else if AXES.contains(&property.name.as_str()) {
                vertex.set_property(&property.name, Property::Double(number()?));
            }
        }
        match words.next() {
            Some(word) if !word.starts_with(b"#") && word != b"\x1a" => {
                Err("it has more numbers than the header declares".into())
            }
            _ => Ok(vertex),
        }
    }
}
