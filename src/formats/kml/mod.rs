//! KML: the points, lines, polygons and tracks of placemarks, in longitude and latitude on WGS 84.
//!
//! `document` collects the placemarks. Here they are sorted into layers by their folders, and `heights` then decides
//! for each layer where its heights come from. The name of any folder above a placemark, or its own, chooses it too.

mod document;
mod geometry;
mod heights;

use super::Input;
use super::entry::{FormatDescriptor, ReadRequest, RowContent};
use super::xml::{Root, XmlReader, chosen_name, root};
use crate::base::wording::counted;
use crate::base::{Cause, Result, message};
use crate::crs::DeclaredCrs;
use crate::data::{Layer, LayerCollector, NameFilter, PointTable};
use document::{Document, Placemark};
use geometry::GeometryKind;
use heights::{HeightRules, HeightWarnings};
use std::collections::{BTreeSet, HashMap};

pub(super) const ENTRY: FormatDescriptor = FormatDescriptor {
    name: "KML",
    extensions: &["kml", "kmz"],
    recognise,
    has_columns: true,
    read_points: Some(read),
    read_lines: Some(read),
    ..FormatDescriptor::DEFAULT
};

/// Google Earth also opens a file that lacks the outermost element.
fn recognise(head: &[u8]) -> bool {
    let Root::Named(root) = root(head) else { return false };
    let has = |word: &str| memchr::memmem::find(head, word.as_bytes()).is_some();
    matches!(&root[..], "kml" | "Placemark")
        || matches!(&root[..], "Document" | "Folder") && (has("/kml") || has("Placemark"))
}

/// The placemarks under one name.
struct Group<'a> {
    name: String,
    is_hidden: bool,
    placemarks: Vec<&'a Placemark>,
}

fn read(input: Input, request: &ReadRequest) -> Result<Vec<Layer>> {
    let file = input.name().to_owned();
    let document = XmlReader::read(input, request.options, Document::read)?;
    let mut warnings = HeightWarnings::default();
    let heights = HeightRules::new(&document.placemarks, &request.options.columns, &file)?;
    let mut layers = Vec::new();
    for group in groups(&document, request.names) {
        layers.extend(layers_of(&group, &file, &heights, request, &mut warnings));
    }
    if layers.is_empty() {
        layers = LayerCollector::in_text(&file, "KML").finish(&DeclaredCrs::from_epsg(4326));
    }
    if !request.wanted.ignores_heights() {
        warnings.warn(&mut layers[0].table);
    }
    if request.options.columns.0[..2].iter().any(Option::is_some) {
        layers[0].table.warn(Cause::BadSetting, message!("in KML, --columns chooses only z or depth"));
    }
    warn_of_unread(&document, request.names, &mut layers[0].table);
    Ok(layers)
}

fn groups<'a>(document: &'a Document, asked: &NameFilter) -> Vec<Group<'a>> {
    let mut groups = Vec::<Group>::new();
    let mut index_of = HashMap::new();
    // The names that are asked for and are present, but whose placemarks went to another name.
    let mut empty_names = BTreeSet::new();
    for placemark in &document.placemarks {
        let folders = || document.folders_of(placemark).filter(|folder| !folder.name.is_empty());
        let is_hidden = document.hides(placemark);
        // A folder's name does not bring back what was switched off within it.
        let is_hidden_alone = placemark.is_hidden && !document.folders_of(placemark).any(|folder| folder.is_hidden);
        let folder = folders().next().map_or("placemarks", |folder| &folder.name);
        let default_name = if is_hidden_alone { format!("{folder} (hidden)") } else { folder.to_owned() };
        // Nor does the name of a folder above one that is switched off.
        let folder_count = folders().position(|folder| folder.is_hidden).map_or(usize::MAX, |hidden| hidden + 1);
        let above = folders().take(if is_hidden_alone { 0 } else { folder_count }).map(|folder| &folder.name[..]);
        let aliases = above.chain([&placemark.name[..]]);
        let name = chosen_name(asked, &default_name, aliases, |other| _ = empty_names.insert(other.to_owned()));
        let n = *index_of.entry((name.to_owned(), is_hidden)).or_insert_with(|| {
            groups.push(Group { name: name.into(), is_hidden, placemarks: Vec::new() });
            groups.len() - 1
        });
        groups[n].placemarks.push(placemark);
    }
    groups.extend(empty_names.into_iter().map(|name| Group { name, is_hidden: false, placemarks: Vec::new() }));
    groups
}

/// A group's points and its lines.
fn layers_of(
    group: &Group,
    file: &str,
    heights: &HeightRules,
    request: &ReadRequest,
    warnings: &mut HeightWarnings,
) -> Vec<Layer> {
    let mut layers = LayerCollector::in_text(file, "KML");
    let source = heights.source(&group.placemarks);
    let is_used = if request.names.is_empty() { !group.is_hidden } else { request.names.includes(&group.name) };
    // A layer that is not used gives no warnings.
    let warnings = if is_used { warnings } else { &mut HeightWarnings::default() };
    for placemark in &group.placemarks {
        let label = placemark.label();
        for part in &placemark.parts {
            // A track is a walk over the ground, and no feature of it.
            let is_line = part.kind != GeometryKind::Point
                && (part.kind != GeometryKind::Track || request.wanted == RowContent::Lines);
            let layer = if is_line { layers.lines(&group.name) } else { layers.points(&group.name) };
            match source.points(placemark, part, warnings) {
                Ok(points) if is_line => layer.add_line(part.line, points, part.kind == GeometryKind::InnerRing),
                Ok(points) => {
                    for point in points {
                        let count_before = layer.table.points.len();
                        layer.add_point(part.line, point);
                        // The name of a track is not that of its points.
                        if part.kind == GeometryKind::Point {
                            layer.table.describe_added(count_before, label.name(), label.code());
                        }
                    }
                }
                Err(reason) => layer.table.damaged.add(part.line, || reason),
            }
        }
    }
    let mut layers = layers.finish(&source.declared());
    let fields = heights::field_summaries(&group.placemarks);
    for layer in &mut layers {
        layer.name = group.name.clone();
        layer.is_hidden = group.is_hidden;
        layer.fields = fields.clone();
        layer.table.in_degrees = true;
        layer.table.summary.columns = source.in_words();
    }
    layers
}

/// Says what the file holds that is not read.
fn warn_of_unread(document: &Document, asked: &NameFilter, rows: &mut PointTable) {
    let hidden = document.placemarks.iter().filter(|placemark| asked.is_empty() && document.hides(placemark)).count();
    let kinds = [
        (document.links, "network link", "links are never followed, so give what they lead to as a file of its own"),
        (document.models, "3D model", "export it as OBJ or STL"),
        (hidden as u64, "hidden placemark", "#NAME after the file's name chooses layers"),
    ];
    for (count, noun, remedy) in kinds.into_iter().filter(|kind| kind.0 > 0) {
        rows.warn(Cause::LeftOut { count }, format!("left out {}; {remedy}", counted(count, noun)));
    }
}
