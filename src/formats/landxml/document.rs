//! One walk through a LandXML file, which collects all that is read of it.

use super::geometry::{Piece, Register, Spot, list};
use super::tin;
use crate::base::Result;
use crate::base::wording::quoted;
use crate::data::Layers;
use crate::formats::xml::{Element, Parsed, Xml, layer_name, number};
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

/// What a thing is.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Kind {
    CgPoints,
    DataPoints,
    Breaklines,
    PlanFeatures,
    Boundaries(Edge),
    Parcels,
    Contours,
}

/// What a boundary does to its surface.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Edge {
    Outer,
    Void,
    /// It is ground again, within a void.
    Island,
}

impl Kind {
    /// The element that holds such things.
    pub fn word(self) -> &'static str {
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

/// Where in the file's tree a thing is.
#[derive(Clone, Default)]
pub(super) struct Place {
    /// The surface whose source data it is.
    pub surface: Option<Rc<str>>,
    /// Its own names and those of its groups, from the outermost on.
    pub names: Vec<Rc<str>>,
}

impl Place {
    fn within(&self, name: Option<&str>) -> Self {
        let names = self.names.iter().cloned().chain(name.map(|name| layer_name(name).into()));
        Self { surface: self.surface.clone(), names: names.collect() }
    }
}

/// A group of points, or one line or parcel.
pub(super) struct Thing {
    pub kind: Kind,
    pub place: Place,
    pub line: u64,
    pub shape: Shape,
}

pub(super) enum Shape {
    /// Each with its line of the file.
    Spots(Vec<(u64, Spot)>),
    List(Parsed<Vec<Point>>),
    Pieces(Vec<Piece>),
}

/// All that is read of a file.
pub(super) struct Document {
    /// So far only the surfaces' own.
    pub layers: Layers,
    /// The surfaces that have faces.
    pub tins: HashSet<String>,
    pub things: Vec<Thing>,
    pub register: Register,
    pub system: Option<Element>,
    /// `Metric` or `Imperial`.
    pub units: Option<Element>,
    pub unread: BTreeSet<String>,
    /// What this program subtracted when it wrote a surface.
    pub origin: Option<String>,
}

impl Document {
    pub fn read(xml: &mut Xml, root: &Element, layers: Layers) -> Result<Self> {
        if root.name != "LandXML" {
            let name = quoted(root.name.as_bytes());
            let problem = format!("it is XML, and {name} comes too late to tell its format; remove what is before it");
            return Err(xml.error(root.line, problem));
        }
        let mut document = Self {
            layers,
            tins: HashSet::new(),
            things: Vec::new(),
            register: Register::default(),
            system: None,
            units: None,
            unread: BTreeSet::new(),
            origin: None,
        };
        document.walk(xml, root, &Place::default())?;
        Ok(document)
    }

    /// Looks at all that is in an element. Programs nest things more freely than the schema does.
    fn walk(&mut self, xml: &mut Xml, parent: &Element, place: &Place) -> Result<()> {
        let mut spots = Vec::new();
        while let Some(element) = xml.child(parent)? {
            match element.name.as_str() {
                "CoordinateSystem" => _ = self.system.get_or_insert(element),
                "Metric" | "Imperial" => _ = self.units.get_or_insert(element),
                "CgPoint" => {
                    let spot = Spot::read(xml, &element)?;
                    element.get("name").into_iter().for_each(|name| self.register.add(name, &spot));
                    spots.push((element.line, spot));
                }
                "Surface" => self.add_surface(xml, &element)?,
                "Definition" => {
                    let name = place.surface.as_deref().unwrap_or("Surface");
                    self.tins.extend(tin::read(xml, &element, name, &mut self.layers)?.then(|| name.into()));
                }
                "DataPoints" => self.add_lists(xml, &element, Kind::DataPoints, place)?,
                "Breakline" => self.add_lists(xml, &element, Kind::Breaklines, place)?,
                "Contour" => self.add_lists(xml, &element, Kind::Contours, place)?,
                "Boundary" => self.add_lists(xml, &element, Kind::Boundaries(edge(&element)), place)?,
                "RetWall" => self.add(Kind::Breaklines, place, &element, unreadable("a RetWall is not read")),
                "Chain" if parent.name == "SourceData" => {
                    let pieces = Piece::read(xml, &element)?.into_iter().collect();
                    self.add(Kind::Breaklines, &place.within(element.get("name")), &element, Shape::Pieces(pieces));
                }
                "CoordGeom" if parent.name == "Parcel" => self.add_pieces(xml, &element, Kind::Parcels, place)?,
                "CoordGeom" if parent.name == "PlanFeature" => {
                    self.add_pieces(xml, &element, Kind::PlanFeatures, place)?
                }
                "CgPoints" | "PlanFeatures" | "PlanFeature" | "Parcels" | "Parcel" | "Breaklines" | "Boundaries"
                | "Contours" => self.walk(xml, &element, &place.within(element.get("name")))?,
                name if UNREAD.contains(&name) => _ = self.unread.insert(element.name),
                _ => self.walk(xml, &element, place)?,
            }
        }
        if !spots.is_empty() {
            self.add(Kind::CgPoints, place, parent, Shape::Spots(spots));
        }
        Ok(())
    }

    fn add(&mut self, kind: Kind, place: &Place, element: &Element, shape: Shape) {
        self.things.push(Thing { kind, place: place.clone(), line: element.line, shape });
    }

    fn add_surface(&mut self, xml: &mut Xml, element: &Element) -> Result<()> {
        if let Some(origin) = element.get("desc").and_then(|stamp| stamp.strip_prefix("scatterloft, origin ")) {
            self.origin = Some(layer_name(origin));
        }
        let name = layer_name(element.get("name").unwrap_or("Surface"));
        self.walk(xml, element, &Place { surface: Some(name.into()), names: Vec::new() })
    }

    /// The lists of points in one item of a surface's source data. Civil 3D puts a breakline's name in `desc`.
    fn add_lists(&mut self, xml: &mut Xml, element: &Element, kind: Kind, place: &Place) -> Result<()> {
        let place = place.within(element.get("desc")).within(element.get("name"));
        let level = element.get("elev").map_or(Ok(f64::NAN), number);
        while let Some(child) = xml.child(element)? {
            if matches!(child.name.as_str(), "PntList2D" | "PntList3D") {
                let points = list(xml, &child, *level.as_ref().unwrap_or(&f64::NAN))?;
                self.add(kind, &place, &child, Shape::List(level.clone().and(points)));
            }
        }
        Ok(())
    }

    fn add_pieces(&mut self, xml: &mut Xml, element: &Element, kind: Kind, place: &Place) -> Result<()> {
        let mut pieces = Vec::new();
        while let Some(child) = xml.child(element)? {
            pieces.extend(Piece::read(xml, &child)?);
        }
        self.add(kind, place, element, Shape::Pieces(pieces));
        Ok(())
    }
}

fn unreadable(reason: &str) -> Shape {
    Shape::List(Err(reason.into()))
}

/// Civil 3D's own words for the kinds are taken too.
fn edge(boundary: &Element) -> Edge {
    match boundary.get("bndType").map(str::to_lowercase).as_deref() {
        Some("void" | "hide") => Edge::Void,
        Some("island" | "show") => Edge::Island,
        _ => Edge::Outer,
    }
}
