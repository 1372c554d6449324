//! KML: the points, lines, polygons and tracks of placemarks, in longitude and latitude on WGS 84.
//!
//! `document` collects the placemarks. Here they are sorted into layers by their folders, and `heights` then decides
//! for each layer where its heights come from. The name of any folder above a placemark, or its own, chooses it too.

mod document;
mod geometry;
mod heights;

use super::Input;
use super::entry::{Entry, Request, Wanted};
use super::xml::{Root, Xml, chosen_name, root};
use crate::base::wording::counted;
use crate::base::{Cause, Result, message};
use crate::crs::Declared;
use crate::data::{Layer, Layers, Names, Rows};
use document::{Document, Placemark};
use geometry::Form;
use heights::{Heights, Tally};
use std::collections::{BTreeSet, HashMap};

pub(super) const ENTRY: Entry = Entry {
    name: "KML",
    extensions: &["kml", "kmz"],
    recognise,
    has_columns: true,
    read_points: Some(read),
    read_lines: Some(read),
    ..Entry::NOTHING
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

fn read(input: Input, request: &Request) -> Result<Vec<Layer>> {
    let file = input.name().to_owned();
    let document = Xml::read(input, request.options, Document::read)?;
    let mut tally = Tally::default();
    let heights = Heights::new(&document.placemarks, &request.options.columns, &file)?;
    let mut layers = Vec::new();
    for group in groups(&document, request.names) {
        layers.extend(layers_of(&group, &file, &heights, request, &mut tally));
    }
    if layers.is_empty() {
        layers = Layers::in_text(&file, "KML").finish(&Declared::epsg(4326));
    }
    if !request.wanted.ignores_heights() {
        tally.warn(&mut layers[0].rows);
    }
    if request.options.columns.0[..2].iter().any(Option::is_some) {
        layers[0].rows.warn(Cause::BadSetting, message!("in KML, --columns chooses only z or depth"));
    }
    warn_of_the_rest(&document, request.names, &mut layers[0].rows);
    Ok(layers)
}

fn groups<'a>(document: &'a Document, asked: &Names) -> Vec<Group<'a>> {
    let (mut groups, mut known, mut also) = (Vec::<Group>::new(), HashMap::new(), BTreeSet::new());
    for placemark in &document.placemarks {
        let folders = || document.folders_of(placemark).filter(|folder| !folder.name.is_empty());
        let is_hidden = document.hides(placemark);
        // A folder's name does not bring back what was switched off within it.
        let is_apart = placemark.is_hidden && !document.folders_of(placemark).any(|folder| folder.is_hidden);
        let folder = folders().next().map_or("placemarks", |folder| &folder.name);
        let usual = if is_apart { format!("{folder} (hidden)") } else { folder.to_owned() };
        let reach = folders().position(|folder| folder.is_hidden).map_or(usize::MAX, |hidden| hidden + 1);
        let above = folders().take(if is_apart { 0 } else { reach }).map(|folder| &folder.name[..]);
        let name = chosen_name(asked, &usual, above.chain([&placemark.name[..]]), |it| _ = also.insert(it.to_owned()));
        let n = *known.entry((name.to_owned(), is_hidden)).or_insert_with(|| {
            groups.push(Group { name: name.into(), is_hidden, placemarks: Vec::new() });
            groups.len() - 1
        });
        groups[n].placemarks.push(placemark);
    }
    groups.extend(also.into_iter().map(|name| Group { name, is_hidden: false, placemarks: Vec::new() }));
    groups
}

/// A group's points and its lines.
fn layers_of(group: &Group, file: &str, heights: &Heights, request: &Request, tally: &mut Tally) -> Vec<Layer> {
    let (mut layers, source) = (Layers::in_text(file, "KML"), heights.source(&group.placemarks));
    let is_used = if request.names.is_empty() { !group.is_hidden } else { request.names.includes(&group.name) };
    let tally = if is_used { tally } else { &mut Tally::default() };
    for (placemark, part) in group.placemarks.iter().flat_map(|&it| it.parts.iter().map(move |part| (it, part))) {
        // A track is a walk over the ground, and no feature of it.
        let is_line = part.form != Form::Point && (part.form != Form::Track || request.wanted == Wanted::Lines);
        let layer = if is_line { layers.lines(&group.name) } else { layers.points(&group.name) };
        match source.points(placemark, part, tally) {
            Ok(points) if is_line => layer.add_line(part.line, points, part.form == Form::InnerRing),
            Ok(points) => points.into_iter().for_each(|point| layer.add_point(part.line, point)),
            Err(reason) => layer.rows.damaged.add(part.line, || reason),
        }
    }
    let (mut layers, fields) = (layers.finish(&source.declared()), heights::fields(&group.placemarks));
    for layer in &mut layers {
        (layer.name, layer.is_hidden, layer.fields) = (group.name.clone(), group.is_hidden, fields.clone());
        (layer.rows.in_degrees, layer.rows.summary.columns) = (true, source.in_words());
    }
    layers
}

/// Says what the file holds that is not read.
fn warn_of_the_rest(document: &Document, asked: &Names, rows: &mut Rows) {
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
