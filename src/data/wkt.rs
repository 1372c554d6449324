//! Reference systems in well-known text: version 1, Esri's dialect of it, and version 2.
//!
//! The proj4wkt crate turns a projection into a definition. It leaves out the codes, the heights and local systems, so
//! the text is also read here, as a plain tree.

use super::{Crs, Datum, Declared, System, SystemKind};
use crate::base::wording::quoted;

/// Real systems are nested about six deep, and are a few kilobytes long.
const DEEPEST: usize = 24;
const LONGEST: usize = 1 << 16;

/// Old datums by a part of their names, with the code of their longitudes and latitudes. Esri's text gives no shifts.
const DATUMS: &[(&str, u32)] = &[
    ("northamerican1927", 4267),
    ("northamericandatum1927", 4267),
    ("osgb1936", 4277),
    ("ordnancesurveyofgreatbritain1936", 4277),
    ("european1950", 4230),
    ("europeandatum1950", 4230),
    ("hauptdreiecksnetz", 4314),
    ("amersfoort", 4289),
    ("tokyo", 4301),
    ("hungarian", 4237),
    ("ch1903", 4150),
    ("belge1972", 4313),
    ("ggrs1987", 4121),
    ("greek", 4121),
    ("israel", 4141),
];

/// `KEYWORD["text", 1.5, CHILD[...]]`
#[derive(Debug, Default)]
struct Node<'a> {
    keyword: String,
    values: Vec<&'a str>,
    children: Vec<Node<'a>>,
    /// All of it.
    text: &'a str,
}

impl<'a> Node<'a> {
    /// The node at the start of some text, which is left at its end.
    fn parse(rest: &mut &'a str, depth: usize) -> Option<Self> {
        let whole = rest.trim_start();
        let (keyword, body) = whole.split_once(['[', '(']).filter(|_| depth < DEEPEST)?;
        let mut node = Self { keyword: keyword.trim().to_uppercase(), ..Self::default() };
        *rest = body;
        loop {
            *rest = rest.trim_start_matches(|c: char| c == ',' || c.is_whitespace());
            let end = rest.find([',', '[', '(', ']', ')', '"'])?;
            match rest.as_bytes()[end] {
                b'[' | b'(' => node.children.push(Self::parse(rest, depth + 1)?),
                b'"' => {
                    let (value, after) = rest[end + 1..].split_once('"')?;
                    node.values.push(value);
                    *rest = after;
                }
                _ if end > 0 => {
                    node.values.push(rest[..end].trim());
                    *rest = &rest[end..];
                }
                _ => {
                    *rest = &rest[1..];
                    return Some(Self { text: &whole[..whole.len() - rest.len()], ..node });
                }
            }
        }
    }

    fn child(&self, keywords: &[&str]) -> Option<&Self> {
        self.children.iter().find(|child| keywords.contains(&child.keyword.as_str()))
    }

    /// Itself, or the first at any depth within it.
    fn find(&self, keywords: &[&str]) -> Option<&Self> {
        let own = keywords.contains(&self.keyword.as_str()).then_some(self);
        own.or_else(|| self.children.iter().find_map(|child| child.find(keywords)))
    }

    fn name(&self) -> &str {
        self.values.first().copied().unwrap_or_default()
    }

    fn number(&self) -> Option<f64> {
        self.values.get(1)?.parse().ok().filter(|number: &f64| number.is_finite())
    }

    fn code(&self) -> Option<u32> {
        let id = self.child(&["AUTHORITY", "ID"]).filter(|id| id.name().eq_ignore_ascii_case("EPSG"))?;
        id.values.get(1)?.parse().ok().filter(|&code| code >= 1024 && code != 32767)
    }

    fn axes(&self) -> impl Iterator<Item = &Self> {
        self.children.iter().filter(|child| child.keyword == "AXIS")
    }

    /// The size of its own unit or its first axis's, in metres or radians.
    fn unit(&self) -> Option<f64> {
        let keywords = ["UNIT", "LENGTHUNIT", "ANGLEUNIT"];
        let unit = self.axes().next().and_then(|axis| axis.child(&keywords)).or_else(|| self.child(&keywords))?;
        unit.number().filter(|&size| size > 0.0)
    }

    /// What kind of system it is, if it is one in plan.
    fn kind(&self) -> Option<SystemKind> {
        let is_cartesian = self.child(&["CS"]).is_some_and(|axes| axes.name().eq_ignore_ascii_case("cartesian"));
        Some(match self.keyword.as_str() {
            "PROJCS" | "PROJCRS" | "PROJECTEDCRS" => SystemKind::Projected,
            "GEOCCS" => SystemKind::Geocentric,
            "GEODCRS" | "GEODETICCRS" if is_cartesian => SystemKind::Geocentric,
            "GEOGCS" | "GEOGCRS" | "GEOGRAPHICCRS" | "GEODCRS" | "GEODETICCRS" => SystemKind::Geographic,
            "LOCAL_CS" | "ENGCRS" | "ENGINEERINGCRS" | "DERIVEDPROJCRS" | "FITTED_CS" => SystemKind::Local,
            _ => return None,
        })
    }

    /// The first system in plan, within any compound or bound one.
    fn in_plan(&self) -> Option<(&Self, SystemKind)> {
        self.kind().map(|kind| (self, kind)).or_else(|| self.children.iter().find_map(Self::in_plan))
    }

    /// Its longitudes and latitudes, if their code or the name of its datum is known.
    fn base(&self) -> Option<System> {
        let by_code = self.find(&["GEOGCS", "BASEGEOGCRS", "BASEGEODCRS"]).and_then(Self::code);
        let name = self.find(&["DATUM", "ENSEMBLE"])?.name().to_lowercase().replace(|c: char| !c.is_alphanumeric(), "");
        let is_wgs84 = ["wgs1984", "wgs84", "worldgeodeticsystem1984"].iter().any(|part| name.contains(part));
        let by_name = || DATUMS.iter().find(|row| name.contains(row.0)).map(|row| row.1).or(is_wgs84.then_some(4326));
        Some(System::of(Crs(by_code.or_else(by_name)?))).filter(|base| base.datum() != Datum::Unknown)
    }

    fn system(&self, kind: SystemKind) -> System {
        let name = quoted(self.name().as_bytes());
        let unit = self.unit().map(|size| if kind == SystemKind::Geographic { degrees(size) } else { size });
        let by_code = self.code().map(|code| System::of(Crs(code)));
        if let Some(listed) = by_code.clone().filter(|listed| listed.definition.is_some() && listed.kind == kind) {
            return if kind == SystemKind::Geographic {
                System { unit: unit.or(listed.unit), ..listed }
            } else {
                listed
            };
        }
        let base = self.base();
        let definition = match kind {
            SystemKind::Local => None,
            SystemKind::Projected => proj4wkt::wkt_to_projstring(self.text).ok(),
            _ => proj4wkt::wkt_to_projstring(self.text)
                .ok()
                .or_else(|| base.clone()?.definition.filter(|_| kind == SystemKind::Geographic)),
        };
        let Some(mut system) = definition.map(|definition| System::defined(&name, &definition)) else {
            return System { code: by_code.and_then(|it| it.code), name, kind, definition: None, unit };
        };
        // Web Mercator's sphere is no datum of its own, and must stay as it is.
        if let Some(base) =
            base.filter(|base| base.ellipsoid() == system.ellipsoid() && self.find(&["TOWGS84"]).is_none())
        {
            system = system.on_datum_of(&base);
        }
        let system = System { kind, unit: unit.or(system.unit), code: by_code.and_then(|it| it.code), ..system };
        well_known(self.name()).filter(|known| known.unit == system.unit).unwrap_or(system)
    }
}

/// A unit of angle in degrees, from its size in radians, which files give to few digits.
fn degrees(radians: f64) -> f64 {
    [1.0, 0.9]
        .into_iter()
        .find(|usual| (radians.to_degrees() / usual - 1.0).abs() < 1e-3)
        .unwrap_or(radians.to_degrees())
}

/// The commonest systems by their Esri names, which come without a code.
fn well_known(name: &str) -> Option<System> {
    let zone = |start: &str, end: &str| name.strip_prefix(start)?.strip_suffix(end)?.parse::<u32>().ok();
    let families = [
        ("WGS_1984_UTM_Zone_", "N", 32600, 1..=60),
        ("WGS_1984_UTM_Zone_", "S", 32700, 1..=60),
        ("ETRS_1989_UTM_Zone_", "N", 25800, 28..=37),
        ("NAD_1983_UTM_Zone_", "N", 26900, 1..=23),
        ("GDA_1994_MGA_Zone_", "", 28300, 48..=58),
    ];
    let in_family = families.into_iter().find_map(|(start, end, first, zones)| {
        zone(start, end).filter(|zone| zones.contains(zone)).map(|zone| first + zone)
    });
    let code = in_family.or(match name {
        "GCS_WGS_1984" => Some(4326),
        "WGS_1984_Web_Mercator_Auxiliary_Sphere" => Some(3857),
        "British_National_Grid" => Some(27700),
        _ => None,
    });
    code.map(|code| System::of(Crs(code)))
}

impl Declared {
    /// What a well-known text declares. Empty text declares nothing, and text that makes no sense is a doubt.
    pub fn from_wkt(text: &str) -> Self {
        let text = text.trim_matches(|c: char| c == '\0' || c == '\u{feff}' || c == '"' || c.is_whitespace());
        // Esri puts the system of the heights after the other, with only a comma between them.
        let listed = format!("ALL[{text}]");
        let root =
            Some(listed.as_str()).filter(|_| text.len() < LONGEST).and_then(|mut rest| Node::parse(&mut rest, 0));
        let root = root.unwrap_or_default();
        let mut declared = Self::default();
        if let Some((node, kind)) = root.in_plan() {
            declared.plan = node.unit().filter(|_| kind != SystemKind::Geographic);
            declared.heights = node.axes().nth(2).and_then(Node::unit).filter(|_| kind != SystemKind::Geocentric);
            (declared.system, declared.text) = (Some(node.system(kind)), Some(node.text.into()));
        }
        if let Some(heights) = root.find(&["VERT_CS", "VERTCS", "VERTCRS", "VERTICALCRS"]) {
            let points_down = |node: &Node| match node.keyword.as_str() {
                "AXIS" => node.values.get(1).is_some_and(|direction| direction.eq_ignore_ascii_case("down")),
                _ => node.name().eq_ignore_ascii_case("direction") && node.number() == Some(-1.0),
            };
            (declared.heights, declared.is_depth) = (heights.unit(), heights.children.iter().any(points_down));
            heights.code().into_iter().for_each(|code| declared.set_height_system(code));
        } else if declared.system.is_none() && !text.is_empty() {
            declared.doubts.push(format!("its reference system {} is not understood", quoted(text.as_bytes())));
        }
        declared
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_code_and_units_are_the_projection_s_own() {
        let old = Declared::from_wkt(
            r#"COMPD_CS["a",PROJCS["b [ft], c",GEOGCS["d",UNIT["degree",0.01745],AUTHORITY["EPSG","4269"]],
            UNIT["US survey foot",0.3048006096012192],AUTHORITY["EPSG","2227"]],VERT_CS["e",UNIT["metre",1],AUTHORITY["EPSG","5703"]]]"#,
        );
        assert_eq!(
            (old.system.unwrap().code, old.plan, old.heights),
            (Some(Crs(2227)), Some(0.3048006096012192), Some(1.0))
        );
        let new = Declared::from_wkt(
            r#"PROJCRS["a",BASEGEOGCRS["b",ID["EPSG",4269]],AXIS["x",east,LENGTHUNIT["foot",0.3048]],ID["EPSG",2992]]"#,
        );
        assert_eq!((new.system.unwrap().code, new.plan, new.heights), (Some(Crs(2992)), Some(0.3048), None));
    }

    #[test]
    fn esri_s_text_gives_an_old_datum_and_depths() {
        let declared = Declared::from_wkt(
            r#"GEOGCS["GCS_Tokyo",DATUM["D_Tokyo",SPHEROID["Bessel_1841",6377397.155,299.1528128]],PRIMEM["Greenwich",0.0],
            UNIT["Degree",0.0174532925199433]],VERTCS["MSL",VDATUM["Mean_Sea_Level"],PARAMETER["Direction",-1.0],UNIT["Foot",0.3048]]"#,
        );
        assert_eq!((declared.heights, declared.is_depth), (Some(0.3048), true));
        assert_eq!(declared.system.unwrap().datum(), System::of(Crs(4301)).datum());
    }

    #[test]
    fn a_local_system_has_a_unit_and_nonsense_is_a_doubt() {
        let local = Declared::from_wkt(r#"LOCAL_CS["Site",LOCAL_DATUM["a",0],UNIT["foot",0.3048],AXIS["X",EAST]]"#);
        assert_eq!((local.system.unwrap().kind, local.plan), (SystemKind::Local, Some(0.3048)));
        for text in ["PROJCS[\"cut", "nothing", &"A[".repeat(10_000)] {
            assert_eq!(Declared::from_wkt(text).doubts.len(), 1);
        }
    }
}
