//! From the features in a LandXML file to its layers.
//!
//! A surface, a group of points, a plan feature and a parcel are listed under their own names, and a surface's source
//! data as `SURFACE/Breaklines` and the like. The name of any group, or of the kind, chooses them too.
//!
//! A file holds lines of several kinds that do not belong together, so unless some are named, only one kind is given.

use super::boundaries::{Boundary, add_polygons};
use super::document::{BoundaryType, CgPoint, Document, Feature, FeatureKind, Geometry};
use super::geometry::{PointIndex, Segment, append_merged, coincide};
use super::reference::declared;
use crate::base::Cause;
use crate::data::{Layer, LayerCollector, LayerContent, comma_list, printable_name};
use crate::formats::entry::{ReadRequest, RowContent};
use crate::formats::xml::chosen_name;
use crate::geometry::Point;
use std::collections::{BTreeMap, HashMap, HashSet};
use std::rc::Rc;

/// What is known of a layer beside its content.
struct LayerInfo {
    /// Of the first feature in it.
    kind: FeatureKind,
    surface: Option<Rc<str>>,
    /// It has only survey points that are in the file anyway.
    has_only_references: bool,
}

impl LayerInfo {
    /// The lines with the lowest rank are given when none is named, and those without one never are.
    fn rank(&self, wants_outlines: bool) -> Option<usize> {
        match self.kind {
            FeatureKind::Boundaries(_) => Some(1),
            FeatureKind::Parcels => Some(2),
            FeatureKind::PlanFeatures if wants_outlines => Some(3),
            _ if wants_outlines => None,
            FeatureKind::Breaklines | FeatureKind::PlanFeatures => Some(0),
            _ => Some(3),
        }
    }
}

/// Sorts features into layers.
struct LayerBuilder<'a> {
    request: &'a ReadRequest<'a>,
    layers: LayerCollector,
    point_index: PointIndex,
    tins: HashSet<String>,
    /// The surfaces that have an outer boundary.
    bounded: HashSet<Option<Rc<str>>>,
    /// By the layer's name, and whether it holds lines.
    infos: HashMap<(String, bool), LayerInfo>,
    /// By layer and surface.
    boundaries: BTreeMap<(String, Option<Rc<str>>), Vec<Boundary>>,
}

pub(super) fn from_document(document: Document, request: &ReadRequest) -> Vec<Layer> {
    let Document { layers, tins, features, point_index, system, units, unread, origin } = document;
    let outer = features.iter().filter(|feature| feature.kind == FeatureKind::Boundaries(BoundaryType::Outer));
    let bounded = outer.map(|feature| feature.path.surface.clone()).collect();
    let mut builder = LayerBuilder {
        request,
        layers,
        point_index,
        tins,
        bounded,
        infos: HashMap::new(),
        boundaries: BTreeMap::new(),
    };
    for feature in features {
        builder.add(feature);
    }
    let LayerBuilder { mut layers, infos, boundaries, tins, .. } = builder;
    for ((name, _), boundaries) in &boundaries {
        add_polygons(boundaries, layers.lines(name));
    }

    let mut layers = layers.finish(&declared(system.as_ref(), units.as_ref()));
    for layer in &mut layers {
        layer.table.summary.columns = "northing, easting, elevation".into();
    }
    let infos: Vec<_> =
        layers.iter().map(|layer| infos.get(&(layer.name.clone(), layer.content == LayerContent::Lines))).collect();
    match request.wanted {
        RowContent::Lines if request.names.is_empty() => keep_one_kind(&mut layers, &infos, request.wants_outlines),
        RowContent::Lines if request.wants_outlines => {}
        RowContent::Lines => {
            warn_of_outlines(&mut layers, &infos, |name| tins.contains(name) && request.names.includes(name))
        }
        _ => {
            for (layer, info) in layers.iter_mut().zip(infos) {
                layer.is_hidden = info.is_some_and(|info| info.has_only_references);
            }
        }
    }
    let lacks_surface = tins.is_empty() && unread.contains("PointFiles");
    if !unread.is_empty() && (lacks_surface || layers.iter().all(|layer| layer.table.points.is_empty())) {
        let remark = format!("its {} are not read; export a surface or points", comma_list(unread.iter().cloned()));
        layers[0].table.warn(Cause::LeftOut { count: unread.len() as u64 }, remark);
    }
    if let Some(origin) = origin {
        // It may have been scaled as well, which the file does not say.
        let remark = format!("it was written with the origin {origin} subtracted, which is not added back");
        layers[0].table.warn(Cause::Reference, remark);
    }
    layers
}

impl LayerBuilder<'_> {
    fn add(&mut self, feature: Feature) {
        let is_line = !matches!(feature.kind, FeatureKind::CgPoints | FeatureKind::DataPoints);
        let name = self.name_of(&feature, is_line);
        let has_only_references = match &feature.geometry {
            Geometry::CgPoints(points) => points.iter().all(|point| point.point_ref.is_reference()),
            Geometry::Segments(segments) => segments.iter().all(Segment::is_reference),
            Geometry::List(_) => false,
        };
        let info = LayerInfo { kind: feature.kind, surface: feature.path.surface.clone(), has_only_references };
        self.infos.entry((name.clone(), is_line)).or_insert(info).has_only_references &= has_only_references;

        let layer = if is_line { self.layers.lines(&name) } else { self.layers.points(&name) };
        match (feature.geometry, feature.kind) {
            (Geometry::CgPoints(points), _) => {
                for CgPoint { line, point_ref, name, code } in points {
                    let count_before = layer.table.points.len();
                    match self.point_index.resolve(&point_ref) {
                        Ok(point) => layer.add_point(line, point),
                        Err(reason) => layer.table.damaged.add(line, || reason),
                    }
                    layer.table.describe_added(count_before, &name, &code);
                }
            }
            (Geometry::Segments(segments), _) => add_segments(&segments, &self.point_index, layer),
            (Geometry::List(Err(reason)), _) => layer.table.damaged.add(feature.line, || reason),
            (Geometry::List(Ok(points)), FeatureKind::DataPoints) => {
                for point in points {
                    layer.add_point(feature.line, point);
                }
            }
            (Geometry::List(Ok(mut points)), FeatureKind::Boundaries(boundary_type)) if !points.is_empty() => {
                if !coincide(points[0], points[points.len() - 1]) {
                    points.push(points[0]);
                }
                let boundary = Boundary { boundary_type, line: feature.line, points: closed_if_near(points) };
                self.boundaries.entry((name, feature.path.surface)).or_default().push(boundary);
            }
            (Geometry::List(Ok(points)), _) => layer.add_line(feature.line, points, false),
        }
    }

    /// The name of a feature's layer.
    fn name_of(&mut self, Feature { kind, path, .. }: &Feature, is_line: bool) -> String {
        // Voids without an outer boundary must not pass for one.
        let kind_names: &[&str] = match kind {
            FeatureKind::Boundaries(BoundaryType::Outer) => &["Boundaries"],
            FeatureKind::Boundaries(_) if self.bounded.contains(&path.surface) => &["Boundaries", "Voids"],
            FeatureKind::Boundaries(_) => &["Voids"],
            _ => &[kind.element_name()],
        };
        let surface = path.surface.as_deref();
        let qualified_names: Vec<String> =
            kind_names.iter().filter_map(|kind_name| Some(format!("{}/{kind_name}", surface?))).collect();
        let default_name = qualified_names
            .first()
            .map(String::as_str)
            .or(path.names.last().map(|name| &name[..]))
            .unwrap_or(kind_names[0]);
        // A surface that has no faces is its source data.
        let others = qualified_names.iter().map(String::as_str).chain(kind_names.iter().copied());
        let others = others.chain(path.names.iter().map(|name| &name[..]));
        let others = others.chain(surface.filter(|&name| !self.tins.contains(name)));
        let list = |name: &str| _ = if is_line { self.layers.lines(name) } else { self.layers.points(name) };
        chosen_name(self.request.names, default_name, others, list).to_owned()
    }
}

/// Adds the segments of a `CoordGeom`, as one line as far as they follow each other.
fn add_segments(segments: &[Segment], point_index: &PointIndex, layer: &mut Layer) {
    let mut first_line = 0;
    let mut run = Vec::new();
    for segment in segments {
        match segment.points(point_index) {
            Err(reason) => layer.table.damaged.add(segment.line, || reason),
            Ok(points) => {
                if !run.last().zip(points.first()).is_some_and(|(&end, &start)| coincide(end, start)) {
                    layer.add_line(first_line, closed_if_near(std::mem::take(&mut run)), false);
                    first_line = segment.line;
                }
                append_merged(&mut run, points);
            }
        }
    }
    layer.add_line(first_line, closed_if_near(run), false);
}

fn closed_if_near(mut points: Vec<Point>) -> Vec<Point> {
    if let [first, _, .., last] = &mut points[..]
        && coincide(*first, *last)
    {
        *last = *first;
    }
    points
}

/// Hides all lines but those of the foremost kind, and says so.
fn keep_one_kind(layers: &mut [Layer], infos: &[Option<&LayerInfo>], wants_outlines: bool) {
    let is_voids = |layer: &Layer| layer.name.rsplit('/').next() == Some("Voids");
    let has_lines = |layer: &Layer| {
        layer.content == LayerContent::Lines && layer.table.points.len() as u64 + layer.table.skipped_count() > 0
    };
    let with_info = infos.iter().enumerate().filter_map(|(n, info)| Some((n, (*info)?)));
    let lines: Vec<(usize, &LayerInfo)> = with_info.filter(|&(n, _)| has_lines(&layers[n])).collect();
    let rank = |&(n, info): &(usize, &LayerInfo)| info.rank(wants_outlines).filter(|_| !is_voids(&layers[n]));
    let best_rank = lines.iter().filter_map(rank).min();
    let (kept, others): (Vec<_>, Vec<_>) =
        lines.into_iter().partition(|line| best_rank.is_some() && rank(line) == best_rank);
    let names = |lines: &[(usize, &LayerInfo)]| comma_list(lines.iter().map(|&(n, _)| printable_name(&layers[n].name)));
    let surfaces: HashSet<_> = kept.iter().filter_map(|(_, info)| info.surface.as_ref()).collect();
    let remark = match (others.is_empty(), surfaces.len() > 1) {
        (true, false) => return,
        (true, true) => format!("used the lines of several surfaces together: {}", names(&kept)),
        _ if kept.is_empty() => format!("left out {}", names(&others)),
        _ => format!("used {}, and left out {}", names(&kept), names(&others)),
    };
    for &(n, _) in &others {
        layers[n].is_hidden = true;
    }
    let cause = Cause::LeftOut { count: others.len() as u64 };
    layers[0].table.warn(cause, format!("{remark}; #NAME after the file's name chooses layers"));
}

/// A surface's name gives its outline, which someone who wants its breaklines would not expect.
fn warn_of_outlines(layers: &mut [Layer], infos: &[Option<&LayerInfo>], is_chosen_tin: impl Fn(&str) -> bool) {
    let breaklines = infos.iter().flatten().filter(|info| info.kind == FeatureKind::Breaklines);
    if let Some(surface) = breaklines.filter_map(|info| info.surface.as_deref()).find(|name| is_chosen_tin(name)) {
        let [surface, lines] = [surface, &format!("{surface}/Breaklines")].map(printable_name);
        let remark = format!("#{surface} gives the outline of that surface; #{lines} gives its breaklines");
        layers[0].table.warn(Cause::LeftOut { count: 1 }, remark);
    }
}
