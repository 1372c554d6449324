//! Where the heights of a layer come from.
//!
//! A field that the user asks for wins. Otherwise z holds, and a field with a usual name serves the shapes that have no
//! z or are wholly at 0, unless it disagrees with z on the others.

use super::asked::{Asked, Plan};
use super::values::{Entry, Field, Fields};
use super::{Bin, Group, Kind, Part};
use crate::base::wording::counted;
use crate::base::{Cause, Failure, Message, Result, message};
use crate::crs::Unit;
use crate::data::{Layer, listed, shown};
use crate::formats::entry::{Request, Wanted};
use crate::formats::fields::unit_of;
use crate::geometry::Interval;
use std::collections::HashSet;

/// A field agrees with z if it is this close, as a rounded label would be.
const ROUNDING: f64 = 0.5;

/// What the choice of heights needs to know of the whole file.
pub(super) struct Heights<'a> {
    request: &'a Request<'a>,
    asked: &'a Asked,
    /// A field is asked for, and not the geometry's own z.
    is_field_asked: bool,
    /// The fields that are not 0 throughout the file. The contour at 0 may be alone in its layer.
    raised: HashSet<String>,
}

impl<'a> Heights<'a> {
    /// Fails if the chosen layers cannot give what is asked for.
    pub fn new(file: &str, request: &'a Request<'a>, asked: &'a Asked, groups: &[Group]) -> Result<Self> {
        let chosen = || groups.iter().filter(|group| request.names.allows(&group.name));
        let fields = || chosen().flat_map(|group| &group.fields.all);
        let is_axis = |field: &&Field| ["x", "y"].iter().any(|axis| field.name.eq_ignore_ascii_case(axis));
        if let Some(field) = fields().find(is_axis).filter(|_| asked.plan != Plan::AsDeclared) {
            let problem = message!(
                "its x and y are those of its geometry, so --columns cannot take them from fields such as {}; name \
                 only z or depth, or export the fields as CSV",
                shown(&field.name)
            );
            return Err(Failure::in_file(file, problem).because(Cause::BadSetting));
        }
        let is_known = fields().any(|field| field.is_asked);
        // A wrong name of a layer has a message of its own.
        let wanted = asked.field.as_ref().filter(|_| (is_known || !asked.is_field("z")) && chosen().next().is_some());
        if let Some(name) = wanted.filter(|_| !fields().any(|field| field.is_asked && field.has_heights())) {
            let present = listed(chosen().flat_map(|group| group.fields.summaries()).map(|field| field.to_string()));
            let problem = message!(
                "it has no {} {}, which --columns names; {}",
                if is_known { "heights in the field" } else { "field" },
                shown(name),
                if present.is_empty() { "it has no fields at all".into() } else { format!("its fields are {present}") }
            );
            let labels = fields().map(|field| field.name.clone()).collect();
            return Err(Failure::in_file(file, problem).because(Cause::MissingColumn { labels }));
        }
        let raised = groups.iter().flat_map(|group| &group.fields.all).filter(|field| field.is_raised);
        Ok(Self { request, asked, is_field_asked: is_known, raised: raised.map(|field| field.name.clone()).collect() })
    }

    /// Gives the shapes their heights. Notes in the layer where those came from, their unit, and any doubt.
    pub fn fill(&self, bin: &mut Bin, fields: &Fields, layer: &mut Layer) {
        let mut doubts = Vec::new();
        layer.rows.summary.columns = "z from the geometry".into();
        if self.request.wanted.ignores_heights() {
            return;
        } else if let Some(field) = self.asked_field(bin, fields) {
            doubts.extend(bin.take_heights(field, |_| true));
            note_source(field, if self.asked.is_depth { "depth" } else { "z" }, layer);
            layer.rows.declared.is_depth |= self.asked.is_depth;
        } else {
            if let Some(name) = self.asked.field.as_ref().filter(|_| self.is_field_asked) {
                let has_z = bin.heights(0..bin.points.len()).magnitude() > 0.0;
                let is_used = has_z || self.usual_field(bin, fields).is_some();
                doubts.extend(
                    is_used
                        .then(|| format!("they have no {}, so they keep their own heights", shown(name)))
                        .map(Message::from),
                );
            } else {
                layer.rows.declared.is_depth |= self.asked.is_depth;
            }
            if let Some(field) = self.usual_field(bin, fields) {
                doubts.extend(fill_gaps(bin, field, layer));
            }
        }
        let is_chosen = self.request.names.allows(&layer.name);
        let is_used = is_chosen && (self.request.wanted != Wanted::Lines || bin.holds(Kind::Line));
        let kind = layer.summary().kind;
        let subject =
            if layer.name.is_empty() { format!("its {kind}") } else { format!("the {kind} of {}", shown(&layer.name)) };
        for doubt in doubts.iter().filter(|_| is_used) {
            layer.rows.warn(Cause::BadContent, message!("{}: {}", subject, doubt));
        }
    }

    /// Of fields that differ only in their letter case, the one that is spelt as asked.
    fn asked_field<'f>(&self, bin: &Bin, fields: &'f Fields) -> Option<&'f Field> {
        let asked = fields.all.iter().filter(|field| field.is_asked && bin.has_values_in(field));
        asked.min_by_key(|field| Some(&field.name) != self.asked.field.as_ref())
    }

    /// The field whose name most surely means a height. One of mere words comes last, and only leads to a warning.
    fn usual_field<'f>(&self, bin: &Bin, fields: &'f Fields) -> Option<&'f Field> {
        let has_heights = |field: &Field| self.raised.contains(&field.name) && field.has_heights();
        let usual = fields.all.iter().filter(|field| field.rank.is_some() && bin.has_values_in(field));
        usual.filter(|field| has_heights(field) || field.has_words()).min_by_key(|field| {
            (!has_heights(field), field.rank.is_some_and(|rank| rank.is_doubtful()), !field.is_raised, field.rank)
        })
    }
}

/// Takes heights from a field with a usual name, where z gives none. Returns what is doubtful about that.
fn fill_gaps(bin: &mut Bin, field: &Field, layer: &mut Layer) -> Vec<Message> {
    let is_flat = |heights: Interval| heights.magnitude() <= 0.0;
    let (mut gaps, mut agreeing, mut disagreeing) = (0, 0, 0);
    for part in &bin.parts {
        let heights = bin.heights(part.rows.clone());
        match field.entry(part.feature) {
            Some(_) if is_flat(heights) => gaps += 1,
            Some(Entry::Height(z)) if heights.widened(ROUNDING).contains(Interval::of([z])) => agreeing += 1,
            Some(Entry::Height(_)) => disagreeing += 1,
            _ => {}
        }
    }
    if gaps == 0 || disagreeing > agreeing {
        return Vec::new();
    }
    let (name, has_z) = (shown(&field.name), !is_flat(bin.heights(0..bin.points.len())));
    let mut doubts = Vec::from_iter(bin.take_heights(field, is_flat));
    if !field.has_heights() {
        return doubts;
    }
    note_source(field, if has_z { "z from the geometry, or else" } else { "z" }, layer);
    if agreeing == 0 && field.rank.is_some_and(|rank| rank.is_doubtful()) {
        doubts.push(format!("the field {name} is taken for their elevation; rename it if it is not that").into());
    }
    if let Some(unit) = unit_of(&field.name).filter(|_| has_z && agreeing == 0) {
        doubts.push(
            format!("some have their heights in the field {name}, so the z of the others is taken in {unit} too")
                .into(),
        );
    }
    doubts
}

fn note_source(field: &Field, role: &str, layer: &mut Layer) {
    layer.rows.summary.columns = format!("{role} from the field {}", shown(&field.name));
    layer.rows.declared.heights = unit_of(&field.name).map(Unit::metres).or(layer.rows.declared.heights);
}

impl Bin {
    fn holds(&self, kind: Kind) -> bool {
        self.parts.first().is_some_and(|part| part.kind == kind)
    }

    /// Empty if they have none.
    fn heights(&self, rows: std::ops::Range<usize>) -> Interval {
        Interval::of(self.points[rows].iter().map(|point| point.z))
    }

    /// Triangles have their own heights: one for all corners would make steps.
    fn has_values_in(&self, field: &Field) -> bool {
        !self.holds(Kind::Triangles) && self.parts.iter().any(|part| field.entry(part.feature).is_some())
    }

    /// Gives the field's values to the shapes whose own heights pass a test. Returns a remark if some were words.
    fn take_heights(&mut self, field: &Field, is_open: impl Fn(Interval) -> bool) -> Option<Message> {
        let mut words = 0;
        for Part { rows, feature, .. } in &self.parts {
            let points = &mut self.points[rows.clone()];
            if is_open(Interval::of(points.iter().map(|point| point.z))) {
                let entry = field.entry(*feature);
                words += u64::from(matches!(entry, Some(Entry::Words)));
                let z = if let Some(Entry::Height(z)) = entry { z } else { f64::NAN };
                points.iter_mut().for_each(|point| point.z = z);
            }
        }
        let (name, count) = (shown(&field.name), counted(words, "shape"));
        let remedy = message!("if it is written like 1,234, add --decimal");
        (words > 0).then(|| {
            message!("the field {} is not a number for {}, so it gives no height there; {}", name, count, remedy)
        })
    }
}
