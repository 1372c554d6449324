//! Reading well-known text: version 1, Esri's dialect of it, and version 2.
//!
//! The proj4wkt crate turns a projection into a definition. It leaves out the codes, the heights and local systems, so
//! the text is also read here, as a plain tree.

use super::tree::Node;
use crate::base::Message;
use crate::base::wording::quoted;
use crate::crs::registry::{Ellipsoid, EpsgDatum, EpsgSystem, EpsgVerticalSystem};
use crate::crs::{Crs, DeclaredCrs, System, SystemKind, Unit};

const DATUM_KEYWORDS: [&str; 4] = ["DATUM", "ENSEMBLE", "GEODETICDATUM", "TRF"];

impl Node<'_> {
    /// Its EPSG code. Lower numbers are not codes, and 32767 is GeoTIFF's mark for a user-defined system.
    fn code(&self) -> Option<u32> {
        let id = self.child(&["AUTHORITY", "ID"]).filter(|id| id.name().eq_ignore_ascii_case("EPSG"))?;
        id.values.get(1)?.parse().ok().filter(|&code| code >= 1024 && code != 32767)
    }

    fn axes(&self) -> impl Iterator<Item = &Self> {
        self.children.iter().filter(|child| child.keyword == "AXIS")
    }

    /// Its own unit, or its first axis's.
    fn unit_node(&self) -> Option<&Self> {
        let keywords = ["UNIT", "LENGTHUNIT", "ANGLEUNIT"];
        self.axes().next().and_then(|axis| axis.child(&keywords)).or_else(|| self.child(&keywords))
    }

    /// The size of its unit, in metres or radians.
    fn unit(&self) -> Option<f64> {
        self.unit_node()?.number().filter(|&size| size > 0.0)
    }

    /// The size of its unit of length. If the unit's name and its size disagree, that is a warning, and whichever of
    /// them is the `expected` size is taken. Failing that, a size of 1 yields to the name: it is what a program leaves
    /// unset.
    fn length_unit(&self, expected: Option<f64>, warnings: &mut Vec<Message>) -> Option<f64> {
        // The feet of all nations are within this share of each other.
        let is_near = |one: f64, other: f64| (one / other - 1.0).abs() < 1e-3;
        let name = self.unit_node()?.name();
        let size = self.unit()?;
        let Some(named) = length_of_named_unit(name).filter(|&named| !is_near(named, size)) else { return Some(size) };
        let expected = expected.filter(|&expected| is_near(expected, size) || is_near(expected, named));
        let taken = expected.unwrap_or(if size == 1.0 { named } else { size });
        let name = quoted(name.as_bytes());
        let used = Unit::describe(taken);
        warnings.push(
            format!("it declares the unit {name} with a size of {size} m, and {used} is taken to be meant").into(),
        );
        Some(taken)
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
    fn horizontal_system(&self) -> Option<(&Self, SystemKind)> {
        self.kind().map(|kind| (self, kind)).or_else(|| self.children.iter().find_map(Self::horizontal_system))
    }

    /// A parameter of the projection, in version 1 of the text.
    fn parameter(&self, name: &str) -> Option<f64> {
        self.children.iter().find(|child| child.name().eq_ignore_ascii_case(name))?.number()
    }

    fn ellipsoid(&self) -> Option<Ellipsoid> {
        let node = self.find(&["SPHEROID", "ELLIPSOID"])?;
        let semi_major = node.number()? * node.unit().unwrap_or(1.0);
        Some(Ellipsoid { semi_major, inverse_flattening: node.values.get(2)?.parse().ok()? })
    }

    /// Its datum, by a code or by a name, provided that this is on the ellipsoid that the text gives.
    fn datum(&self) -> Option<EpsgDatum> {
        let base = self.find(&["GEOGCS", "BASEGEOGCRS", "BASEGEODCRS"]);
        let own = self.find(&DATUM_KEYWORDS);
        let datum_of = |system: EpsgSystem| EpsgDatum::by_code(system.datum);
        let by_codes = [
            base.and_then(|base| datum_of(EpsgSystem::by_code(base.code()?)?)),
            own.and_then(|own| EpsgDatum::by_code(own.code()?)),
        ];
        let by_name = own.into_iter().flat_map(|own| EpsgDatum::by_name(own.name()));
        let by_base_name = base.into_iter().flat_map(|base| EpsgSystem::by_name(base.name())).filter_map(datum_of);
        let mut candidates = by_codes.into_iter().flatten().chain(by_name).chain(by_base_name);
        candidates.find(|datum| self.ellipsoid().is_none_or(|own| own.is_close_to(datum.ellipsoid)))
    }

    /// PROJ's parameter for axes that point west and south, in either order.
    fn reversed_axes(&self) -> Option<&'static str> {
        let directions: Vec<String> = self.axes().filter_map(|axis| Some(axis.values.get(1)?.to_lowercase())).collect();
        match directions.join(" ").as_str() {
            "west south" => Some("+axis=wsu"),
            "south west" => Some("+axis=swu"),
            _ => None,
        }
    }

    /// The system that its own parameters define, whatever its code.
    fn system_from_parameters(&self, name: &str, kind: SystemKind) -> Option<System> {
        let datum = self.datum();
        let mut definition = match (kind, proj4wkt::wkt_to_projstring(self.text)) {
            (SystemKind::Local, _) => return None,
            (_, Ok(definition)) => definition,
            (SystemKind::Geographic, Err(_)) => format!("+proj=longlat {}", datum.as_ref()?.proj_parameters()),
            _ => return None,
        };
        if let Some(axes) =
            self.reversed_axes().filter(|_| kind == SystemKind::Projected && !definition.contains("+axis="))
        {
            definition = format!("{definition} {axes}");
        }
        // Esri scales a Lambert projection with two parallels to the ground, and proj4wkt drops that factor.
        let scale = self.parameter("scale_factor").filter(|_| definition.starts_with("+proj=lcc"));
        if let Some(scale) = scale.filter(|_| !definition.contains("+k")) {
            definition = format!("{definition} +k_0={scale}");
        }
        let system = System::from_proj_string(name, &definition);
        Some(System { kind, datum: datum.map(|datum| datum.code).or(system.datum), ..system })
    }

    /// EPSG's system of the same name. People edit the numbers of a text and keep its name, so those must agree.
    fn epsg_system_by_name(&self, own: &System) -> Option<System> {
        let datum = self.datum();
        let agrees = |listed: &System| {
            // EPSG has moved national systems from ETRS89 to realisations of their own.
            let has_datum = datum.as_ref().zip(listed.epsg_datum()).is_none_or(|(own, theirs)| {
                own.greenwich_code == theirs.greenwich_code || own.is_modern && theirs.is_modern
            });
            let has_projection = if own.projection().is_some() && listed.projection().is_some() {
                own.has_same_projection(listed)
            } else {
                self.has_false_origin_of(listed)
            };
            listed.kind == own.kind && has_datum && has_projection
        };
        EpsgSystem::by_name(self.name()).map(|listed| System::from_crs(Crs(listed.code))).find(agrees)
    }

    /// All that can be checked of a projection that is not understood: its ellipsoid, its unit and its false origin.
    fn has_false_origin_of(&self, listed: &System) -> bool {
        let Some(unit) =
            self.unit().filter(|&unit| listed.unit.is_some_and(|theirs| (unit / theirs - 1.0).abs() < 1e-7))
        else {
            return false;
        };
        let agrees = |(name, key): (&str, &str)| {
            let theirs = listed.proj_parameter(key).and_then(|metres| metres.parse::<f64>().ok()).unwrap_or(0.0);
            self.parameter(name).is_none_or(|own| ((own * unit).abs() - theirs.abs()).abs() < 0.01)
        };
        let has_origin = [("false_easting", "+x_0="), ("false_northing", "+y_0=")].into_iter().all(agrees);
        listed.has_ellipsoid(self.ellipsoid()) && (has_origin || listed.proj_parameter("+proj=") == Some("none"))
    }

    /// EPSG's system of its code; or else of its name; or else the one that it spells out.
    fn system(&self, kind: SystemKind) -> System {
        let name = quoted(self.name().as_bytes());
        let unit =
            self.unit().map(|size| if kind == SystemKind::Geographic { angle_unit_in_degrees(size) } else { size });
        let by_code = self.code().map(|code| System::from_crs(Crs(code)));
        if let Some(listed) = by_code.clone().filter(|listed| listed.definition.is_some() && listed.kind == kind) {
            return if kind == SystemKind::Geographic {
                System { unit: unit.or(listed.unit), ..listed }
            } else {
                listed
            };
        }
        let own = self
            .system_from_parameters(&name, kind)
            .unwrap_or_else(|| System::without_definition(&name, kind, &self.numbers()));
        let own = System { unit: unit.or(own.unit), code: by_code.and_then(|listed| listed.code), ..own };
        // A shift that the text gives is its author's choice, and would be lost with the code.
        self.epsg_system_by_name(&own).filter(|_| own.code.is_none() && own.declared_shift().is_none()).unwrap_or(own)
    }

    /// The shift to WGS 84 in version 2 of the text, as PROJ's `+towgs84` has it.
    fn bound_crs_shift(&self) -> Option<String> {
        let bound = self.find(&["BOUNDCRS"])?;
        let is_to_wgs84 = bound.child(&["TARGETCRS"])?.datum()?.is_modern;
        let shift = bound.child(&["ABRIDGEDTRANSFORMATION"]).filter(|_| is_to_wgs84)?;
        let method = shift.child(&["METHOD"])?.name().to_lowercase();
        let parameters = shift.children.iter().filter(|child| child.keyword == "PARAMETER");
        let numbers = match parameters.map(Self::number).collect::<Option<Vec<f64>>>()?[..] {
            [x, y, z] if method.starts_with("geocentric translations") => vec![x, y, z],
            [x, y, z, about_x, about_y, about_z, scale] => {
                // The two conventions differ in the sign of their rotations. PROJ takes the scale in parts per million.
                let signs = [("position vector", 1.0), ("coordinate frame", -1.0)];
                let (_, sign) = signs.into_iter().find(|(name, _)| method.starts_with(name))?;
                vec![x, y, z, sign * about_x, sign * about_y, sign * about_z, (scale - 1.0) * 1e6]
            }
            _ => return None,
        };
        Some(numbers.iter().map(f64::to_string).collect::<Vec<_>>().join(","))
    }
}

/// The length in metres that the name of a unit stands for, if it is a metre or a foot.
fn length_of_named_unit(name: &str) -> Option<f64> {
    let name = name.to_lowercase();
    let words: Vec<&str> = name.split(|c: char| !c.is_alphanumeric()).collect();
    let has = |any: &[&str]| words.iter().any(|word| any.contains(word));
    if has(&["foot", "feet", "ft", "ftus"]) {
        Some(if has(&["us", "survey", "ftus"]) { Unit::SurveyFoot } else { Unit::Foot }.metres())
    } else {
        matches!(words[..], ["metre" | "meter" | "metres" | "meters" | "m"]).then_some(1.0)
    }
}

/// A unit of angle in degrees, from its size in radians, which files give to few digits.
fn angle_unit_in_degrees(radians: f64) -> f64 {
    // The degree and the grad.
    [1.0, 0.9]
        .into_iter()
        .find(|usual| (radians.to_degrees() / usual - 1.0).abs() < 1e-3)
        .unwrap_or(radians.to_degrees())
}

impl DeclaredCrs {
    /// What a well-known text declares. Empty text declares nothing, and text that makes no sense gives a warning.
    pub fn from_wkt(text: &str) -> Self {
        let text = text.trim_matches(|c: char| c == '\0' || c == '\u{feff}' || c == '"' || c.is_whitespace());
        // Esri puts the system of the heights after the other, with only a comma between them.
        let wrapped = format!("ALL[{text}]");
        let root = Node::parse(&wrapped).unwrap_or_default();
        let mut declared = Self::default();
        if let Some((node, kind)) = root.horizontal_system() {
            declared.read_horizontal_wkt(&root, node, kind);
        }
        if let Some(node) = root.find(&["VERT_CS", "VERTCS", "VERTCRS", "VERTICALCRS"]) {
            declared.read_vertical_wkt(node);
        } else if declared.system.is_none() && !text.is_empty() {
            declared
                .warnings
                .push(format!("its reference system {} is not understood", quoted(text.as_bytes())).into());
        }
        declared
    }

    /// Takes the system in plan from its node. A bound system around it, within `root`, may add a shift of datum.
    fn read_horizontal_wkt(&mut self, root: &Node, node: &Node, kind: SystemKind) {
        let mut system = node.system(kind);
        if kind != SystemKind::Geographic {
            self.horizontal_unit = node.length_unit(system.unit, &mut self.warnings);
        }
        if let Some(third) = node.axes().nth(2).filter(|_| kind != SystemKind::Geocentric) {
            self.vertical_unit = third.length_unit(self.horizontal_unit, &mut self.warnings);
        }
        if let Some(shift) = root.bound_crs_shift().filter(|_| system.code.is_none()) {
            let bound = system.definition.map(|own| System::from_proj_string("", &format!("{own} +towgs84={shift}")));
            system.definition = bound.and_then(|bound| bound.definition);
        }
        self.system = Some(system);
        self.wkt = Some(node.text.into());
    }

    /// Takes the unit, the direction and the datum of the heights from their node.
    fn read_vertical_wkt(&mut self, node: &Node) {
        let points_down = |child: &Node| match child.keyword.as_str() {
            "AXIS" => child.values.get(1).is_some_and(|direction| direction.eq_ignore_ascii_case("down")),
            _ => child.name().eq_ignore_ascii_case("direction") && child.number() == Some(-1.0),
        };
        self.vertical_unit = node.length_unit(self.horizontal_unit, &mut self.warnings);
        self.is_depth = node.children.iter().any(points_down);
        match node.code() {
            Some(code) if EpsgVerticalSystem::by_code(code).is_some() || self.vertical_unit.is_none() => {
                self.set_vertical_system(code)
            }
            Some(code) => self.vertical_code = Some(code),
            // A name tells only the datum: Esri keeps it, whatever the unit and the direction.
            None => self.vertical_code = EpsgVerticalSystem::by_name(node.name()).map(|listed| listed.canonical_code),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_code_and_units_are_the_projection_s_own() {
        let old = DeclaredCrs::from_wkt(
            r#"COMPD_CS["a",PROJCS["b [ft], c",GEOGCS["d",UNIT["degree",0.01745],AUTHORITY["EPSG","4269"]],
            UNIT["US survey foot",0.3048006096012192],AUTHORITY["EPSG","2227"]],VERT_CS["e",UNIT["metre",1],AUTHORITY["EPSG","5703"]]]"#,
        );
        assert_eq!(
            (old.system.unwrap().code, old.horizontal_unit, old.vertical_unit),
            (Some(Crs(2227)), Some(0.3048006096012192), Some(1.0))
        );
        let new = DeclaredCrs::from_wkt(
            r#"PROJCRS["a",BASEGEOGCRS["b",ID["EPSG",4269]],AXIS["x",east,LENGTHUNIT["foot",0.3048]],ID["EPSG",2992]]"#,
        );
        assert_eq!(
            (new.system.unwrap().code, new.horizontal_unit, new.vertical_unit),
            (Some(Crs(2992)), Some(0.3048), None)
        );
    }

    #[test]
    fn esri_s_text_gives_an_old_datum_and_depths() {
        let declared = DeclaredCrs::from_wkt(
            r#"GEOGCS["GCS_Tokyo",DATUM["D_Tokyo",SPHEROID["Bessel_1841",6377397.155,299.1528128]],PRIMEM["Greenwich",0.0],
            UNIT["Degree",0.0174532925199433]],VERTCS["MSL",VDATUM["Mean_Sea_Level"],PARAMETER["Direction",-1.0],UNIT["Foot",0.3048]]"#,
        );
        assert_eq!((declared.vertical_unit, declared.is_depth), (Some(0.3048), true));
        assert_eq!(declared.system.unwrap().code, Some(Crs(4301)));
    }

    #[test]
    fn esri_s_scale_factor_on_two_parallels_is_kept() {
        let declared = DeclaredCrs::from_wkt(
            r#"PROJCS["County",GEOGCS["GCS_North_American_1927",DATUM["D_North_American_1927",
            SPHEROID["Clarke_1866",6378206.4,294.9786982]],PRIMEM["Greenwich",0.0],UNIT["Degree",0.0174532925199433]],
            PROJECTION["Lambert_Conformal_Conic"],PARAMETER["False_Easting",2000000.0],PARAMETER["False_Northing",0.0],
            PARAMETER["Central_Meridian",-84.3333333333333],PARAMETER["Standard_Parallel_1",44.1833333333333],
            PARAMETER["Standard_Parallel_2",45.7],PARAMETER["Scale_Factor",1.0000382],
            PARAMETER["Latitude_Of_Origin",43.3166666666667],UNIT["US survey foot",0.304800609601219]]"#,
        );
        assert!(declared.system.unwrap().is_same_as(&System::from_crs(Crs(6201))));
    }

    #[test]
    fn a_local_system_has_a_unit_and_nonsense_is_a_warning() {
        let local = DeclaredCrs::from_wkt(r#"LOCAL_CS["Site",LOCAL_DATUM["a",0],UNIT["foot",0.3048],AXIS["X",EAST]]"#);
        assert_eq!((local.system.unwrap().kind, local.horizontal_unit), (SystemKind::Local, Some(0.3048)));
        for text in ["PROJCS[\"cut", "nothing", &"A[".repeat(10_000)] {
            assert_eq!(DeclaredCrs::from_wkt(text).warnings.len(), 1);
        }
    }
}
