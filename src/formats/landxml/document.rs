//! One pass through a LandXML file, which collects all that is read of it.

use super::geometry::{PointIndex, PointRef, Segment, point_list};
use super::tin;
use crate::base::Result;
use crate::base::wording::quoted;
use crate::data::LayerCollector;
use crate::formats::xml::{Element, Parsed, XmlReader, layer_name, number};
use crate::geometry::Point;
use std::collections::{BTreeSet, HashSet};
use std::rc::Rc;

/// These hold positions, but none that are read.
const UNREAD: [&str; 8] = [
    "Alignments",
    "GradeModel",
    "Monuments",
    "PipeNetworks",
    "PointFiles",
    "RawObservation",
    "ReducedObservation",
    "Roadways",
];

/// Which collection of the schema a feature belongs to.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum FeatureKind {
    CgPoints,
    DataPoints,
    Breaklines,
    PlanFeatures,
    Boundaries(BoundaryType),
    Parcels,
    Contours,
}

/// What a boundary does to its surface.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum BoundaryType {
    Outer,
    Void,
    /// It is ground again, within a void.
    Island,
}

impl FeatureKind {
    /// The element that holds such features.
    pub fn element_name(self) -> &'static str {
        match self {
            Self::CgPoints => "CgPoints",
            Self::DataPoints => "DataPoints",
            Self::Breaklines => "Breaklines",
            Self::PlanFeatures => "PlanFeatures",
            Self::Boundaries(_) => "Boundaries",
            Self::Parcels => "Parcels",
            Self::Contours => "Contours",
        }
    }
}

/// Where in the file's tree a feature is.
#[derive(Clone, Default)]
pub(super) struct TreePath {
    /// The surface whose source data it is.
    pub surface: Option<Rc<str>>,
    /// Its own names and those of its groups, from the outermost on.
    pub names: Vec<Rc<str>>,
}

impl TreePath {
    fn within(&self, name: Option<&str>) -> Self {
        let names = self.names.iter().cloned().chain(name.map(|name| layer_name(name).into()));
        Self { surface: self.surface.clone(), names: names.collect() }
    }
}

/// A group of points, or one line or parcel.
pub(super) struct Feature {
    pub kind: FeatureKind,
    pub path: TreePath,
    pub line: u64,
    pub geometry: Geometry,
}

pub(super) enum Geometry {
    CgPoints(Vec<CgPoint>),
    /// A `PntList2D` or a `PntList3D`.
    List(Parsed<Vec<Point>>),
    /// The segments of a `CoordGeom`, or a `Chain`.
    Segments(Vec<Segment>),
}

/// A survey point.
pub(super) struct CgPoint {
    pub line: u64,
    pub point_ref: PointRef,
    /// These two are empty if it has none.
    pub name: Box<str>,
    pub code: Box<str>,
}

impl CgPoint {
    /// Without a `code`, its `desc` serves. Without a `name`, it takes that of the point that it refers to.
    fn read(xml: &mut XmlReader, element: &Element) -> Result<Self> {
        let first_of = |attribute: &str, fallback: &str| {
            element.get(attribute).or(element.get(fallback)).unwrap_or_default().into()
        };
        Ok(Self {
            line: element.line,
            point_ref: PointRef::read(xml, element)?,
            name: first_of("name", "pntRef"),
            code: first_of("code", "desc"),
        })
    }
}

/// All that is read of a file.
pub(super) struct Document {
    /// The layers of the surfaces' definitions. Those of the features are added later.
    pub layers: LayerCollector,
    /// The surfaces that have faces.
    pub tins: HashSet<String>,
    pub features: Vec<Feature>,
    pub point_index: PointIndex,
    pub system: Option<Element>,
    /// `Metric` or `Imperial`.
    pub units: Option<Element>,
    /// The names of the elements with positions that are not read.
    pub unread: BTreeSet<String>,
    /// What this program subtracted when it wrote a surface.
    pub origin: Option<String>,
}

impl Document {
    pub fn read(xml: &mut XmlReader, root: &Element, layers: LayerCollector) -> Result<Self> {
        if root.name != "LandXML" {
            let name = quoted(root.name.as_bytes());
            let problem = format!("it is XML, and {name} comes too late to tell its format; remove what is before it");
            return Err(xml.error(root.line, problem));
        }
        let mut document = Self {
            layers,
            tins: HashSet::new(),
            features: Vec::new(),
            point_index: PointIndex::default(),
            system: None,
            units: None,
            unread: BTreeSet::new(),
            origin: None,
        };
        document.read_children(xml, root, &TreePath::default())?;
        Ok(document)
    }

    /// Looks at all that is in an element. Programs nest elements more freely than the schema does.
    fn read_children(&mut self, xml: &mut XmlReader, parent: &Element, path: &TreePath) -> Result<()> {
        let mut cg_points = Vec::new();
        while let Some(element) = xml.child(parent)? {
            match element.name.as_str() {
                "CoordinateSystem" => _ = self.system.get_or_insert(element),
                "Metric" | "Imperial" => _ = self.units.get_or_insert(element),
                "CgPoint" => {
                    let point = CgPoint::read(xml, &element)?;
                    if let Some(name) = element.get("name") {
                        self.point_index.add(name, &point.point_ref);
                    }
                    cg_points.push(point);
                }
                "Surface" => self.add_surface(xml, &element)?,
                "Definition" => {
                    let name = path.surface.as_deref().unwrap_or("Surface");
                    let has_faces = tin::read(xml, &element, name, &mut self.layers)?;
                    if has_faces {
                        self.tins.insert(name.into());
                    }
                }
                "DataPoints" => self.add_lists(xml, &element, FeatureKind::DataPoints, path)?,
                "Breakline" => self.add_lists(xml, &element, FeatureKind::Breaklines, path)?,
                "Contour" => self.add_lists(xml, &element, FeatureKind::Contours, path)?,
                "Boundary" => self.add_lists(xml, &element, FeatureKind::Boundaries(boundary_type(&element)), path)?,
                "RetWall" => self.add(FeatureKind::Breaklines, path, &element, unreadable("a RetWall is not read")),
                "Chain" if parent.name == "SourceData" => {
                    let segments = Segment::read(xml, &element)?.into_iter().collect();
                    let path = path.within(element.get("name"));
                    self.add(FeatureKind::Breaklines, &path, &element, Geometry::Segments(segments));
                }
                "CoordGeom" if parent.name == "Parcel" => {
                    self.add_segments(xml, &element, FeatureKind::Parcels, path)?
                }
                "CoordGeom" if parent.name == "PlanFeature" => {
                    self.add_segments(xml, &element, FeatureKind::PlanFeatures, path)?
                }
                "CgPoints" | "PlanFeatures" | "PlanFeature" | "Parcels" | "Parcel" | "Breaklines" | "Boundaries"
                | "Contours" => self.read_children(xml, &element, &path.within(element.get("name")))?,
                name if UNREAD.contains(&name) => _ = self.unread.insert(element.name),
                _ => self.read_children(xml, &element, path)?,
            }
        }
        if !cg_points.is_empty() {
            self.add(FeatureKind::CgPoints, path, parent, Geometry::CgPoints(cg_points));
        }
        Ok(())
    }

    fn add(&mut self, kind: FeatureKind, path: &TreePath, element: &Element, geometry: Geometry) {
        self.features.push(Feature { kind, path: path.clone(), line: element.line, geometry });
    }

    fn add_surface(&mut self, xml: &mut XmlReader, element: &Element) -> Result<()> {
        if let Some(origin) = element.get("desc").and_then(|stamp| stamp.strip_prefix("scatterloft, origin ")) {
            self.origin = Some(layer_name(origin));
        }
        let name = layer_name(element.get("name").unwrap_or("Surface"));
        self.read_children(xml, element, &TreePath { surface: Some(name.into()), names: Vec::new() })
    }

    /// The lists of points in one item of a surface's source data. Civil 3D puts a breakline's name in `desc`.
    fn add_lists(&mut self, xml: &mut XmlReader, element: &Element, kind: FeatureKind, path: &TreePath) -> Result<()> {
        let path = path.within(element.get("desc")).within(element.get("name"));
        let level = element.get("elev").map_or(Ok(f64::NAN), number);
        while let Some(child) = xml.child(element)? {
            if matches!(child.name.as_str(), "PntList2D" | "PntList3D") {
                let points = point_list(xml, &child, *level.as_ref().unwrap_or(&f64::NAN))?;
                self.add(kind, &path, &child, Geometry::List(level.clone().and(points)));
            }
        }
        Ok(())
    }

    fn add_segments(
        &mut self,
        xml: &mut XmlReader,
        element: &Element,
        kind: FeatureKind,
        path: &TreePath,
    ) -> Result<()> {
        let mut segments = Vec::new();
        while let Some(child) = xml.child(element)? {
            if let Some(segment) = Segment::read(xml, &child)? {
                segments.push(segment);
            }
        }
        self.add(kind, path, element, Geometry::Segments(segments));
        Ok(())
    }
}

fn unreadable(reason: &str) -> Geometry {
    Geometry::List(Err(reason.into()))
}

/// Civil 3D's own words for the kinds are taken too.
fn boundary_type(boundary: &Element) -> BoundaryType {
    match boundary.get("bndType").map(str::to_lowercase).as_deref() {
        Some("void" | "hide") => BoundaryType::Void,
        Some("island" | "show") => BoundaryType::Island,
        _ => BoundaryType::Outer,
    }
}
