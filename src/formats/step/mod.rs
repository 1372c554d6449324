//! The exact surface as STEP AP214: a sewn shell for each separate piece, or a solid.
//!
//! `faces` or `spline` writes the curved top. This file closes it, groups the faces and wraps them as a product.

mod entities;
mod faces;
mod spline;

use super::entry::{FormatDescriptor, OutputCoordinates, SurfaceWriter, WriteOutcome, WriteRequest};
use super::facets::origin_comment;
use crate::base::{Cause, Message, Warning, message};
use crate::geometry::Point;
use crate::triangulation::{HalfEdgeId, TriangleId, Triangulation};
use entities::{EntityId, EntityWriter, OrientedEdge, list, string};
use std::io::{self, Write};
use std::sync::Arc;

pub(super) const ENTRY: FormatDescriptor = FormatDescriptor {
    name: "STEP",
    extensions: &["step", "stp"],
    write_surface: Some(SurfaceWriter::Exact(write)),
    coordinates: OutputCoordinates::Local,
    ..FormatDescriptor::DEFAULT
};

/// Importers take about a second for each thousand faces, and every later operation is as slow.
const MANY_FACES: u64 = 20_000;

/// The curved faces, once they are written.
struct TopFaces {
    /// That of the patches, or of a spline's cells.
    triangulation: Arc<Triangulation>,
    /// Of the triangulation's first vertex. The others follow; at least those on the border are written.
    vertices: EntityId,
    /// Likewise for its half-edges. An edge on the border runs as its half-edge does.
    edges: EntityId,
    /// Each with a triangle that it covers.
    faces: Vec<(TriangleId, EntityId)>,
}

fn write(request: &WriteRequest, out: &mut dyn Write) -> io::Result<WriteOutcome> {
    let faces = write_part(request, out)?;
    let warnings = (faces > MANY_FACES).then(|| many_faces_warning(request, faces));
    Ok(WriteOutcome { faces: Some(faces), warnings: warnings.into_iter().collect() })
}

/// Names the ways to fewer faces.
fn many_faces_warning(request: &WriteRequest, faces: u64) -> Warning {
    let unfaired = match request.surface.added_vertex_count() {
        0 => Message::default(),
        added => message!("--fair off leaves out the {} added vertices, ", added),
    };
    let sentence = message!(
        "CAD will be slow with {} faces; --thin keeps few points within a given error, {}--boundary keeps \
         only a part, and `scatterloft fit` gives a single face",
        faces,
        unfaired
    );
    Warning::in_file(&request.name, Cause::ManyFaces { faces }, sentence)
}

/// Writes the whole file, and returns the count of faces.
fn write_part(request: &WriteRequest, out: &mut dyn Write) -> io::Result<u64> {
    let &WriteRequest { surface, placement, base, .. } = request;
    let name = string(&request.title);
    let stamp = string(&origin_comment(&placement));
    // The date is fixed, so that the same points give the same bytes.
    writeln!(out, "ISO-10303-21;\nHEADER;\nFILE_DESCRIPTION(({stamp}),'2;1');")?;
    writeln!(out, "FILE_NAME({name},'1970-01-01T00:00:00',(''),(''),'scatterloft','scatterloft','');")?;
    writeln!(out, "FILE_SCHEMA(('AUTOMOTIVE_DESIGN {{ 1 0 10303 214 1 1 1 1 }}'));\nENDSEC;\nDATA;")?;
    let mut writer = EntityWriter::new(out, placement)?;
    let top = match surface.spline() {
        Some(spline) => spline::write(surface, spline, &mut writer)?,
        None => faces::write(surface, &mut writer)?,
    };

    let (shape, count) = shape(&top, base, &name, &mut writer)?;
    product(&name, shape, &mut writer)?;
    writeln!(writer.out, "ENDSEC;\nEND-ISO-10303-21;").map(|()| count)
}

/// Groups the faces into a shell for each piece, closed if there is a base. Returns the shape and its count of faces.
fn shape(top: &TopFaces, base: Option<f64>, name: &str, writer: &mut EntityWriter) -> io::Result<(EntityId, u64)> {
    let (piece_of, pieces) = top.triangulation.connected_components();
    let mut faces = vec![Vec::new(); pieces.len()];
    for &(t, face) in &top.faces {
        faces[piece_of[t] as usize].push(face);
    }
    let mut items = Vec::new();
    let mut count = 0;
    for (mut faces, loops) in faces.into_iter().zip(pieces) {
        if let Some(base) = base {
            faces.extend(walls_and_base(top, &loops, base, writer)?);
        }
        count += faces.len() as u64;
        let kind = if base.is_some() { "CLOSED_SHELL" } else { "OPEN_SHELL" };
        let shell = writer.add(format_args!("{kind}('',{})", list(faces)))?;
        items.push(match base {
            Some(_) => writer.add(format_args!("MANIFOLD_SOLID_BREP({name},{shell})"))?,
            None => writer.add(format_args!("SHELL_BASED_SURFACE_MODEL({name},({shell}))"))?,
        });
    }
    let kind =
        if base.is_some() { "ADVANCED_BREP_SHAPE_REPRESENTATION" } else { "MANIFOLD_SURFACE_SHAPE_REPRESENTATION" };
    let context = writer.context()?;
    let shape = writer.add(format_args!("{kind}({name},{},{context})", list(items)))?;
    Ok((shape, count))
}

/// A plane wall under each border edge of one piece, and its base.
fn walls_and_base(
    top: &TopFaces,
    loops: &[Vec<HalfEdgeId>],
    base: f64,
    writer: &mut EntityWriter,
) -> io::Result<Vec<EntityId>> {
    let triangulation = &*top.triangulation;
    let up = Point::new(0.0, 0.0, 1.0);
    let foot = |h: HalfEdgeId| triangulation.ends(h)[0].xy().with_z(base);
    let mut faces = Vec::new();
    let mut base_loops = Vec::new();
    // A wall is bounded by an edge of the top, a vertical edge at each end, and an edge of the base.
    for sides in loops {
        let base_vertices = writer.reserve(sides.len());
        let mut verticals = Vec::new();
        let mut base_loop = Vec::<OrientedEdge>::new();
        for (n, &h) in sides.iter().enumerate() {
            let ends =
                [writer.vertex(base_vertices.plus(n), foot(h))?, top.vertices.plus(triangulation.origin(h).index())];
            verticals.push(writer.straight_edge(ends, [foot(h), triangulation.ends(h)[0]])?);
        }
        for (n, &h) in sides.iter().enumerate() {
            let next = (n + 1) % sides.len();
            let (from, to) = (foot(h), foot(sides[next]));
            let bottom = writer.straight_edge([base_vertices.plus(n), base_vertices.plus(next)], [from, to])?;
            let plane = writer.plane(from, (to - from).cross(up), up)?;
            faces.push(writer.face(
                plane,
                &[vec![
                    (bottom, true),
                    (verticals[next], true),
                    (top.edges.plus(h.index()), false),
                    (verticals[n], false),
                ]],
            )?);
            base_loop.push((bottom, false));
        }
        base_loops.push(base_loop.into_iter().rev().collect());
    }
    let plane = writer.plane(foot(loops[0][0]), -up, Point::new(1.0, 0.0, 0.0))?;
    faces.push(writer.face(plane, &base_loops)?);
    Ok(faces)
}

/// The part that owns the shape.
fn product(name: &str, shape: EntityId, writer: &mut EntityWriter) -> io::Result<EntityId> {
    let application = writer.add("APPLICATION_CONTEXT('core data for automotive mechanical design processes')")?;
    writer.add(format_args!(
        "APPLICATION_PROTOCOL_DEFINITION('international standard','automotive_design',2000,{application})"
    ))?;
    let field = writer.add(format_args!("PRODUCT_CONTEXT('',{application},'mechanical')"))?;
    let product = writer.add(format_args!("PRODUCT({name},{name},'',({field}))"))?;
    writer.add(format_args!("PRODUCT_RELATED_PRODUCT_CATEGORY('part',$,({product}))"))?;
    let formation = writer.add(format_args!("PRODUCT_DEFINITION_FORMATION('','',{product})"))?;
    let stage = writer.add(format_args!("PRODUCT_DEFINITION_CONTEXT('part definition',{application},'design')"))?;
    let definition = writer.add(format_args!("PRODUCT_DEFINITION('design','',{formation},{stage})"))?;
    let owner = writer.add(format_args!("PRODUCT_DEFINITION_SHAPE('','',{definition})"))?;
    writer.add(format_args!("SHAPE_DEFINITION_REPRESENTATION({owner},{shape})"))
}
