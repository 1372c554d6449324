//! The attributes of a drawing's symbols, as the fields of its layers, and what `--columns` makes of them.

use super::blocks::{Attribute, HeightSource};
use crate::base::{Cause, Result, message};
use crate::crs::units_are_alike;
use crate::data::{Column, Columns, FieldSummary, Layer, LayerContent, Role, comma_list, printable_name};
use crate::formats::fields::HeightField;
use crate::geometry::Interval;
use std::collections::{BTreeMap, HashMap};

/// One tag among the symbols of one layer.
struct Field {
    numbers: Interval,
    gave_heights: bool,
}

pub(super) struct AttributeFields {
    source: HeightSource,
    /// By layer, and then by tag.
    fields: HashMap<String, BTreeMap<String, Field>>,
}

impl AttributeFields {
    pub fn new(source: HeightSource) -> Self {
        Self { source, fields: HashMap::new() }
    }

    /// Notes the attributes of a symbol that is drawn at `z`, and gives its height, which may be NaN.
    pub fn height(&mut self, layer: &str, attributes: &[Attribute], z: f64) -> f64 {
        let attribute_height = self.source.height(attributes, z);
        for Attribute { tag, number } in attributes {
            let fields = self.fields.entry(layer.into()).or_default();
            let field = fields.entry(tag.clone()).or_insert(Field { numbers: Interval::EMPTY, gave_heights: false });
            field.numbers = field.numbers.union(Interval::of(*number));
            field.gave_heights |= attribute_height.as_ref().is_some_and(|height| height.tag == tag);
        }
        attribute_height.map_or(z, |found| found.height)
    }

    /// Gives the layers their fields, and says where their heights came from.
    pub fn describe_layers(
        &self,
        layers: &mut [Layer],
        is_used: impl Fn(&Layer) -> bool,
        columns: &Columns,
    ) -> Result<()> {
        let mut gave_heights = false;
        for layer in layers.iter_mut().filter(|layer| layer.content == LayerContent::Points) {
            for (tag, field) in self.fields.get(&layer.name).into_iter().flatten() {
                layer.fields.push(FieldSummary::new(tag, field.numbers));
                if field.gave_heights && is_used(layer) {
                    self.note_height_source(tag, layer);
                    gave_heights = true;
                }
            }
        }
        if columns.0[0].is_some() || columns.0[1].is_some() {
            layers[0].table.warn(Cause::BadSetting, message!("--columns has no effect on the x and y of DXF"));
        }
        match &columns.0[2] {
            Some((role, column)) if !gave_heights => use_own_heights(layers, *role, column),
            _ => Ok(()),
        }
    }

    /// Notes that a tag gave a layer its heights. Warns if it was a guess, or names another unit than the drawing's.
    fn note_height_source(&self, tag: &str, layer: &mut Layer) {
        let name = printable_name(tag);
        let rows = &mut layer.table;
        rows.summary.columns = format!("z from the attribute {name}");
        let Some(field) = HeightField::best_among([tag]) else { return };
        let subject = format!("the attribute {name} gives heights to the symbols of {}", printable_name(&layer.name));
        if field.unit.is_some_and(|unit| !units_are_alike(unit.metres(), rows.declared.horizontal_unit.unwrap_or(1.0)))
        {
            rows.warn(Cause::Reference, message!("{}, in the unit of the drawing; --z-units names another", subject));
        } else if field.is_doubtful() && matches!(self.source, HeightSource::Usual) {
            rows.warn(
                Cause::BadContent,
                message!("{}, but may mean something else; --columns z=FIELD chooses one", subject),
            );
        }
    }
}

/// Acts on a column for z that is no attribute: it can only be the drawing's own z.
fn use_own_heights(layers: &mut [Layer], role: Role, column: &Column) -> Result<()> {
    match column {
        Column::Named(name) if !name.eq_ignore_ascii_case("z") => {
            let labels: Vec<String> =
                layers.iter().flat_map(|layer| &layer.fields).map(|field| field.name.clone()).collect();
            let present = if labels.is_empty() {
                "none".into()
            } else {
                comma_list(labels.iter().map(|label| printable_name(label)))
            };
            let problem = message!(
                "no symbol on the chosen layers has the attribute {} that --columns names; the drawing has {}",
                printable_name(name),
                present
            );
            return Err(layers[0].table.error(problem).because(Cause::MissingColumn { labels }));
        }
        Column::Named(_) | Column::Index(2) => {
            for layer in layers {
                layer.table.declared.is_depth = role == Role::Depth;
            }
        }
        Column::Index(_) => {
            let remark = message!("DXF has no numbered columns; --columns z=FIELD names an attribute");
            layers[0].table.warn(Cause::BadSetting, remark);
        }
    }
    Ok(())
}
