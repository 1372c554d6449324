//! The faces, lines and points of an OBJ file, in double precision, with a layer for each object or group.
//!
//! The elements are gathered first and joined to their vertices afterwards, since those may come later in the file.

use super::statements::{Statement, statements};
use crate::base::wording::{counted, quoted};
use crate::base::{Cause, Failure, Result};
use crate::crs::DeclaredCrs;
use crate::data::{Layer, LayerCollector, LayerContent};
use crate::formats::Input;
use crate::formats::entry::ReadRequest;
use crate::formats::model::{self, PlacementComment};
use crate::geometry::Point;
use std::ops::Range;

const REMEDY: &str = "correct it, or export the mesh again";

pub(super) fn read(input: Input, request: &ReadRequest) -> Result<Vec<Layer>> {
    model::refuse_curve(&input, request, "OBJ")?;
    let file = input.name().to_owned();
    let bytes = input.into_bytes()?;
    let comment =
        model::numbered_lines(&bytes).next().and_then(|(_, line)| PlacementComment::read(line.strip_prefix(b"#")?));
    let mut obj = Obj { comment, names: vec![String::new()], ..Obj::default() };
    for statement in statements(&bytes) {
        obj.add(&statement)
            .map_err(|problem| Failure::on_line(&file, statement.line, format!("{problem}; {REMEDY}")))?;
    }
    let mut layers = obj.layers(&file)?.finish(&DeclaredCrs::default());
    // In a model, unlike a drawing, a height of 0 is meant.
    let is_ground = |layer: &Layer| matches!(layer.content, LayerContent::Tin(_)) || obj.elements.is_empty();
    for layer in &mut layers {
        layer.is_from_drawing = !is_ground(layer);
    }
    obj.check_completeness(&bytes, &mut layers[0])?;
    match comment {
        Some(comment) => comment.report_in(&mut layers),
        None => model::warn_if_on_its_side(&mut layers),
    }
    Ok(layers)
}

#[derive(Clone, Copy)]
enum ElementKind {
    Face,
    Line,
    Points,
}

struct Vertex {
    point: Point,
    line: u64,
    /// Its object or group, among the names.
    part: usize,
}

struct Element {
    kind: ElementKind,
    line: u64,
    part: usize,
    /// Its stretch of the indices.
    corners: Range<usize>,
}

#[derive(Default)]
struct Obj {
    comment: Option<PlacementComment>,
    /// Of the objects and groups, as they were met. The last is in force.
    names: Vec<String>,
    vertices: Vec<Vertex>,
    elements: Vec<Element>,
    /// Into the vertices, from 0.
    indices: Vec<usize>,
    /// Curves, surfaces and statements that are not understood: their count, and the first.
    unread: u64,
    first_unread: Option<String>,
    /// The last statement holds coordinates or indices, which a cut would change.
    ends_in_numbers: bool,
}

impl Obj {
    fn add(&mut self, statement: &Statement) -> std::result::Result<(), String> {
        let (line, part) = (statement.line, self.names.len() - 1);
        self.ends_in_numbers = matches!(statement.keyword(), b"v" | b"f" | b"fo" | b"l" | b"p");
        match statement.keyword() {
            b"v" => {
                let point = self.comment.unwrap_or_default().restore(model::point(statement.arguments())?);
                self.vertices.push(Vertex { point, line, part });
            }
            b"f" | b"fo" => self.add_element(statement, ElementKind::Face)?,
            b"l" => self.add_element(statement, ElementKind::Line)?,
            b"p" => self.add_element(statement, ElementKind::Points)?,
            b"o" | b"g" => self.names.push(model::name(statement.rest())),
            keyword if matches!(keyword, b"curv" | b"surf" | b"call") || !statement.is_known() => {
                self.unread += 1;
                self.first_unread.get_or_insert_with(|| format!("{} on line {line}", quoted(keyword)));
            }
            _ => {}
        }
        Ok(())
    }

    fn add_element(&mut self, statement: &Statement, kind: ElementKind) -> std::result::Result<(), String> {
        let first = self.indices.len();
        for word in statement.arguments() {
            let index = self.index(word).ok_or_else(|| format!("{} is not the number of a vertex", quoted(word)))?;
            self.indices.push(index);
        }
        let corners = first..self.indices.len();
        match (kind, corners.len()) {
            (ElementKind::Face, ..3) => return Err("a face has fewer than three corners".into()),
            (ElementKind::Line, ..2) => return Err("a line has fewer than two vertices".into()),
            _ => self.elements.push(Element { kind, line: statement.line, part: self.names.len() - 1, corners }),
        }
        Ok(())
    }

    /// The vertex of a word such as `7/2/5`. A negative number counts back from the latest.
    fn index(&self, word: &[u8]) -> Option<usize> {
        let number: isize = str::from_utf8(word.split(|&byte| byte == b'/').next()?).ok()?.parse().ok()?;
        if number < 0 { self.vertices.len().checked_add_signed(number) } else { number.unsigned_abs().checked_sub(1) }
    }

    fn layers(&self, file: &str) -> Result<LayerCollector> {
        let mut layers = LayerCollector::in_text(file, "OBJ");
        if self.elements.is_empty() {
            for vertex in &self.vertices {
                layers.points(&self.names[vertex.part]).add_point(vertex.line, vertex.point);
            }
        }
        // For each vertex, the part that last used it as a corner, and its row there.
        let mut rows = vec![None; self.vertices.len()];
        for element in &self.elements {
            self.add_to(&mut layers, element, &mut rows)
                .map_err(|problem| Failure::on_line(file, element.line, problem))?;
        }
        Ok(layers)
    }

    fn add_to(
        &self,
        layers: &mut LayerCollector,
        element: &Element,
        rows: &mut [Option<(usize, u32)>],
    ) -> std::result::Result<(), String> {
        let (name, indices) = (&self.names[element.part], &self.indices[element.corners.clone()]);
        if let Some(index) = indices.iter().find(|&&index| index >= self.vertices.len()) {
            return Err(format!(
                "vertex {} is used, but the file has only {}; {REMEDY}",
                index + 1,
                self.vertices.len()
            ));
        }
        let points: Vec<Point> = indices.iter().map(|&index| self.vertices[index].point).collect();
        match element.kind {
            ElementKind::Points => {
                for point in points {
                    layers.points(name).add_point(element.line, point);
                }
            }
            ElementKind::Line => layers.lines(name).add_line(element.line, points, false),
            ElementKind::Face => {
                let layer = layers.tin(name);
                for triangle in model::triangulate_face(&points)? {
                    let mut face = [0; 3];
                    for (row, index) in face.iter_mut().zip(triangle.map(|n| indices[n])) {
                        *row = match rows[index] {
                            Some((part, row)) if part == element.part => row,
                            _ => layer.add_corner(self.vertices[index].line, self.vertices[index].point)?,
                        };
                        rows[index] = Some((element.part, *row));
                    }
                    layer.add_face(face);
                }
            }
        }
        Ok(())
    }

    /// How many vertices no element uses, in a file that has elements.
    fn unused_vertices(&self) -> u64 {
        let mut is_unused = vec![!self.elements.is_empty(); self.vertices.len()];
        for &index in &self.indices {
            is_unused[index] = false;
        }
        is_unused.into_iter().map(u64::from).sum()
    }

    /// Warns of what was left out. OBJ has no mark at its end, so a cut shows only by its signs: a last line that is
    /// not ended, and vertices whose faces are missing. One is a warning and both are an error; our own files have
    /// neither.
    fn check_completeness(&self, bytes: &[u8], first: &mut Layer) -> Result<()> {
        let last_line = bytes.rsplit(|byte| b"\r\n".contains(byte)).next().unwrap_or_default();
        let is_unended = self.ends_in_numbers && statements(last_line).next().is_some();
        let unused = self.unused_vertices();
        let is_cut = match self.comment {
            Some(_) => is_unended || self.elements.is_empty() || unused > 0,
            None => is_unended && unused > 0,
        };
        if is_cut {
            return Err(first
                .table
                .error("it is cut short, since some of its faces are missing; copy or export it again"));
        } else if is_unended {
            first.table.warn(Cause::BadContent, "its last line has no line break, so the file may be cut short");
        } else if unused > 0 {
            let sentence =
                format!("left out the vertices that no face or line uses ({unused}); the file may be cut short");
            first.table.warn(Cause::LeftOut { count: unused }, sentence);
        }
        if let Some(example) = &self.first_unread {
            let statements = counted(self.unread, "statement");
            let sentence =
                format!("left out {statements} that cannot be read, such as {example}; export only polygons");
            first.table.warn(Cause::LeftOut { count: self.unread }, sentence);
        }
        Ok(())
    }
}
