//! The four kinds of entity that hold faces, as triangles. All are in the coordinates of their block or model space.

use super::groups::{Parsed, Record};
use crate::formats::model;
use crate::geometry::Point;

type Faces = Vec<[Point; 3]>;

/// Adds the triangles of one face.
fn add(entity: Record, corners: &[Point], faces: &mut Faces) -> Parsed<()> {
    let triangles = model::triangles(corners).map_err(|problem| entity.fault(problem))?;
    faces.extend(triangles.into_iter().map(|triangle| triangle.map(|n| corners[n])));
    Ok(())
}

/// The vertex with an index from 0.
fn vertex(entity: Record, vertices: &[Point], index: i64) -> Parsed<Point> {
    let found = usize::try_from(index).ok().and_then(|index| vertices.get(index).copied());
    found.ok_or_else(|| entity.damaged(&format!("a face uses a vertex beyond the {} of its mesh", vertices.len())))
}

/// A 3DFACE. A triangle repeats a corner, or lacks the fourth.
pub(super) fn face(entity: Record) -> Parsed<Faces> {
    let last = if entity.find(13).is_some() { 13 } else { 12 };
    let (corners, mut faces) = ((10..=last).map(|code| entity.place(code)), Vec::with_capacity(1));
    add(entity, &corners.collect::<Parsed<Vec<_>>>()?, &mut faces)?;
    Ok(faces)
}

/// A polyface mesh. Some of its VERTEX records are vertices, and the others faces that number those from 1.
pub(super) fn polyface(records: &[Record]) -> Parsed<Faces> {
    let is_face = |record: &&Record| record.find(71).is_some() && record.find(72).is_some();
    let vertices = records.iter().filter(|it| !is_face(it)).map(|it| it.point(10)).collect::<Parsed<Vec<_>>>()?;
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
        add(record, &corners, &mut faces)?;
    }
    Ok(faces)
}

/// A polygon mesh: vertices in rows. A smoothed one has both its frame and the vertices that were fitted to that.
pub(super) fn polygon_mesh(entity: Record, records: &[Record]) -> Parsed<Faces> {
    const FITTED: i64 = 8;
    const CLOSED: [i64; 2] = [1, 32];
    let (mut frame, mut fitted) = (Vec::new(), Vec::new());
    for record in records {
        if record.integer(70)? & FITTED == 0 { &mut frame } else { &mut fitted }.push(record.point(10)?);
    }
    let (vertices, codes) = if fitted.is_empty() { (frame, [71, 72]) } else { (fitted, [73, 74]) };
    let [rows, columns] = [entity.integer(codes[0])?, entity.integer(codes[1])?].map(|count| count.max(0) as usize);
    if rows.checked_mul(columns) != Some(vertices.len()) || vertices.is_empty() {
        let problem = format!("a mesh announces {rows} by {columns} vertices, but has {}", vertices.len());
        return Err(entity.damaged(&problem));
    }
    let flags = entity.integer(70)?;
    let cells = |count: usize, closed: i64| 0..count - usize::from(flags & closed == 0);
    let at = |row: usize, column: usize| vertices[row % rows * columns + column % columns];
    let mut faces = Vec::new();
    for m in cells(rows, CLOSED[0]) {
        for n in cells(columns, CLOSED[1]) {
            add(entity, &[at(m, n), at(m + 1, n), at(m + 1, n + 1), at(m, n + 1)], &mut faces)?;
        }
    }
    Ok(faces)
}

/// A MESH, unless it is smoothed. Its list of faces has, for each, a count and then that many vertices, numbered from 0.
pub(super) fn mesh(entity: Record) -> Parsed<Option<Faces>> {
    // The groups that every entity has use some of the same codes.
    let start = entity.0.iter().position(|group| group.text() == b"AcDbSubDMesh" && group.code == 100);
    let own = Record(&entity.0[start.unwrap_or(0)..]);
    if own.integer(91)? > 0 {
        return Ok(None);
    }
    let list_start =
        own.0.iter().position(|group| group.code == 93).ok_or_else(|| entity.damaged("a mesh lacks its faces"))?;
    let vertices = Record(&own.0[..list_start]).points(10)?;
    own.check_count(92, vertices.len(), "vertices")?;
    let entries = own.0[list_start + 1..].iter().take_while(|group| group.code == 90);
    let list = entries.take(own.integer(93)?.max(0) as usize).map(|it| it.number()).collect::<Parsed<Vec<f64>>>()?;
    own.check_count(93, list.len(), "numbers for its faces")?;
    let (mut rest, mut faces) = (&list[..], Vec::new());
    while let Some((&count, after)) = rest.split_first() {
        let cut = || entity.damaged("a face of a mesh lacks some of its corners");
        let (indices, after) = after.split_at_checked(count as usize).ok_or_else(cut)?;
        let corners = indices.iter().map(|&index| vertex(entity, &vertices, index as i64));
        add(entity, &corners.collect::<Parsed<Vec<_>>>()?, &mut faces)?;
        rest = after;
    }
    Ok(Some(faces))
}
