//! The visible lines of a drawing's model space, as one layer.

use super::drawing::Drawing;
use super::groups::{Parsed, groups};
use super::hatch::Polygon;
use super::shape::Shape;
use super::walk::{Drawn, walk};
use crate::base::wording::counted;
use crate::base::{Cause, Result};
use crate::data::{Layer, Layers};
use crate::formats::Input;
use crate::formats::entry::Request;
use crate::geometry::{Bounds, Point, Xy, rounding};
use std::collections::BTreeMap;

pub(super) fn read(input: Input, _: &Request) -> Result<Vec<Layer>> {
    let (name, bytes) = (input.name().to_owned(), input.into_bytes()?);
    let found = Found::in_drawing(&bytes).map_err(|fault| fault.in_file(&name, &bytes))?;
    let mut layer = Layer::in_file(&name);
    layer.rows.declared.plan = found.unit;
    layer.rows.declared.is_careless = true;
    if !found.unread.is_empty() {
        let count = found.unread.values().sum();
        let remark = format!(
            "{} that cannot be read as lines ({}); explode or bind any that you need",
            counted(count, "object"),
            listed(&found.unread)
        );
        if found.lines.is_empty() && found.hatches.is_empty() {
            return Err(layer.rows.error(format!("it holds no lines, only {remark}")));
        }
        layer.rows.warn(Cause::LeftOut { count }, format!("left out {remark}"));
    } else if found.lines.is_empty() && found.hatches.is_empty() && found.has_hidden {
        return Err(layer.rows.error("it holds no lines that are visible; thaw their layers, and switch them on"));
    }
    let mut layers = found.into_lines(&name).finish(&layer.rows.declared);
    layers[0].rows.warnings = layer.rows.warnings;
    Ok(layers)
}

/// The first few kinds, each with its count.
fn listed(kinds: &BTreeMap<String, u64>) -> String {
    const MOST: usize = 5;
    let named: Vec<String> = kinds.iter().take(MOST).map(|(kind, count)| format!("{kind}: {count}")).collect();
    named.join(", ") + if kinds.len() > MOST { ", ..." } else { "" }
}

/// What a drawing shows.
#[derive(Default)]
struct Found {
    unit: Option<f64>,
    lines: Vec<OnLayer<Vec<Point>>>,
    hatches: Vec<OnLayer<Polygon>>,
    unread: BTreeMap<String, u64>,
    has_hidden: bool,
}

struct OnLayer<T> {
    layer: String,
    shape: T,
}

impl Found {
    fn in_drawing(bytes: &[u8]) -> Parsed<Self> {
        let groups = groups(bytes)?;
        let drawing = Drawing::new(&groups)?;
        let mut found = Self { unit: drawing.unit, ..Self::default() };
        walk(&drawing, &mut |Drawn { shape, layer, is_visible }| match shape {
            _ if !is_visible => found.has_hidden = true,
            Shape::Line(points) if points.is_empty() => {}
            Shape::Line(shape) => found.lines.push(OnLayer { layer: layer.into(), shape }),
            Shape::Area(polygons) => {
                found.hatches.extend(polygons.into_iter().map(|shape| OnLayer { layer: layer.into(), shape }));
            }
            Shape::Unread(what) => *found.unread.entry(what).or_default() += 1,
        })?;
        Ok(found)
    }

    /// The lines, and the borders of those hatches that do not just fill a drawn outline.
    fn into_lines(mut self, file: &str) -> Layers {
        if !self.hatches.is_empty() {
            let sides = Sides::of(&self.lines);
            self.hatches.retain(|hatch| !sides.include(&hatch.shape[0]));
        }
        let mut drawn = Layers::in_binary(file, "DXF");
        for OnLayer { layer, shape } in self.lines {
            drawn.lines(&layer).add_line(1, shape, false);
        }
        for OnLayer { layer, shape } in self.hatches {
            shape.into_iter().enumerate().for_each(|(n, ring)| drawn.lines(&layer).add_line(1, ring, n > 0));
        }
        drawn
    }
}

/// The sides of some lines in plan, each known by its middle, in the order of x.
struct Sides(Vec<Xy>);

fn middles(line: &[Point]) -> impl Iterator<Item = Xy> {
    line.windows(2).filter(|side| side[0].xy() != side[1].xy()).map(|side| (side[0] + side[1]).xy() / 2.0)
}

impl Sides {
    fn of(lines: &[OnLayer<Vec<Point>>]) -> Self {
        let mut all: Vec<Xy> = lines.iter().flat_map(|line| middles(&line.shape)).collect();
        all.sort_by(|a, b| a.x.total_cmp(&b.x));
        Self(all)
    }

    /// Whether every side of a ring is among them.
    fn include(&self, ring: &[Point]) -> bool {
        let near = rounding::snap_distance(&Bounds::of(ring));
        middles(ring).all(|middle| {
            let from_here = &self.0[self.0.partition_point(|other| other.x < middle.x - near)..];
            from_here.iter().take_while(|other| other.x <= middle.x + near).any(|it| (it.y - middle.y).abs() <= near)
        })
    }
}
