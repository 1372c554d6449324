//! STL, binary and ASCII: read as a TIN, and written from any surface.

mod ascii;
mod binary;
mod write;

use super::entry::{Coordinates, Entry, Request, SurfaceWriter};
use super::{Input, model};
use crate::base::Result;
use crate::data::Layer;

pub(super) const ENTRY: Entry = Entry {
    name: "STL",
    extensions: &["stl"],
    recognise: |head| binary::is_stl(head) || ascii::is_stl(head),
    read_points: Some(read),
    read_lines: Some(read),
    write_surface: Some(SurfaceWriter::Mesh(|order| Box::new(write::Stl::new(order)))),
    coordinates: Coordinates::Single,
    ..Entry::NOTHING
};

/// The triangles of a file, put back by its stamp if it is one of ours.
struct Solids {
    layers: Vec<Layer>,
    stamp: Option<model::Stamp>,
}

fn read(input: Input, request: &Request) -> Result<Vec<Layer>> {
    model::refuse_curve(&input, request, "STL")?;
    // The header of a binary file may begin with "solid" too.
    let read = if binary::is_stl(input.head()) { binary::read } else { ascii::read };
    let file = input.name().to_owned();
    let Solids { mut layers, stamp } = read(&file, input.into_bytes()?)?;
    // In a model, unlike a drawing, a height of 0 is meant.
    layers.iter_mut().for_each(|layer| layer.is_drawn = false);
    match stamp {
        Some(stamp) => stamp.account(&mut layers),
        None => model::warn_if_on_its_side(&mut layers),
    }
    Ok(layers)
}
