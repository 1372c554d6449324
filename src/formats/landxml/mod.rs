//! LandXML: surfaces, survey points, breaklines, boundaries and parcels are read, and a TIN surface is written.
//!
//! `document` reads the file and collects features, whose geometry may refer to points anywhere in it. `layers` then
//! resolves them, and decides what each is called and which count when none is named.

mod boundaries;
mod document;
mod geometry;
mod layers;
mod reference;
mod tin;
mod write;

use super::Input;
use super::entry::{FormatDescriptor, OutputCoordinates, ReadRequest, SurfaceWriter};
use super::xml::{Root, XmlReader, root};
use crate::base::Result;
use crate::data::{Layer, LayerCollector};

pub(super) const ENTRY: FormatDescriptor = FormatDescriptor {
    name: "LandXML",
    extensions: &["xml"],
    recognise,
    read_points: Some(read),
    read_lines: Some(read),
    write_surface: Some(SurfaceWriter::Mesh(write::writer)),
    coordinates: OutputCoordinates::Placed,
    option_conflict: write::objection,
    ..FormatDescriptor::DEFAULT
};

/// XML whose root is out of sight counts too. If it is something else it is then refused, and not read as text.
fn recognise(head: &[u8]) -> bool {
    let root = root(head);
    root.is("LandXML") || root == Root::Later
}

fn read(input: Input, request: &ReadRequest) -> Result<Vec<Layer>> {
    let layers = LayerCollector::in_text(input.name(), "LandXML");
    let document = XmlReader::read(input, request.options, |xml, root| document::Document::read(xml, root, layers))?;
    Ok(layers::from_document(document, request))
}
