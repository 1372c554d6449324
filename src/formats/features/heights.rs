//! Where the heights of a layer come from.
//!
//! A field that the user asks for wins. Otherwise z holds, and a field with a usual name serves the parts that have no
//! z or are wholly at 0, unless it disagrees with z on the others.

use super::FeatureTable;
use super::columns::{ColumnRequest, PlanKind};
use super::geometry::{PartBuffer, PartKind};
use super::height_field::{Candidate, HeightValue, default_height_field, not_a_number};
use super::values::{Field, Fields};
use crate::base::{Cause, Failure, Message, Result, message};
use crate::crs::Unit;
use crate::data::{Layer, comma_list, printable_name};
use crate::formats::entry::{ReadRequest, RowContent};
use crate::formats::fields::unit_in_field_name;
use crate::geometry::Interval;
use std::collections::HashSet;

/// A field agrees with z if it is this close, as a rounded label would be.
const AGREEMENT_TOLERANCE: f64 = 0.5;

/// What the choice of heights needs to know of the whole file.
pub(super) struct HeightRules<'a> {
    request: &'a ReadRequest<'a>,
    asked: &'a ColumnRequest,
    /// A field is asked for, and not the geometry's own z.
    is_field_asked: bool,
    /// The fields that are not 0 throughout the file. The contour at 0 may be alone in its layer.
    nonzero_fields: HashSet<String>,
}

impl<'a> HeightRules<'a> {
    /// Fails if the chosen layers cannot give what is asked for.
    pub fn new(
        file: &str,
        request: &'a ReadRequest<'a>,
        asked: &'a ColumnRequest,
        tables: &[FeatureTable],
    ) -> Result<Self> {
        let chosen = || tables.iter().filter(|table| request.names.allows(&table.name));
        let fields = || chosen().flat_map(|table| &table.fields.all);
        let is_axis = |field: &&Field| ["x", "y"].iter().any(|axis| field.name.eq_ignore_ascii_case(axis));
        if let Some(field) = fields().find(is_axis).filter(|_| asked.plan != PlanKind::AsDeclared) {
            let problem = message!(
                "its x and y are those of its geometry, so --columns cannot take them from fields such as {}; name \
                 only z or depth, or export the fields as CSV",
                printable_name(&field.name)
            );
            return Err(Failure::in_file(file, problem).because(Cause::BadSetting));
        }
        let is_known = fields().any(|field| field.is_asked);
        // A wrong name of a layer has a message of its own.
        let wanted = asked.field.as_ref().filter(|_| (is_known || !asked.is_field("z")) && chosen().next().is_some());
        if let Some(name) = wanted.filter(|_| !fields().any(|field| field.is_asked && field.has_heights())) {
            let present =
                comma_list(chosen().flat_map(|table| table.fields.summaries()).map(|field| field.to_string()));
            let problem = message!(
                "it has no {} {}, which --columns names; {}",
                if is_known { "heights in the field" } else { "field" },
                printable_name(name),
                if present.is_empty() { "it has no fields at all".into() } else { format!("its fields are {present}") }
            );
            let labels = fields().map(|field| field.name.clone()).collect();
            return Err(Failure::in_file(file, problem).because(Cause::MissingColumn { labels }));
        }
        let nonzero_fields = tables.iter().flat_map(|table| &table.fields.all).filter(|field| field.has_nonzero);
        Ok(Self {
            request,
            asked,
            is_field_asked: is_known,
            nonzero_fields: nonzero_fields.map(|field| field.name.clone()).collect(),
        })
    }

    /// Gives the parts their heights. Notes in the layer where those came from, their unit, and any warnings.
    pub fn assign(&self, buffer: &mut PartBuffer, fields: &Fields, layer: &mut Layer) {
        layer.table.summary.columns = "z from the geometry".into();
        if self.request.wanted.ignores_heights() {
            return;
        }
        let mut remarks = Vec::new();
        if let Some(field) = self.asked_field(buffer, fields) {
            copy_heights(field, buffer, |_| true, &mut remarks);
            note_source(field, if self.asked.is_depth { "depth" } else { "z" }, layer);
            layer.table.declared.is_depth |= self.asked.is_depth;
        } else {
            let default_field = self.default_field(buffer, fields);
            if let Some(name) = self.asked.field.as_ref().filter(|_| self.is_field_asked) {
                let has_z = buffer.heights(0..buffer.points.len()).magnitude() > 0.0;
                if has_z || default_field.is_some() {
                    remarks
                        .push(format!("they have no {}, so they keep their own heights", printable_name(name)).into());
                }
            } else {
                layer.table.declared.is_depth |= self.asked.is_depth;
            }
            if let Some(field) = default_field {
                fill_missing_heights(field, buffer, layer, &mut remarks);
            }
        }
        let is_chosen = self.request.names.allows(&layer.name);
        let is_used = is_chosen && (self.request.wanted != RowContent::Lines || buffer.kind() == Some(PartKind::Line));
        let kind = layer.summary().kind;
        let subject = if layer.name.is_empty() {
            format!("its {kind}")
        } else {
            format!("the {kind} of {}", printable_name(&layer.name))
        };
        for remark in remarks.iter().filter(|_| is_used) {
            layer.table.warn(Cause::BadContent, message!("{}: {}", subject, remark));
        }
    }

    /// Of fields that differ only in their letter case, the one that is spelt as asked.
    fn asked_field<'f>(&self, buffer: &PartBuffer, fields: &'f Fields) -> Option<&'f Field> {
        let asked = fields.all.iter().filter(|field| field.is_asked && applies_to(field, buffer));
        asked.min_by_key(|field| Some(&field.name) != self.asked.field.as_ref())
    }

    /// The field to use when none is asked for.
    fn default_field<'f>(&self, buffer: &PartBuffer, fields: &'f Fields) -> Option<&'f Field> {
        let candidate = |field: &Field| Candidate {
            rank: field.rank,
            has_heights: self.nonzero_fields.contains(&field.name) && field.has_heights(),
            has_nonzero: field.has_nonzero,
            has_text: field.has_text(),
        };
        let present = fields.all.iter().filter(|field| field.rank.is_some() && applies_to(field, buffer));
        default_height_field(present.map(|field| (field, candidate(field))))
    }
}

/// Takes heights from a field that the user did not name, where z gives none.
///
/// Where a part has both, they are compared. If they mostly disagree, the field means something else and is not used.
fn fill_missing_heights(field: &Field, buffer: &mut PartBuffer, layer: &mut Layer, remarks: &mut Vec<Message>) {
    let lacks_z = |heights: Interval| heights.magnitude() <= 0.0;
    let (mut missing, mut agreeing, mut disagreeing) = (0, 0, 0);
    for part in &buffer.parts {
        let heights = buffer.heights(part.rows.clone());
        match field.value_of(part.feature.index) {
            Some(_) if lacks_z(heights) => missing += 1,
            Some(HeightValue::Height(z)) if heights.widened(AGREEMENT_TOLERANCE).contains(Interval::of([z])) => {
                agreeing += 1
            }
            Some(HeightValue::Height(_)) => disagreeing += 1,
            _ => {}
        }
    }
    if missing == 0 || disagreeing > agreeing {
        return;
    }
    let has_z = !lacks_z(buffer.heights(0..buffer.points.len()));
    copy_heights(field, buffer, lacks_z, remarks);
    if !field.has_heights() {
        return;
    }
    note_source(field, if has_z { "z from the geometry, or else" } else { "z" }, layer);
    let name = printable_name(&field.name);
    if agreeing == 0 && field.rank.is_some_and(|rank| rank.is_doubtful()) {
        remarks.push(format!("the field {name} is taken for their elevation; rename it if it is not that").into());
    }
    if let Some(unit) = unit_in_field_name(&field.name).filter(|_| has_z && agreeing == 0) {
        let remark =
            format!("some have their heights in the field {name}, so the z of the others is taken in {unit} too");
        remarks.push(remark.into());
    }
}

fn note_source(field: &Field, role: &str, layer: &mut Layer) {
    layer.table.summary.columns = format!("{role} from the field {}", printable_name(&field.name));
    layer.table.declared.vertical_unit =
        unit_in_field_name(&field.name).map(Unit::metres).or(layer.table.declared.vertical_unit);
}

/// Whether a field has a value for any of the parts. Triangles never take one: one height for all corners makes steps.
fn applies_to(field: &Field, buffer: &PartBuffer) -> bool {
    buffer.kind() != Some(PartKind::Triangles)
        && buffer.parts.iter().any(|part| field.value_of(part.feature.index).is_some())
}

/// Gives a field's values to the parts whose own heights pass a test. Adds a remark if some were not numbers.
fn copy_heights(
    field: &Field,
    buffer: &mut PartBuffer,
    replaces: impl Fn(Interval) -> bool,
    remarks: &mut Vec<Message>,
) {
    let mut text_count = 0;
    for part in &buffer.parts {
        if replaces(buffer.heights(part.rows.clone())) {
            let value = field.value_of(part.feature.index);
            text_count += u64::from(matches!(value, Some(HeightValue::NotANumber)));
            let z = value.map_or(f64::NAN, HeightValue::height_or_nan);
            for point in &mut buffer.points[part.rows.clone()] {
                point.z = z;
            }
        }
    }
    if text_count > 0 {
        let problem = not_a_number(&printable_name(&field.name), text_count);
        remarks.push(message!("{}; if it is written like 1,234, add --decimal", problem));
    }
}
