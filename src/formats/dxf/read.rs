//! The model space of a drawing as layers: one for each of its own layers and each kind of thing on that.

use super::attributes::HeightSource;
use super::content::{Insertion, load};
use super::drawing::{Drawing, DrawingLayer};
use super::groups::{Parsed, first_comment, groups, is_binary};
use super::hatch::{Polygon, Sides};
use super::labels::Labels;
use super::shape::Shape;
use super::symbol::Symbols;
use super::unit;
use super::walk::{Drawn, Thing, walk};
use crate::base::wording::{counted, quoted};
use crate::base::{Cause, Result};
use crate::crs::Declared;
use crate::data::{Holds, Layer, Layers};
use crate::formats::Input;
use crate::formats::entry::{Request, Wanted};
use crate::formats::model::{self, Stamp};
use crate::geometry::Point;
use std::collections::{BTreeMap, HashSet};

/// CAD programs keep the ends of dimensions on this layer, as POINTs.
const DIMENSION_LAYER: &str = "Defpoints";

pub(super) fn read(input: Input, request: &Request) -> Result<Vec<Layer>> {
    model::refuse_curve(&input, request, "DXF")?;
    let (file, bytes) = (input.name().to_owned(), input.into_bytes()?);
    let stamp = first_comment(&bytes).and_then(Stamp::read);
    let mut found = Found::new(&file, is_binary(&bytes), stamp.unwrap_or_default(), request);
    let unit = found.gather(&bytes).map_err(|fault| fault.in_file(&file, &bytes))?;
    let mut layers = found.finish(&Declared { plan: unit, is_careless: true, ..Declared::default() })?;
    match stamp {
        Some(stamp) => stamp.account(&mut layers),
        None if request.wanted.is_ground() => {
            let is_used = |layer: &Layer| is_chosen(request, &layer.name, layer.is_hidden);
            unit::check(&mut layers, is_used, request.options.units.is_some());
        }
        None => {}
    }
    Ok(layers)
}

/// Whether a layer is asked for by name, or else is visible.
fn is_chosen(request: &Request, name: &str, is_hidden: bool) -> bool {
    if request.names.is_empty() { !is_hidden } else { request.names.includes(name) }
}

/// How many there are of each kind of something.
#[derive(Default)]
struct Tally(BTreeMap<String, u64>);

impl Tally {
    fn add(&mut self, kind: String) {
        *self.0.entry(kind).or_default() += 1;
    }

    /// Warns of them, if there are any. `remark` gets their count and the first few kinds in words.
    fn warn(&self, layer: &mut Layer, cause: fn(u64) -> Cause, remark: impl Fn(u64, String) -> String) {
        const MOST: usize = 5;
        let named: Vec<String> = self.0.iter().take(MOST).map(|(kind, count)| format!("{kind}: {count}")).collect();
        let (count, more) = (self.0.values().sum(), if self.0.len() > MOST { ", ..." } else { "" });
        if count > 0 {
            layer.rows.warn(cause(count), remark(count, named.join(", ") + more));
        }
    }
}

struct Hatch {
    layer: String,
    number: u64,
    rings: Polygon,
}

/// What a drawing shows.
struct Found<'a> {
    request: &'a Request<'a>,
    stamp: Stamp,
    layers: Layers,
    hidden: HashSet<String>,
    /// The things so far, by which those of a binary drawing are known.
    count: u64,
    hatches: Vec<Hatch>,
    labels: Labels,
    /// Of the chosen layers: what cannot be read, and the blocks that only their size made symbols.
    unread: Tally,
    doubtful_symbols: Tally,
    /// The blocks that are read whole although CAD clips them.
    clipped: Tally,
}

impl<'a> Found<'a> {
    fn new(file: &str, is_binary: bool, stamp: Stamp, request: &'a Request) -> Self {
        Self {
            request,
            stamp,
            layers: if is_binary { Layers::in_binary(file, "DXF, binary") } else { Layers::in_text(file, "DXF") },
            hidden: HashSet::new(),
            count: 0,
            hatches: Vec::new(),
            labels: Labels::new(HeightSource::of(&request.options.columns)),
            unread: Tally::default(),
            doubtful_symbols: Tally::default(),
            clipped: Tally::default(),
        }
    }

    /// Takes in all of a drawing, and gives its unit.
    fn gather(&mut self, bytes: &[u8]) -> Parsed<Option<f64>> {
        let groups = groups(bytes)?;
        let drawing = Drawing::new(&groups)?;
        let wants_lines = self.request.wanted == Wanted::Lines;
        let model = load(&drawing, wants_lines)?;
        let symbols = (!wants_lines).then(|| Symbols::of(&model, drawing.unit));
        walk(&model, symbols.as_ref(), &mut |drawn| self.add(drawn))?;
        Ok(drawing.unit)
    }

    fn is_hidden(&self, layer: &DrawingLayer) -> bool {
        layer.is_hidden() || self.request.wanted != Wanted::Lines && layer.name.eq_ignore_ascii_case(DIMENSION_LAYER)
    }

    fn add(&mut self, Drawn { entity, layer, thing }: Drawn) -> Parsed<()> {
        self.count += 1;
        let number = if entity.line() == 0 { self.count } else { entity.line() };
        let (name, is_hidden, stamp) = (&layer.name, self.is_hidden(layer), self.stamp);
        if is_hidden && !self.hidden.contains(name) {
            self.hidden.insert(name.clone());
        }
        match thing {
            Thing::Symbol(point, insertion) => self.add_symbol(layer, number, point, insertion),
            Thing::Shape(Shape::Point(point)) => self.layers.points(name).add_point(number, stamp.restore(point)),
            Thing::Shape(Shape::Line(points)) => {
                self.layers.lines(name).add_line(number, points.into_iter().map(|it| stamp.restore(it)), false);
            }
            Thing::Shape(Shape::Faces(faces)) => {
                let tin = self.layers.tin(name);
                let mut faces = faces.into_iter().map(|face| face.map(|corner| stamp.restore(corner)));
                faces.try_for_each(|face| tin.add_triangle(number, face)).map_err(|it| entity.damaged(&it))?;
            }
            Thing::Shape(Shape::Area(polygons)) => {
                // The layer is listed even if its hatches only fill outlines.
                self.layers.lines(name);
                self.hatches.extend(polygons.into_iter().map(|rings| Hatch { layer: name.clone(), number, rings }));
            }
            Thing::Shape(Shape::Unread(what)) if is_chosen(self.request, name, is_hidden) => {
                self.unread.add(what);
                // A layer that is asked for is no unknown name, whatever it holds.
                if !self.request.names.is_empty() {
                    self.layers.points(name);
                }
            }
            // Its content may be on other layers, which only a frozen insertion hides.
            Thing::Clipped(block) if is_chosen(self.request, name, is_hidden) || !layer.is_frozen => {
                self.clipped.add(quoted(block.name.as_bytes()));
            }
            Thing::Shape(Shape::Unread(_)) | Thing::Clipped(_) => {}
        }
        Ok(())
    }

    fn add_symbol(&mut self, layer: &DrawingLayer, number: u64, point: Point, insertion: &Insertion) {
        let is_chosen = is_chosen(self.request, &layer.name, self.is_hidden(layer));
        let height = self.labels.height(&layer.name, &insertion.attributes, point.z);
        self.layers.points(&layer.name).add_point(number, point.xy().at(height));
        let block = &insertion.content;
        if is_chosen && block.sketch.may_hold_ground(block.base) && !block.is_inserted_often() {
            self.doubtful_symbols.add(quoted(block.name.as_bytes()));
        }
    }

    fn finish(mut self, declared: &Declared) -> Result<Vec<Layer>> {
        let mut layers = self.layers.finish(declared);
        layers.iter_mut().for_each(|layer| layer.is_hidden = self.hidden.contains(&layer.name));
        let is_used = |layer: &Layer| is_chosen(self.request, &layer.name, layer.is_hidden);
        self.labels.account(&mut layers, is_used, &self.request.options.columns)?;
        if self.request.wanted == Wanted::Lines {
            add_hatches(&mut layers, self.hatches, is_used);
            count_faces_beside_lines(&layers, is_used, &mut self.unread);
        }
        let (purpose, remedy) = match self.request.wanted {
            Wanted::Lines => ("lines", ""),
            _ => ("ground", ", or export a surface of Civil 3D as LandXML"),
        };
        let left_out = |count| Cause::LeftOut { count };
        self.unread.warn(&mut layers[0], left_out, |count, kinds| {
            let objects = counted(count, "object");
            format!(
                "left out {objects} that cannot be read as {purpose} ({kinds}); explode or bind any that you need{remedy}"
            )
        });
        self.doubtful_symbols.warn(&mut layers[0], left_out, |count, names| {
            let blocks = counted(count, "small block");
            format!("only the insertion point is read of {blocks} with heights or faces ({names}); explode any that is ground")
        });
        let unheeded = |_| Cause::BadContent;
        self.clipped.warn(&mut layers[0], unheeded, |count, names| {
            let blocks = counted(count, "block");
            format!("the clipping (XCLIP) of {blocks} is not applied ({names}), so what CAD hides is read too; explode and trim in CAD")
        });
        Ok(layers)
    }
}

/// Adds the borders of those hatches that do not just fill an outline on a layer that is used.
fn add_hatches(layers: &mut [Layer], mut hatches: Vec<Hatch>, is_used: impl Fn(&Layer) -> bool) {
    if hatches.is_empty() {
        return;
    }
    let used = layers.iter().filter(|layer| layer.holds == Holds::Lines && is_used(layer));
    let sides = Sides::of(used.flat_map(|layer| layer.lines().map(|line| &layer.rows.points[line])));
    hatches.retain(|hatch| !sides.include(&hatch.rings[0]));
    let lines = layers.iter_mut().filter(|layer| layer.holds == Holds::Lines);
    let mut by_name: BTreeMap<String, &mut Layer> = lines.map(|layer| (layer.name.clone(), layer)).collect();
    for Hatch { layer, number, rings } in hatches {
        if let Some(layer) = by_name.get_mut(&layer) {
            rings.into_iter().enumerate().for_each(|(n, ring)| layer.add_line(number, ring, n > 0));
        }
    }
}

/// Faces give their outline only where there are no lines. Beside lines, they are left out.
fn count_faces_beside_lines(layers: &[Layer], is_used: impl Fn(&Layer) -> bool, unread: &mut Tally) {
    let used = || layers.iter().filter(|layer| is_used(layer) && !layer.rows.points.is_empty());
    let faces: usize = used().map(|layer| if let Holds::Tin(faces) = &layer.holds { faces.len() } else { 0 }).sum();
    if faces > 0 && used().any(|layer| layer.holds == Holds::Lines) {
        unread.0.insert("triangles of a 3DFACE or mesh".into(), faces as u64);
    }
}
