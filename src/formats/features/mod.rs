//! What the GIS formats share: features, each with a geometry and with attributes, that become layers with heights.
//!
//! A reader hands each feature to [`Features::add`]. Which field gives the heights can only be told once all have been
//! seen, so the geometries are held until [`Features::finish`], with the values of those few fields that could.

mod columns;
mod geometry;
pub(super) mod height_field;
mod heights;
pub(super) mod point_label;
mod values;

pub(super) use geometry::{Part, PartKind};
pub(super) use values::Value;

use super::entry::{ReadRequest, RowContent};
use crate::base::wording::counted;
use crate::base::{Cause, Failure, Message, Result, Warning, message};
use crate::crs::DeclaredCrs;
use crate::data::{Layer, LayerCollector};
use crate::geometry::Point;
use columns::{ColumnRequest, PlanKind};
use encoding_rs::Encoding;
use geometry::{FeatureId, PartBuffer};
use heights::HeightRules;
use point_label::PointLabel;
use std::collections::HashMap;
use values::Fields;

/// Drawings have some hundreds.
const MAX_LAYERS: usize = 10_000;

/// The features under one layer name. They give a layer for each kind of geometry that they have.
#[derive(Default)]
struct FeatureTable {
    name: String,
    feature_count: usize,
    fields: Fields,
    /// Points, lines and triangles.
    buffers: [PartBuffer; 3],
}

/// The features of one file.
pub(super) struct Features<'a> {
    file: String,
    request: ReadRequest<'a>,
    asked: ColumnRequest,
    tables: Vec<FeatureTable>,
    by_name: HashMap<String, usize>,
    /// The count of features in the chosen layers that have no geometry.
    without_geometry: u64,
    /// The encoding of names and codes that are not UTF-8.
    fallback_encoding: &'static Encoding,
    warnings: Vec<Warning>,
}

impl<'a> Features<'a> {
    /// Fails if the request is one that features cannot meet.
    pub fn new(file: &str, request: &ReadRequest<'a>) -> Result<Self> {
        if request.wanted == RowContent::Curve {
            let problem = message!("it is a GIS layer, and a curve needs a table of x and z; leave out --curve");
            return Err(Failure::in_file(file, problem).because(Cause::WrongFormat));
        }
        let mut warnings = Vec::new();
        let asked = ColumnRequest::new(file, request, &mut warnings)?;
        Ok(Self {
            file: file.into(),
            request: *request,
            asked,
            tables: Vec::new(),
            by_name: HashMap::new(),
            without_geometry: 0,
            fallback_encoding: encoding_rs::WINDOWS_1252,
            warnings,
        })
    }

    /// Says how the names and codes that are not UTF-8 are encoded.
    #[cfg(feature = "formats")]
    pub fn set_fallback_encoding(&mut self, encoding: &'static Encoding) {
        self.fallback_encoding = encoding;
    }

    /// Notes a layer and its fields, so that they are listed even if no feature has them.
    pub fn announce<'n>(&mut self, layer: &str, fields: impl IntoIterator<Item = &'n str>) -> Result<()> {
        let index = self.table_index(layer)?;
        for name in fields {
            self.tables[index].fields.named(name, &self.asked);
        }
        Ok(())
    }

    /// Adds a feature to a layer, whose name may be empty. `number` is its line, or in a binary file its count.
    pub fn add<'v>(
        &mut self,
        number: u64,
        layer: &str,
        parts: Vec<Part>,
        values: impl IntoIterator<Item = (&'v str, Value<'v>)>,
    ) -> Result<()> {
        let index = self.table_index(layer)?;
        let table = &mut self.tables[index];
        let options = self.request.options;
        let feature = FeatureId { number, index: table.feature_count };
        table.feature_count += 1;
        if parts.iter().all(|part| part.points.is_empty()) && self.request.names.allows(layer) {
            self.without_geometry += 1;
        }

        let has_points = parts.iter().any(|part| part.kind == PartKind::Points);
        let mut label = PointLabel::default();
        for (name, value) in values {
            let field = table.fields.named(name, &self.asked);
            field.add(feature.index, value, options);
            if has_points && let Some(label_field) = field.label {
                label.offer(label_field, value.to_text(self.fallback_encoding));
            }
        }

        let [point_buffer, line_buffer, triangle_buffer] = &mut table.buffers;
        for Part { kind, points } in parts.into_iter().filter(|part| !part.points.is_empty()) {
            let buffer = match kind {
                PartKind::Points => &mut *point_buffer,
                PartKind::Line | PartKind::InnerRing => &mut *line_buffer,
                PartKind::Triangles => &mut *triangle_buffer,
            };
            let points = points.into_iter().map(|point| {
                let z = if options.is_nodata(point.z) { f64::NAN } else { point.z };
                if self.asked.is_swapped { Point::new(point.y, point.x, z) } else { point.xy().with_z(z) }
            });
            buffer.push(kind, points, feature, &label);
        }
        Ok(())
    }

    /// A warning about the file as a whole.
    pub fn warn(&mut self, cause: Cause, remark: impl Into<Message>) {
        self.warnings.push(Warning::in_file(&self.file, cause, remark));
    }

    /// Whether the user has said if x and y are degrees or lengths.
    pub fn is_plan_kind_given(&self) -> bool {
        self.asked.plan != PlanKind::AsDeclared
    }

    /// The index of the table with this name, which may be new.
    fn table_index(&mut self, name: &str) -> Result<usize> {
        if let Some(&known) = self.by_name.get(name) {
            return Ok(known);
        } else if self.tables.len() == MAX_LAYERS {
            return Err(Failure::in_file(&self.file, format!("it has more than {MAX_LAYERS} layers; export fewer")));
        }
        self.by_name.insert(name.into(), self.tables.len());
        self.tables.push(FeatureTable { name: name.into(), ..FeatureTable::default() });
        Ok(self.tables.len() - 1)
    }

    /// The layers, at least one, with their heights and fields. They are made with `layers`, which is still empty, and
    /// `declared` gives what the file declares for each name.
    pub fn finish(mut self, mut layers: LayerCollector, declared: impl Fn(&str) -> DeclaredCrs) -> Result<Vec<Layer>> {
        if self.tables.is_empty() {
            self.announce("", [])?;
        }
        if self.without_geometry > 0 {
            let count = self.without_geometry;
            self.warn(Cause::LeftOut { count }, format!("left out {} without geometry", counted(count, "feature")));
        }
        let heights = HeightRules::new(&self.file, &self.request, &self.asked, &self.tables)?;
        let mut finished = Vec::new();
        for FeatureTable { name, fields, buffers, .. } in self.tables {
            let is_empty = buffers.iter().all(|buffer| buffer.parts.is_empty());
            // A table without any geometry is still listed, as an empty layer of points.
            let buffers =
                buffers.into_iter().enumerate().filter(|(n, buffer)| !buffer.parts.is_empty() || is_empty && *n == 0);
            for (_, mut buffer) in buffers {
                let blank = match buffer.kind() {
                    None | Some(PartKind::Points) => layers.points(&name),
                    Some(PartKind::Line | PartKind::InnerRing) => layers.lines(&name),
                    Some(PartKind::Triangles) => layers.tin(&name),
                };
                let mut layer = Layer { fields: fields.summaries(), ..blank.clone() };
                layer.table.declared = declared(&name);
                layer.table.in_degrees = self.asked.plan == PlanKind::Degrees;
                heights.assign(&mut buffer, &fields, &mut layer);
                buffer.move_into(&mut layer)?;
                finished.push(layer);
            }
        }
        finished[0].table.warnings.append(&mut self.warnings);
        Ok(finished)
    }
}
