//! The exact surface as STEP AP214: a sewn shell for each separate piece, or a solid.
//!
//! `faces` or `spline` writes the curved top. This file closes it, groups the faces and wraps them as a product.

mod entities;
mod faces;
mod spline;

use super::entry::{Coordinates, Entry, Order, Receipt, SurfaceWriter};
use super::facets::stamp;
use crate::base::{Cause, Message, Warning, message};
use crate::geometry::Point;
use crate::triangulation::{HalfEdgeId, TriangleId, Triangulation};
use entities::{Id, Run, Writer, list, string};
use std::io::{self, Write};
use std::sync::Arc;

pub(super) const ENTRY: Entry = Entry {
    name: "STEP",
    extensions: &["step", "stp"],
    write_surface: Some(SurfaceWriter::Exact(write)),
    coordinates: Coordinates::Local,
    ..Entry::NOTHING
};

/// Importers take about a second for each thousand faces, and every later operation is as slow.
const MANY_FACES: u64 = 20_000;

/// The curved faces, once they are written.
struct Top {
    /// That of the patches, or of a spline's cells.
    triangulation: Arc<Triangulation>,
    /// Of the triangulation's first vertex. The others follow; at least those on the border are written.
    vertices: Id,
    /// Likewise for its half-edges. An edge on the border runs as its half-edge does.
    edges: Id,
    /// Each with a triangle that it covers.
    faces: Vec<(TriangleId, Id)>,
}

fn write(order: &Order, out: &mut dyn Write) -> io::Result<Receipt> {
    let faces = write_part(order, out)?;
    let warnings = (faces > MANY_FACES).then(|| heavy_warning(order, faces));
    Ok(Receipt { faces: Some(faces), warnings: warnings.into_iter().collect() })
}

/// Names the ways to fewer faces.
fn heavy_warning(order: &Order, faces: u64) -> Warning {
    let unfaired = match order.surface.added_count() {
        0 => Message::default(),
        added => message!("--fair off leaves out the {} added vertices, ", added),
    };
    let sentence = message!(
        "CAD will be slow with {} faces; --thin keeps few points within a given error, {}--boundary keeps \
         only a part, and `scatterloft fit` gives a single face",
        faces,
        unfaired
    );
    Warning::in_file(&order.name, Cause::ManyFaces { faces }, sentence)
}

/// Writes the whole file, and returns the count of faces.
fn write_part(order: &Order, out: &mut dyn Write) -> io::Result<u64> {
    let &Order { surface, placement, base, .. } = order;
    let name = string(&order.title);
    let stamp = string(&stamp(&placement));
    // The date is fixed, so that the same points give the same bytes.
    writeln!(out, "ISO-10303-21;\nHEADER;\nFILE_DESCRIPTION(({stamp}),'2;1');")?;
    writeln!(out, "FILE_NAME({name},'1970-01-01T00:00:00',(''),(''),'scatterloft','scatterloft','');")?;
    writeln!(out, "FILE_SCHEMA(('AUTOMOTIVE_DESIGN {{ 1 0 10303 214 1 1 1 1 }}'));\nENDSEC;\nDATA;")?;
    let mut writer = Writer::new(out, placement)?;
    let top = match surface.spline() {
        Some(spline) => spline::write(surface, spline, &mut writer)?,
        None => faces::write(surface, &mut writer)?,
    };

    let (shape, count) = shape(&top, base, &name, &mut writer)?;
    product(&name, shape, &mut writer)?;
    writeln!(writer.out, "ENDSEC;\nEND-ISO-10303-21;").map(|()| count)
}

/// Groups the faces into a shell for each piece, closed if there is a base. Returns the shape and its count of faces.
fn shape(top: &Top, base: Option<f64>, name: &str, writer: &mut Writer) -> io::Result<(Id, u64)> {
    let (piece_of, pieces) = top.triangulation.pieces();
    let mut faces = vec![Vec::new(); pieces.len()];
    top.faces.iter().for_each(|&(t, face)| faces[piece_of[t] as usize].push(face));
    let mut items = Vec::new();
    let mut count = 0;
    for (mut faces, loops) in faces.into_iter().zip(pieces) {
        if let Some(base) = base {
            faces.extend(close(top, &loops, base, writer)?);
        }
        count += faces.len() as u64;
        let shell = writer.add(format_args!(
            "{}('',{})",
            if base.is_some() { "CLOSED_SHELL" } else { "OPEN_SHELL" },
            list(faces)
        ))?;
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
fn close(top: &Top, loops: &[Vec<HalfEdgeId>], base: f64, writer: &mut Writer) -> io::Result<Vec<Id>> {
    let triangulation = &*top.triangulation;
    let up = Point::new(0.0, 0.0, 1.0);
    let foot = |h: HalfEdgeId| triangulation.ends(h)[0].xy().at(base);
    let mut faces = Vec::new();
    let mut rims = Vec::new();
    // A wall is bounded by an edge of the top, an upright post at each end, and a sill on the base.
    for sides in loops {
        let feet = writer.reserve(sides.len());
        let mut posts = Vec::new();
        let mut rim = Vec::<Run>::new();
        for (n, &h) in sides.iter().enumerate() {
            let ends = [writer.vertex(feet.plus(n), foot(h))?, top.vertices.plus(triangulation.origin(h).index())];
            posts.push(writer.straight_edge(ends, [foot(h), triangulation.ends(h)[0]])?);
        }
        for (n, &h) in sides.iter().enumerate() {
            let next = (n + 1) % sides.len();
            let (from, to) = (foot(h), foot(sides[next]));
            let sill = writer.straight_edge([feet.plus(n), feet.plus(next)], [from, to])?;
            let plane = writer.plane(from, (to - from).cross(up), up)?;
            faces.push(writer.face(
                plane,
                &[vec![(sill, true), (posts[next], true), (top.edges.plus(h.index()), false), (posts[n], false)]],
            )?);
            rim.push((sill, false));
        }
        rims.push(rim.into_iter().rev().collect());
    }
    let plane = writer.plane(foot(loops[0][0]), -up, Point::new(1.0, 0.0, 0.0))?;
    faces.push(writer.face(plane, &rims)?);
    Ok(faces)
}

/// The part that owns the shape.
fn product(name: &str, shape: Id, writer: &mut Writer) -> io::Result<Id> {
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
