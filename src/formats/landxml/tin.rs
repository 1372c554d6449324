//! The `Definition` of a surface: points with ids, and faces between them.

use super::geometry::position;
use crate::base::Result;
use crate::base::wording::quoted;
use crate::data::LayerCollector;
use crate::formats::xml::{Element, XmlReader};
use crate::geometry::Point;
use std::collections::HashMap;

/// A `P`, or a slot for one that a face has named before it came.
#[derive(Clone, Copy)]
struct Corner {
    /// Of the `P`, or while there is none, of the first face that names it.
    line: u64,
    point: Option<Point>,
    is_used: bool,
}

#[derive(Default)]
struct Definition {
    corners: Vec<Corner>,
    /// For each id, its index in `corners`.
    indices: HashMap<Id, usize>,
    triangles: Vec<[usize; 3]>,
    quads: Vec<[usize; 4]>,
    /// Visible or not.
    has_faces: bool,
}

/// The schema asks for numbers, but not every program keeps to that.
#[derive(PartialEq, Eq, Hash)]
enum Id {
    Number(u64),
    Word(Box<str>),
}

/// Adds a surface's visible faces as a TIN, or its points if it has no faces. Says whether it was a TIN.
pub(super) fn read(xml: &mut XmlReader, element: &Element, name: &str, layers: &mut LayerCollector) -> Result<bool> {
    let mut definition = Definition::default();
    while let Some(list) = xml.child(element)? {
        while let Some(item) = xml.child(&list)? {
            match item.name.as_str() {
                "P" => definition.add_point(xml, &item)?,
                "F" => definition.add_face(xml, &item)?,
                _ => {}
            }
        }
    }
    definition.require_points(xml)?;
    if definition.has_faces {
        definition.add_tin(xml, name, layers)?;
    } else {
        for corner in &definition.corners {
            if let Some(point) = corner.point {
                layers.points(name).add_point(corner.line, point);
            }
        }
    }
    Ok(definition.has_faces)
}

impl Definition {
    /// The index in `corners` for an id, which may be new.
    fn index_of(&mut self, id: &str, line: u64) -> usize {
        let id = id.parse().map_or_else(|_| Id::Word(id.into()), Id::Number);
        *self.indices.entry(id).or_insert_with(|| {
            self.corners.push(Corner { line, point: None, is_used: false });
            self.corners.len() - 1
        })
    }

    fn add_point(&mut self, xml: &mut XmlReader, element: &Element) -> Result<()> {
        let line = element.line;
        let text = xml.text(element)?;
        let point = position(&text).map_err(|reason| xml.error(line, format!("{reason}; correct the point")))?;
        let id = element.get("id").ok_or_else(|| xml.error(line, "a point of a surface has no id; export it again"))?;
        let index = self.index_of(id, line);
        let corner = &mut self.corners[index];
        if corner.point.is_some_and(|earlier| earlier != point) {
            let (id, earlier) = (quoted(id.as_bytes()), corner.line);
            return Err(xml.error(line, format!("the point on line {earlier} has the id {id} too; export it again")));
        }
        (corner.line, corner.point) = (line, Some(point));
        Ok(())
    }

    fn add_face(&mut self, xml: &mut XmlReader, element: &Element) -> Result<()> {
        self.has_faces = true;
        // The face is invisible: it lies outside the boundary, or in a void.
        if element.get("i").is_some_and(|flag| flag == "1" || flag.eq_ignore_ascii_case("true")) {
            return Ok(());
        }
        let text = xml.text(element)?;
        let indices: Vec<usize> = text.split_whitespace().take(5).map(|id| self.index_of(id, element.line)).collect();
        for &index in &indices {
            self.corners[index].is_used = true;
        }
        match indices[..] {
            [a, b, c] => self.triangles.push([a, b, c]),
            [a, b, c, d] => self.quads.push([a, b, c, d]),
            _ => {
                let problem = format!("the face {} has not 3 or 4 point ids; correct it", quoted(text.as_bytes()));
                return Err(xml.error(element.line, problem));
            }
        }
        Ok(())
    }

    /// Fails at the first face that names a point which never came.
    fn require_points(&self, xml: &XmlReader) -> Result<()> {
        let missing = self.indices.iter().filter(|&(_, &index)| self.corners[index].point.is_none());
        let Some((id, &index)) = missing.min_by_key(|&(_, &index)| index) else { return Ok(()) };
        let id = match id {
            Id::Number(number) => number.to_string(),
            Id::Word(word) => quoted(word.as_bytes()),
        };
        let problem = format!("a face uses the point {id}, which its surface does not have; export it again");
        Err(xml.error(self.corners[index].line, problem))
    }

    fn add_tin(&self, xml: &XmlReader, name: &str, layers: &mut LayerCollector) -> Result<()> {
        let layer = layers.tin(name);
        let mut rows = vec![0; self.corners.len()];
        let point = |index: usize| self.corners[index].point.unwrap_or_default();
        for (index, corner) in self.corners.iter().enumerate().filter(|(_, corner)| corner.is_used) {
            let row = match point(index) {
                point if point.z.is_nan() => Err("a corner of a face has no elevation".into()),
                point => layer.add_corner(corner.line, point),
            };
            rows[index] = row.map_err(|reason| xml.error(corner.line, format!("{reason}; correct the point")))?;
        }
        let halves = self.quads.iter().flat_map(|&quad| split_quad(quad, point));
        for face in self.triangles.iter().copied().chain(halves) {
            layer.add_face(face.map(|index| rows[index]));
        }
        Ok(())
    }
}

/// A quad, cut along a diagonal that lies inside it. Its corners may run around it, or row by row.
fn split_quad([a, b, c, d]: [usize; 4], point: impl Fn(usize) -> Point) -> [[usize; 3]; 2] {
    let is_inner_diagonal = |&[from, left, to, right]: &[usize; 4]| {
        let side = |other: usize| (point(to) - point(from)).xy().cross((point(other) - point(from)).xy());
        side(left) * side(right) < 0.0
    };
    let [a, b, c, d] =
        [[a, b, c, d], [b, c, d, a], [a, b, d, c]].into_iter().find(is_inner_diagonal).unwrap_or([a, b, c, d]);
    [[a, b, c], [a, c, d]]
}
