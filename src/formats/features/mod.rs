//! What the GIS formats share: features, each with shapes and with values in fields, that become layers with heights.
//!
//! A reader hands each feature to [`Features::add`]. Which field gives the heights can only be told once all have been
//! seen, so the shapes are held until [`Features::finish`], with the values of those few fields that could.

mod asked;
mod heights;
mod values;

pub(super) use values::Value;

use super::entry::{Request, Wanted};
use crate::base::wording::counted;
use crate::base::{Cause, Failure, Message, Result, Warning, message};
use crate::crs::Declared;
use crate::data::{Layer, Layers};
use crate::geometry::Point;
use asked::{Asked, Plan};
use heights::Heights;
use std::collections::HashMap;
use std::ops::Range;
use values::Fields;

/// Drawings have some hundreds.
const MOST_LAYERS: usize = 10_000;

/// What the points of a shape are.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Kind {
    Points,
    /// A line, or the outer ring of a polygon.
    Line,
    /// An inner ring of the polygon before it.
    Gap,
    /// The corners of triangles, three for each.
    Triangles,
}

/// One part of a feature's geometry. A missing height is NaN.
pub(super) struct Shape {
    pub kind: Kind,
    pub points: Vec<Point>,
}

/// A shape that has been put into a [`Bin`].
struct Part {
    kind: Kind,
    rows: Range<usize>,
    /// What messages call its feature.
    number: u64,
    /// The count of the features before that in its group.
    feature: usize,
}

/// The shapes that make one layer.
#[derive(Default)]
struct Bin {
    points: Vec<Point>,
    parts: Vec<Part>,
}

/// The features under one name.
#[derive(Default)]
struct Group {
    name: String,
    count: usize,
    fields: Fields,
    /// Points, lines and triangles.
    bins: [Bin; 3],
}

/// The features of one file.
pub(super) struct Features<'a> {
    file: String,
    request: Request<'a>,
    asked: Asked,
    groups: Vec<Group>,
    by_name: HashMap<String, usize>,
    without_shapes: u64,
    warnings: Vec<Warning>,
}

impl<'a> Features<'a> {
    /// Fails if the request is one that features cannot meet.
    pub fn new(file: &str, request: &Request<'a>) -> Result<Self> {
        if request.wanted == Wanted::Curve {
            let problem = message!("it is a GIS layer, and a curve needs a table of x and z; leave out --curve");
            return Err(Failure::in_file(file, problem).because(Cause::WrongFormat));
        }
        let mut warnings = Vec::new();
        let asked = Asked::new(file, request, &mut warnings)?;
        let (groups, by_name) = Default::default();
        Ok(Self { file: file.into(), request: *request, asked, groups, by_name, without_shapes: 0, warnings })
    }

    /// Notes a layer and its fields, so that they are listed even if no feature has them.
    pub fn announce<'n>(&mut self, layer: &str, fields: impl IntoIterator<Item = &'n str>) -> Result<()> {
        let group = self.group(layer)?;
        fields.into_iter().for_each(|name| _ = self.groups[group].fields.named(name, &self.asked));
        Ok(())
    }

    /// Adds a feature to a layer, whose name may be empty. `number` is its line, or in a binary file its count.
    pub fn add<'v>(
        &mut self,
        number: u64,
        layer: &str,
        shapes: Vec<Shape>,
        values: impl IntoIterator<Item = (&'v str, Value<'v>)>,
    ) -> Result<()> {
        let (group, options) = (self.group(layer)?, self.request.options);
        let (group, is_empty) = (&mut self.groups[group], shapes.iter().all(|shape| shape.points.is_empty()));
        self.without_shapes += u64::from(is_empty && self.request.names.allows(layer));
        for (name, value) in values {
            group.fields.named(name, &self.asked).add(group.count, value, options);
        }
        for Shape { kind, points } in shapes.into_iter().filter(|shape| !shape.points.is_empty()) {
            let [single, lines, triangles] = &mut group.bins;
            let bin = match kind {
                Kind::Points => single,
                Kind::Line | Kind::Gap => lines,
                Kind::Triangles => triangles,
            };
            let first = bin.points.len();
            bin.points.extend(points.iter().map(|point| {
                let z = if options.is_nodata(point.z) { f64::NAN } else { point.z };
                if self.asked.is_swapped { Point::new(point.y, point.x, z) } else { point.xy().at(z) }
            }));
            bin.parts.push(Part { kind, rows: first..bin.points.len(), number, feature: group.count });
        }
        group.count += 1;
        Ok(())
    }

    /// A warning about the file as a whole.
    pub fn warn(&mut self, cause: Cause, remark: impl Into<Message>) {
        self.warnings.push(Warning::in_file(&self.file, cause, remark));
    }

    /// Whether the user has said if x and y are degrees or lengths.
    pub fn is_plan_told(&self) -> bool {
        self.asked.plan != Plan::AsDeclared
    }

    fn group(&mut self, name: &str) -> Result<usize> {
        if let Some(&known) = self.by_name.get(name) {
            return Ok(known);
        } else if self.groups.len() == MOST_LAYERS {
            return Err(Failure::in_file(&self.file, format!("it has more than {MOST_LAYERS} layers; export fewer")));
        }
        self.by_name.insert(name.into(), self.groups.len());
        self.groups.push(Group { name: name.into(), ..Group::default() });
        Ok(self.groups.len() - 1)
    }

    /// The layers, at least one, with their heights and fields. They are made with `layers`, which is still empty, and
    /// `declared` gives what the file declares for each name.
    pub fn finish(mut self, mut layers: Layers, declared: impl Fn(&str) -> Declared) -> Result<Vec<Layer>> {
        if self.groups.is_empty() {
            self.announce("", [])?;
        }
        if self.without_shapes > 0 {
            let count = self.without_shapes;
            self.warn(Cause::LeftOut { count }, format!("left out {} without geometry", counted(count, "feature")));
        }
        let heights = Heights::new(&self.file, &self.request, &self.asked, &self.groups)?;
        let mut all = Vec::new();
        for Group { name, fields, bins, .. } in self.groups {
            let is_empty = bins.iter().all(|bin| bin.parts.is_empty());
            let bins = bins.into_iter().enumerate().filter(|(n, bin)| !bin.parts.is_empty() || is_empty && *n == 0);
            for (_, mut bin) in bins {
                let slot = match bin.parts.first().map(|part| part.kind) {
                    None | Some(Kind::Points) => layers.points(&name),
                    Some(Kind::Line | Kind::Gap) => layers.lines(&name),
                    Some(Kind::Triangles) => layers.tin(&name),
                };
                let mut layer = Layer { fields: fields.summaries(), ..slot.clone() };
                layer.rows.declared = declared(&name);
                layer.rows.in_degrees = self.asked.plan == Plan::Degrees;
                heights.fill(&mut bin, &fields, &mut layer);
                bin.pour_into(&mut layer)?;
                all.push(layer);
            }
        }
        all[0].rows.warnings.append(&mut self.warnings);
        Ok(all)
    }
}

impl Bin {
    fn pour_into(self, layer: &mut Layer) -> Result<()> {
        for Part { kind, rows, number, .. } in self.parts {
            let points = &self.points[rows];
            match kind {
                Kind::Points => points.iter().for_each(|&point| layer.add_point(number, point)),
                Kind::Line | Kind::Gap => layer.add_line(number, points.iter().copied(), kind == Kind::Gap),
                Kind::Triangles => {
                    let added = points.as_chunks().0.iter().try_for_each(|&it| layer.add_triangle(number, it));
                    added.map_err(|reason| layer.rows.error_at(number, format!("{reason}; correct that triangle")))?;
                }
            }
        }
        layer.rows.check_count()
    }
}
