//! From the things in a LandXML file to its layers.
//!
//! A surface, a group of points, a plan feature and a parcel are listed under their own names, and a surface's source
//! data as `SURFACE/Breaklines` and the like. The name of any group, or of the kind, chooses them too.
//!
//! A file holds lines of several kinds that do not belong together, so unless some are named, only one kind is given.

use super::boundaries::{Boundary, add_polygons};
use super::document::{Document, Edge, Kind, Shape, Thing};
use super::geometry::{Piece, Register, extend, meet};
use super::reference::declared;
use crate::base::Cause;
use crate::data::{Holds, Layer, Layers, listed, shown};
use crate::formats::entry::{Request, Wanted};
use crate::formats::xml::chosen_name;
use crate::geometry::Point;
use std::collections::{BTreeMap, HashMap, HashSet};
use std::rc::Rc;

/// What is known of a layer beside its content.
struct Note {
    /// Of the first thing in it.
    kind: Kind,
    surface: Option<Rc<str>>,
    /// It has only survey points that are in the file anyway.
    repeats: bool,
}

impl Note {
    /// The lines with the lowest rank are given when none is named, and those without one never are.
    fn rank(&self, wants_outlines: bool) -> Option<usize> {
        match self.kind {
            Kind::Boundaries(_) => Some(1),
            Kind::Parcels => Some(2),
            Kind::PlanFeatures if wants_outlines => Some(3),
            _ if wants_outlines => None,
            Kind::Breaklines | Kind::PlanFeatures => Some(0),
            _ => Some(3),
        }
    }
}

/// Sorts things into layers.
struct Sorter<'a> {
    request: &'a Request<'a>,
    layers: Layers,
    register: Register,
    tins: HashSet<String>,
    /// The surfaces that have an outer boundary.
    bounded: HashSet<Option<Rc<str>>>,
    /// By the layer's name, and whether it holds lines.
    notes: HashMap<(String, bool), Note>,
    /// By layer and surface.
    boundaries: BTreeMap<(String, Option<Rc<str>>), Vec<Boundary>>,
}

pub(super) fn of(document: Document, request: &Request) -> Vec<Layer> {
    let Document { layers, tins, things, register, system, units, unread, origin } = document;
    let outer = things.iter().filter(|thing| thing.kind == Kind::Boundaries(Edge::Outer));
    let bounded = outer.map(|thing| thing.place.surface.clone()).collect();
    let mut sorter =
        Sorter { request, layers, register, tins, bounded, notes: HashMap::new(), boundaries: BTreeMap::new() };
    things.into_iter().for_each(|thing| sorter.add(thing));
    let Sorter { mut layers, notes, boundaries, tins, .. } = sorter;
    boundaries.iter().for_each(|((name, _), boundaries)| add_polygons(boundaries, layers.lines(name)));

    let mut layers = layers.finish(&declared(system.as_ref(), units.as_ref()));
    layers.iter_mut().for_each(|layer| layer.rows.summary.columns = "northing, easting, elevation".into());
    let notes: Vec<_> = layers.iter().map(|it| notes.get(&(it.name.clone(), it.holds == Holds::Lines))).collect();
    match request.wanted {
        Wanted::Lines if request.names.is_empty() => keep_one_kind(&mut layers, &notes, request.wants_outlines),
        Wanted::Lines if request.wants_outlines => {}
        Wanted::Lines => {
            warn_of_outlines(&mut layers, &notes, |name| tins.contains(name) && request.names.includes(name))
        }
        _ => layers.iter_mut().zip(notes).for_each(|(layer, note)| layer.is_hidden = note.is_some_and(|it| it.repeats)),
    }
    let lacks_surface = tins.is_empty() && unread.contains("PointFiles");
    if !unread.is_empty() && (lacks_surface || layers.iter().all(|layer| layer.rows.points.is_empty())) {
        let remark = format!("its {} are not read; export a surface or points", listed(unread.iter().cloned()));
        layers[0].rows.warn(Cause::LeftOut { count: unread.len() as u64 }, remark);
    }
    if let Some(origin) = origin {
        // It may have been scaled as well, which the file does not say.
        let remark = format!("it was written with the origin {origin} subtracted, which is not added back");
        layers[0].rows.warn(Cause::Reference, remark);
    }
    layers
}

impl Sorter<'_> {
    fn add(&mut self, thing: Thing) {
        let is_line = !matches!(thing.kind, Kind::CgPoints | Kind::DataPoints);
        let name = self.name_of(&thing, is_line);
        let repeats = match &thing.shape {
            Shape::Spots(spots) => spots.iter().all(|(_, spot)| spot.is_reference()),
            Shape::Pieces(pieces) => pieces.iter().all(Piece::is_reference),
            Shape::List(_) => false,
        };
        let note = Note { kind: thing.kind, surface: thing.place.surface.clone(), repeats };
        self.notes.entry((name.clone(), is_line)).or_insert(note).repeats &= repeats;

        let layer = if is_line { self.layers.lines(&name) } else { self.layers.points(&name) };
        match (thing.shape, thing.kind) {
            (Shape::Spots(spots), _) => {
                for (line, spot) in spots {
                    match self.register.find(&spot) {
                        Ok(point) => layer.add_point(line, point),
                        Err(reason) => layer.rows.damaged.add(line, || reason),
                    }
                }
            }
            (Shape::Pieces(pieces), _) => add_pieces(&pieces, &self.register, layer),
            (Shape::List(Err(reason)), _) => layer.rows.damaged.add(thing.line, || reason),
            (Shape::List(Ok(points)), Kind::DataPoints) => {
                points.into_iter().for_each(|point| layer.add_point(thing.line, point))
            }
            (Shape::List(Ok(mut points)), Kind::Boundaries(edge)) if !points.is_empty() => {
                points.extend(points.first().copied().filter(|&first| !meet(first, points[points.len() - 1])));
                let boundary = Boundary { edge, line: thing.line, points: closed_if_near(points) };
                self.boundaries.entry((name, thing.place.surface)).or_default().push(boundary);
            }
            (Shape::List(Ok(points)), _) => layer.add_line(thing.line, points, false),
        }
    }

    /// The name of a thing's layer.
    fn name_of(&mut self, Thing { kind, place, .. }: &Thing, is_line: bool) -> String {
        // Voids without an outer boundary must not pass for one.
        let words: &[&str] = match kind {
            Kind::Boundaries(Edge::Outer) => &["Boundaries"],
            Kind::Boundaries(_) if self.bounded.contains(&place.surface) => &["Boundaries", "Voids"],
            Kind::Boundaries(_) => &["Voids"],
            _ => &[kind.word()],
        };
        let surface = place.surface.as_deref();
        let paths: Vec<String> = words.iter().filter_map(|word| Some(format!("{}/{word}", surface?))).collect();
        let usual = paths.first().map(String::as_str).or(place.names.last().map(|name| &name[..])).unwrap_or(words[0]);
        // A surface that has no faces is its source data.
        let others = paths.iter().map(String::as_str).chain(words.iter().copied());
        let others = others.chain(place.names.iter().map(|name| &name[..]));
        let others = others.chain(surface.filter(|&name| !self.tins.contains(name)));
        let list = |name: &str| _ = if is_line { self.layers.lines(name) } else { self.layers.points(name) };
        chosen_name(self.request.names, usual, others, list).to_owned()
    }
}

/// Adds the pieces of a `CoordGeom`, as one line as far as they follow each other.
fn add_pieces(pieces: &[Piece], register: &Register, layer: &mut Layer) {
    let (mut first_line, mut run) = (0, Vec::new());
    for piece in pieces {
        match piece.points(register) {
            Err(reason) => layer.rows.damaged.add(piece.line, || reason),
            Ok(points) => {
                if !run.last().zip(points.first()).is_some_and(|(&end, &start)| meet(end, start)) {
                    layer.add_line(first_line, closed_if_near(std::mem::take(&mut run)), false);
                    first_line = piece.line;
                }
                extend(&mut run, points);
            }
        }
    }
    layer.add_line(first_line, closed_if_near(run), false);
}

fn closed_if_near(mut points: Vec<Point>) -> Vec<Point> {
    if let [first, _, .., last] = &mut points[..]
        && meet(*first, *last)
    {
        *last = *first;
    }
    points
}

/// Hides all lines but those of the foremost kind, and says so.
fn keep_one_kind(layers: &mut [Layer], notes: &[Option<&Note>], wants_outlines: bool) {
    let is_voids = |layer: &Layer| layer.name.rsplit('/').next() == Some("Voids");
    let has_lines =
        |layer: &Layer| layer.holds == Holds::Lines && layer.rows.points.len() as u64 + layer.rows.skipped_count() > 0;
    let lines: Vec<(usize, &Note)> = notes
        .iter()
        .enumerate()
        .filter_map(|(n, note)| Some((n, (*note)?)))
        .filter(|it| has_lines(&layers[it.0]))
        .collect();
    let rank = |&(n, note): &(usize, &Note)| note.rank(wants_outlines).filter(|_| !is_voids(&layers[n]));
    let foremost = lines.iter().filter_map(rank).min();
    let (kept, others): (Vec<&(usize, &Note)>, Vec<_>) =
        lines.iter().partition(|line| foremost.is_some() && rank(line) == foremost);
    let names = |lines: &[&(usize, &Note)]| listed(lines.iter().map(|line| shown(&layers[line.0].name)));
    let surfaces: HashSet<_> = kept.iter().filter_map(|line| line.1.surface.as_ref()).collect();
    let remark = match (others.is_empty(), surfaces.len() > 1) {
        (true, false) => return,
        (true, true) => format!("used the lines of several surfaces together: {}", names(&kept)),
        _ if kept.is_empty() => format!("left out {}", names(&others)),
        _ => format!("used {}, and left out {}", names(&kept), names(&others)),
    };
    others.iter().for_each(|line| layers[line.0].is_hidden = true);
    let cause = Cause::LeftOut { count: others.len() as u64 };
    layers[0].rows.warn(cause, format!("{remark}; #NAME after the file's name chooses layers"));
}

/// A surface's name gives its outline, which someone who wants its breaklines would not expect.
fn warn_of_outlines(layers: &mut [Layer], notes: &[Option<&Note>], is_chosen_tin: impl Fn(&str) -> bool) {
    let breaklines = notes.iter().flatten().filter(|note| note.kind == Kind::Breaklines);
    if let Some(surface) = breaklines.filter_map(|note| note.surface.as_deref()).find(|name| is_chosen_tin(name)) {
        let [surface, lines] = [surface, &format!("{surface}/Breaklines")].map(shown);
        let remark = format!("#{surface} gives the outline of that surface; #{lines} gives its breaklines");
        layers[0].rows.warn(Cause::LeftOut { count: 1 }, remark);
    }
}
