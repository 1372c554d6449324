//! The four kinds of entity that hold faces, as triangles. All are in the coordinates of their block or model space.

use crate::formats::dxf::parse::{ParseResult, Record};
use crate::formats::model;
use crate::geometry::Point;

type Faces = Vec<[Point; 3]>;

/// Adds the triangles of one face.
fn add_face(entity: Record, corners: &[Point], faces: &mut Faces) -> ParseResult<()> {
    let triangles = model::triangulate_face(corners).map_err(|problem| entity.error(problem))?;
    faces.extend(triangles.into_iter().map(|triangle| triangle.map(|n| corners[n])));
    Ok(())
}

/// The vertex with an index from 0.
fn vertex(entity: Record, vertices: &[Point], index: i64) -> ParseResult<Point> {
    let found = usize::try_from(index).ok().and_then(|index| vertices.get(index).copied());
    found.ok_or_else(|| entity.damaged(&format!("a face uses a vertex beyond the {} of its mesh", vertices.len())))
}

/// A 3DFACE. A triangle repeats a corner, or lacks the fourth.
pub(crate) fn face(entity: Record) -> ParseResult<Faces> {
    let last = if entity.find(13).is_some() { 13 } else { 12 };
    let corners = (10..=last).map(|code| entity.point_with_elevation(code)).collect::<ParseResult<Vec<_>>>()?;
    let mut faces = Vec::with_capacity(1);
    add_face(entity, &corners, &mut faces)?;
    Ok(faces)
}

/// A polyface mesh. Some of its VERTEX records are vertices, and the others faces that number those from 1.
pub(crate) fn polyface(records: &[Record]) -> ParseResult<Faces> {
    let is_face = |record: &&Record| record.find(71).is_some() && record.find(72).is_some();
    let vertices = records.iter().filter(|record| !is_face(record)).map(|record| record.point(10));
    let vertices = vertices.collect::<ParseResult<Vec<_>>>()?;
    let mut faces = Vec::new();
    for &record in records.iter().filter(is_face) {
        let mut corners = Vec::new();
        for code in 71..=74 {
            // A minus only hides the edge.
            match record.integer(code)?.saturating_abs() {
                0 => break,
                number => corners.push(vertex(record, &vertices, number - 1)?),
            }
        }
        add_face(record, &corners, &mut faces)?;
    }
    Ok(faces)
}

/// A polygon mesh: vertices in rows. A smoothed one has both its control points and the vertices fitted to those.
pub(crate) fn polygon_mesh(entity: Record, records: &[Record]) -> ParseResult<Faces> {
    const FITTED: i64 = 8;
    const CLOSED_IN_M: i64 = 1;
    const CLOSED_IN_N: i64 = 32;
    let (mut controls, mut fitted) = (Vec::new(), Vec::new());
    for record in records {
        let list = if record.integer(70)? & FITTED == 0 { &mut controls } else { &mut fitted };
        list.push(record.point(10)?);
    }
    let (vertices, codes) = if fitted.is_empty() { (controls, [71, 72]) } else { (fitted, [73, 74]) };
    let [rows, columns] = [entity.integer(codes[0])?, entity.integer(codes[1])?].map(|count| count.max(0) as usize);
    if rows.checked_mul(columns) != Some(vertices.len()) || vertices.is_empty() {
        let problem = format!("a mesh announces {rows} by {columns} vertices, but has {}", vertices.len());
        return Err(entity.damaged(&problem));
    }
    let flags = entity.integer(70)?;
    let cells = |count: usize, closed: i64| 0..count - usize::from(flags & closed == 0);
    let at = |row: usize, column: usize| vertices[row % rows * columns + column % columns];
    let mut faces = Vec::new();
    for m in cells(rows, CLOSED_IN_M) {
        for n in cells(columns, CLOSED_IN_N) {
            add_face(entity, &[at(m, n), at(m + 1, n), at(m + 1, n + 1), at(m, n + 1)], &mut faces)?;
        }
    }
    Ok(faces)
}

/// A MESH, unless it is smoothed. Its list of faces has, for each, a count and then that many vertices, numbered from
/// 0.
pub(crate) fn mesh(entity: Record) -> ParseResult<Option<Faces>> {
    // The groups that every entity has use some of the same codes.
    let start = entity.0.iter().position(|group| group.text() == b"AcDbSubDMesh" && group.code == 100);
    let subclass = Record(&entity.0[start.unwrap_or(0)..]);
    let subdivision_level = subclass.integer(91)?;
    if subdivision_level > 0 {
        return Ok(None);
    }
    let list_start =
        subclass.0.iter().position(|group| group.code == 93).ok_or_else(|| entity.damaged("a mesh lacks its faces"))?;
    let vertices = Record(&subclass.0[..list_start]).points(10)?;
    subclass.check_count(92, vertices.len(), "vertices")?;
    let entries = subclass.0[list_start + 1..].iter().take_while(|group| group.code == 90);
    let list = entries
        .take(subclass.integer(93)?.max(0) as usize)
        .map(|group| group.number())
        .collect::<ParseResult<Vec<f64>>>()?;
    subclass.check_count(93, list.len(), "numbers for its faces")?;
    let mut rest = &list[..];
    let mut faces = Vec::new();
    while let Some((&count, after)) = rest.split_first() {
        let cut_short = || entity.damaged("a face of a mesh lacks some of its corners");
        let (indices, after) = after.split_at_checked(count as usize).ok_or_else(cut_short)?;
        let corners = indices.iter().map(|&index| vertex(entity, &vertices, index as i64));
        add_face(entity, &corners.collect::<ParseResult<Vec<_>>>()?, &mut faces)?;
        rest = after;
    }
    Ok(Some(faces))
}
