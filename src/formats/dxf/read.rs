//! The model space of a drawing as layers: one for each of its own layers and each kind of geometry on that.

use super::attribute_fields::AttributeFields;
use super::blocks::{HeightSource, Insert, SymbolCriteria, WorldData, WorldEntity, explode, load_model_space};
use super::entities::{Geometry, Polygon, SegmentIndex};
use super::parse::{Drawing, DrawingLayer, ParseResult, first_comment, is_binary, read_groups};
use super::unit;
use crate::base::wording::{counted, quoted};
use crate::base::{Cause, Result};
use crate::crs::DeclaredCrs;
use crate::data::{Layer, LayerCollector, LayerContent};
use crate::formats::Input;
use crate::formats::entry::{ReadRequest, RowContent};
use crate::formats::model::{self, PlacementComment};
use crate::geometry::Point;
use std::collections::{BTreeMap, HashSet};

/// CAD programs keep the ends of dimensions on this layer, as POINTs.
const DIMENSION_LAYER: &str = "Defpoints";

pub(super) fn read(input: Input, request: &ReadRequest) -> Result<Vec<Layer>> {
    model::refuse_curve(&input, request, "DXF")?;
    let file = input.name().to_owned();
    let bytes = input.into_bytes()?;
    let stamp = first_comment(&bytes).and_then(PlacementComment::read);
    let mut builder = LayerBuilder::new(&file, is_binary(&bytes), stamp.unwrap_or_default(), request);
    let unit = builder.add_drawing(&bytes).map_err(|error| error.in_file(&file, &bytes))?;
    let mut layers =
        builder.finish(&DeclaredCrs { horizontal_unit: unit, unit_may_be_default: true, ..DeclaredCrs::default() })?;
    match stamp {
        Some(stamp) => stamp.report_in(&mut layers),
        None if request.wanted.is_surface_data() => {
            let is_used = |layer: &Layer| is_chosen(request, &layer.name, layer.is_hidden);
            unit::check(&mut layers, is_used, request.options.units.is_some());
        }
        None => {}
    }
    Ok(layers)
}

/// Whether a layer is asked for by name, or else is visible.
fn is_chosen(request: &ReadRequest, name: &str, is_hidden: bool) -> bool {
    if request.names.is_empty() { !is_hidden } else { request.names.includes(name) }
}

/// Counts by name, for a warning.
#[derive(Default)]
struct NameCounts(BTreeMap<String, u64>);

impl NameCounts {
    fn add(&mut self, name: String) {
        *self.0.entry(name).or_default() += 1;
    }

    /// Warns of them, if there are any. `remark` gets their count and the first few kinds in words.
    fn warn(&self, layer: &mut Layer, cause: fn(u64) -> Cause, remark: impl Fn(u64, String) -> String) {
        const MAX_NAMED: usize = 5;
        let named: Vec<String> =
            self.0.iter().take(MAX_NAMED).map(|(name, count)| format!("{name}: {count}")).collect();
        let count = self.0.values().sum();
        let more = if self.0.len() > MAX_NAMED { ", ..." } else { "" };
        if count > 0 {
            layer.table.warn(cause(count), remark(count, named.join(", ") + more));
        }
    }
}

struct Hatch {
    layer: String,
    number: u64,
    rings: Polygon,
}

/// Sorts the entities of a drawing into layers.
struct LayerBuilder<'a> {
    request: &'a ReadRequest<'a>,
    stamp: PlacementComment,
    layers: LayerCollector,
    hidden: HashSet<String>,
    /// The entities so far. A binary drawing has no lines, so messages name an entity by this count.
    count: u64,
    hatches: Vec<Hatch>,
    attribute_fields: AttributeFields,
    /// The entities on the chosen layers that cannot be read.
    unread: NameCounts,
    /// The blocks on the chosen layers that count as symbols only because they are small.
    uncertain_symbols: NameCounts,
    /// The blocks that are read whole although CAD clips them.
    clipped: NameCounts,
}

impl<'a> LayerBuilder<'a> {
    fn new(file: &str, is_binary: bool, stamp: PlacementComment, request: &'a ReadRequest) -> Self {
        Self {
            request,
            stamp,
            layers: if is_binary {
                LayerCollector::in_binary(file, "DXF, binary")
            } else {
                LayerCollector::in_text(file, "DXF")
            },
            hidden: HashSet::new(),
            count: 0,
            hatches: Vec::new(),
            attribute_fields: AttributeFields::new(HeightSource::of(&request.options.columns)),
            unread: NameCounts::default(),
            uncertain_symbols: NameCounts::default(),
            clipped: NameCounts::default(),
        }
    }

    /// Adds all entities of a drawing, and returns its unit in metres.
    fn add_drawing(&mut self, bytes: &[u8]) -> ParseResult<Option<f64>> {
        let groups = read_groups(bytes)?;
        let drawing = Drawing::new(&groups)?;
        let wants_lines = self.request.wanted == RowContent::Lines;
        let model_space = load_model_space(&drawing, wants_lines)?;
        let symbols = (!wants_lines).then(|| SymbolCriteria::of(&model_space, drawing.unit));
        explode(&model_space, symbols.as_ref(), &mut |entity| self.add(entity))?;
        Ok(drawing.unit)
    }

    fn is_hidden(&self, layer: &DrawingLayer) -> bool {
        layer.is_hidden()
            || self.request.wanted != RowContent::Lines && layer.name.eq_ignore_ascii_case(DIMENSION_LAYER)
    }

    fn add(&mut self, WorldEntity { record, layer, data }: WorldEntity) -> ParseResult<()> {
        self.count += 1;
        let number = if record.line() == 0 { self.count } else { record.line() };
        let name = &layer.name;
        let is_hidden = self.is_hidden(layer);
        let stamp = self.stamp;
        if is_hidden && !self.hidden.contains(name) {
            self.hidden.insert(name.clone());
        }
        match data {
            WorldData::Symbol(point, insert) => self.add_symbol(layer, number, point, insert),
            WorldData::Geometry(Geometry::Point(point)) => {
                self.layers.points(name).add_point(number, stamp.restore(point))
            }
            WorldData::Geometry(Geometry::Line(points)) => {
                self.layers.lines(name).add_line(number, points.into_iter().map(|point| stamp.restore(point)), false);
            }
            WorldData::Geometry(Geometry::Faces(faces)) => {
                let tin = self.layers.tin(name);
                for face in faces {
                    let corners = face.map(|corner| stamp.restore(corner));
                    tin.add_triangle(number, corners).map_err(|reason| record.damaged(&reason))?;
                }
            }
            WorldData::Geometry(Geometry::Area(polygons)) => {
                // The layer is listed even if its hatches only fill outlines.
                self.layers.lines(name);
                self.hatches.extend(polygons.into_iter().map(|rings| Hatch { layer: name.clone(), number, rings }));
            }
            WorldData::Geometry(Geometry::Unread(what)) if is_chosen(self.request, name, is_hidden) => {
                self.unread.add(what);
                // A layer that is asked for is no unknown name, whatever it holds.
                if !self.request.names.is_empty() {
                    self.layers.points(name);
                }
            }
            // Its content may be on other layers, which only a frozen insert hides.
            WorldData::Clipped(block) if is_chosen(self.request, name, is_hidden) || !layer.is_frozen => {
                self.clipped.add(quoted(block.name.as_bytes()));
            }
            WorldData::Geometry(Geometry::Unread(_)) | WorldData::Clipped(_) => {}
        }
        Ok(())
    }

    fn add_symbol(&mut self, layer: &DrawingLayer, number: u64, point: Point, insert: &Insert) {
        let is_chosen = is_chosen(self.request, &layer.name, self.is_hidden(layer));
        let height = self.attribute_fields.height(&layer.name, &insert.attributes, point.z);
        self.layers.points(&layer.name).add_point(number, point.xy().with_z(height));
        let block = &insert.block;
        if is_chosen && block.summary.may_hold_ground(block.base) && !block.is_inserted_often() {
            self.uncertain_symbols.add(quoted(block.name.as_bytes()));
        }
    }

    fn finish(mut self, declared: &DeclaredCrs) -> Result<Vec<Layer>> {
        let mut layers = self.layers.finish(declared);
        for layer in &mut layers {
            layer.is_hidden = self.hidden.contains(&layer.name);
        }
        let is_used = |layer: &Layer| is_chosen(self.request, &layer.name, layer.is_hidden);
        self.attribute_fields.describe_layers(&mut layers, is_used, &self.request.options.columns)?;
        if self.request.wanted == RowContent::Lines {
            add_hatches(&mut layers, self.hatches, is_used);
            count_faces_beside_lines(&layers, is_used, &mut self.unread);
        }
        let (purpose, remedy) = match self.request.wanted {
            RowContent::Lines => ("lines", ""),
            _ => ("ground", ", or export a surface of Civil 3D as LandXML"),
        };
        let left_out = |count| Cause::LeftOut { count };
        self.unread.warn(&mut layers[0], left_out, |count, names| {
            let objects = counted(count, "object");
            format!(
                "left out {objects} that cannot be read as {purpose} ({names}); explode or bind any that you need{remedy}"
            )
        });
        self.uncertain_symbols.warn(&mut layers[0], left_out, |count, names| {
            let blocks = counted(count, "small block");
            format!("only the insertion point is read of {blocks} with heights or faces ({names}); explode any that is ground")
        });
        let bad_content = |_| Cause::BadContent;
        self.clipped.warn(&mut layers[0], bad_content, |count, names| {
            let blocks = counted(count, "block");
            format!("the clipping (XCLIP) of {blocks} is not applied ({names}), so what CAD hides is read too; explode and trim in CAD")
        });
        Ok(layers)
    }
}

/// Adds the boundaries of those hatches that do not just fill an outline on a layer that is used.
fn add_hatches(layers: &mut [Layer], mut hatches: Vec<Hatch>, is_used: impl Fn(&Layer) -> bool) {
    if hatches.is_empty() {
        return;
    }
    let used = layers.iter().filter(|layer| layer.content == LayerContent::Lines && is_used(layer));
    let sides = SegmentIndex::of(used.flat_map(|layer| layer.lines().map(|line| &layer.table.points[line])));
    hatches.retain(|hatch| !sides.contains_ring(&hatch.rings[0]));
    let lines = layers.iter_mut().filter(|layer| layer.content == LayerContent::Lines);
    let mut by_name: BTreeMap<String, &mut Layer> = lines.map(|layer| (layer.name.clone(), layer)).collect();
    for Hatch { layer, number, rings } in hatches {
        if let Some(layer) = by_name.get_mut(&layer) {
            for (n, ring) in rings.into_iter().enumerate() {
                layer.add_line(number, ring, n > 0);
            }
        }
    }
}

/// Faces give their outline only where there are no lines. Beside lines, they are left out.
fn count_faces_beside_lines(layers: &[Layer], is_used: impl Fn(&Layer) -> bool, unread: &mut NameCounts) {
    let used = || layers.iter().filter(|layer| is_used(layer) && !layer.table.points.is_empty());
    let faces: usize =
        used().map(|layer| if let LayerContent::Tin(faces) = &layer.content { faces.len() } else { 0 }).sum();
    if faces > 0 && used().any(|layer| layer.content == LayerContent::Lines) {
        unread.0.insert("triangles of a 3DFACE or mesh".into(), faces as u64);
    }
}
