//! The attributes of a drawing's symbols, as the fields of its layers, and what `--columns` makes of them.

use super::attributes::{Attribute, HeightSource};
use crate::base::{Cause, Result, message};
use crate::crs::are_alike;
use crate::data::{Column, Columns, FieldSummary, Holds, Layer, Role, listed, shown};
use crate::formats::fields::HeightField;
use crate::geometry::Interval;
use std::collections::{BTreeMap, HashMap};

/// One tag among the symbols of one layer.
struct Field {
    numbers: Interval,
    gave_heights: bool,
}

pub(super) struct Labels {
    source: HeightSource,
    /// By layer, and then by tag.
    fields: HashMap<String, BTreeMap<String, Field>>,
}

impl Labels {
    pub fn new(source: HeightSource) -> Self {
        Self { source, fields: HashMap::new() }
    }

    /// Notes the attributes of a symbol that is drawn at `z`, and gives its height, which may be NaN.
    pub fn height(&mut self, layer: &str, attributes: &[Attribute], z: f64) -> f64 {
        let label = self.source.height(attributes, z);
        for Attribute { tag, number } in attributes {
            let fields = self.fields.entry(layer.into()).or_default();
            let field = fields.entry(tag.clone()).or_insert(Field { numbers: Interval::EMPTY, gave_heights: false });
            field.numbers = field.numbers.join(Interval::of(*number));
            field.gave_heights |= label.as_ref().is_some_and(|label| label.tag == tag);
        }
        label.map_or(z, |label| label.height)
    }

    /// Gives the layers their fields, and says where their heights came from.
    pub fn account(&self, layers: &mut [Layer], is_used: impl Fn(&Layer) -> bool, columns: &Columns) -> Result<()> {
        let mut gave_heights = false;
        for layer in layers.iter_mut().filter(|layer| layer.holds == Holds::Points) {
            for (tag, field) in self.fields.get(&layer.name).into_iter().flatten() {
                layer.fields.push(FieldSummary::new(tag, field.numbers));
                if field.gave_heights && is_used(layer) {
                    self.tell_of(tag, layer);
                    gave_heights = true;
                }
            }
        }
        if columns.0[0].is_some() || columns.0[1].is_some() {
            layers[0].rows.warn(Cause::BadSetting, message!("--columns has no effect on the x and y of DXF"));
        }
        match &columns.0[2] {
            Some((role, column)) if !gave_heights => use_own_heights(layers, *role, column),
            _ => Ok(()),
        }
    }

    /// Warns too, if the tag was a guess, or names another unit than the drawing's.
    fn tell_of(&self, tag: &str, layer: &mut Layer) {
        let (name, rows) = (shown(tag), &mut layer.rows);
        rows.summary.columns = format!("z from the attribute {name}");
        let Some(field) = HeightField::among([tag]) else { return };
        let place = format!("the attribute {name} gives heights to the symbols of {}", shown(&layer.name));
        if field.unit.is_some_and(|unit| !are_alike(unit.metres(), rows.declared.plan.unwrap_or(1.0))) {
            rows.warn(Cause::Reference, message!("{}, in the unit of the drawing; --z-units names another", place));
        } else if field.is_doubtful() && matches!(self.source, HeightSource::Usual) {
            rows.warn(
                Cause::BadContent,
                message!("{}, but may mean something else; --columns z=FIELD chooses one", place),
            );
        }
    }
}

/// Acts on a column for z that is no attribute: it can only be the drawing's own z.
fn use_own_heights(layers: &mut [Layer], role: Role, column: &Column) -> Result<()> {
    match column {
        Column::Named(name) if !name.eq_ignore_ascii_case("z") => {
            let labels: Vec<String> = layers.iter().flat_map(|it| &it.fields).map(|it| it.name.clone()).collect();
            let present = if labels.is_empty() { "none".into() } else { listed(labels.iter().map(|it| shown(it))) };
            let problem = message!(
                "no symbol on the chosen layers has the attribute {} that --columns names; the drawing has {}",
                shown(name),
                present
            );
            return Err(layers[0].rows.error(problem).because(Cause::MissingColumn { labels }));
        }
        Column::Named(_) | Column::Index(2) => {
            layers.iter_mut().for_each(|layer| layer.rows.declared.is_depth = role == Role::Depth);
        }
        Column::Index(_) => {
            layers[0]
                .rows
                .warn(Cause::BadSetting, message!("DXF has no numbered columns; --columns z=FIELD names an attribute"));
        }
    }
    Ok(())
}
