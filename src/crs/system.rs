//! Coordinate reference systems: what an EPSG code stands for, and when two systems are one.
//!
//! A system is held as a PROJ definition and the code of its datum, from the registry or from what a file spells out.

use super::Unit;
use super::registry::{Ellipsoid, EpsgCompound, EpsgDatum, EpsgSystem, WGS84};
use crate::base::{Failure, Result};
use crate::geometry::{Bounds, Xy, rounding};
use proj4rs::Proj;
use std::fmt;
use std::str::FromStr;

/// A coordinate reference system. It parses from, and displays as, `EPSG:32633`.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Crs(pub(crate) u32);

impl Crs {
    /// The one with this EPSG code.
    pub fn from_epsg(code: u32) -> Self {
        Self(code)
    }

    /// Its EPSG code.
    pub fn epsg(self) -> u32 {
        self.0
    }
}

impl FromStr for Crs {
    type Err = crate::base::Error;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let upper = text.trim().to_uppercase();
        let code =
            upper.strip_prefix("EPSG:").unwrap_or(&upper).parse().ok().filter(|code| (1024..1_000_000).contains(code));
        code.map(Self).ok_or_else(|| Failure::options("a reference system is one EPSG code, such as EPSG:25833").into())
    }
}

impl fmt::Display for Crs {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "EPSG:{}", self.0)
    }
}

/// What a system's x and y are.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum SystemKind {
    /// Lengths on a map.
    Projected,
    /// Longitude and latitude.
    Geographic,
    /// Lengths from the Earth's centre, like z.
    Geocentric,
    /// Lengths on a site's own grid, which is tied to nothing.
    Local,
}

/// All that is known of a reference system.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct System {
    pub code: Option<Crs>,
    /// What messages call it.
    pub name: String,
    pub kind: SystemKind,
    /// As a PROJ string. Without one, nothing can be brought to the system or from it.
    pub definition: Option<String>,
    /// The length of its unit in metres; for a geographic system, its unit in degrees.
    pub unit: Option<f64>,
    /// The EPSG code of its datum. A shift that a file gives for it is in the definition.
    pub datum: Option<u32>,
    /// If it has neither a code nor a definition, the numbers that its file gives, which tell it from another.
    pub parameters: Vec<u64>,
}

/// PROJ's names for datums, which older surface files and some well-known texts have, with their codes.
const NAMED_DATUMS: [(&str, u32); 10] = [
    ("WGS84", WGS84),
    ("NAD83", 6269),
    ("NAD27", 6267),
    ("potsdam", 6314),
    ("OSGB36", 6277),
    ("nzgd49", 6272),
    ("ire65", 6299),
    ("hermannskogel", 6312),
    ("carthage", 6223),
    ("GGRS87", 6121),
];

/// A key of our own, which PROJ ignores, for the code of the datum in a stored definition.
const DATUM_KEY: &str = "+epsg_datum";

/// Two projections are one if they put places this close to each other, in metres. Files round their parameters.
const PROJECTION_TOLERANCE: f64 = 0.02;

impl System {
    /// Longitude and latitude on WGS 84.
    pub fn wgs84() -> Self {
        Self::from_crs(Crs(4326))
    }

    /// The system with this code; of a compound one, the part in plan. An unknown code is only a name.
    pub fn from_crs(crs: Crs) -> Self {
        let code = match crs.0 {
            // Codes under which Web Mercator went before it had its own.
            3785 | 102_100 | 102_113 | 900_913 => 3857,
            code => EpsgCompound::by_code(code).map_or(code, |parts| parts.horizontal),
        };
        let listed = EpsgSystem::by_code(code).and_then(|listed| {
            let datum = EpsgDatum::by_code(listed.datum)?;
            let mut system = Self::from_proj_string("", &format!("{} {}", listed.projection, datum.proj_parameters()));
            system.datum = Some(datum.code);
            Some(system.in_unit(listed.unit))
        });
        let system = listed.unwrap_or_else(|| Self::without_definition("", SystemKind::Projected, &[]));
        Self { code: Some(Crs(code)), name: Crs(code).to_string(), ..system }
    }

    /// A system that nothing can be brought to or from.
    pub fn without_definition(name: &str, kind: SystemKind, parameters: &[f64]) -> Self {
        let parameters = parameters.iter().map(|number| number.to_bits()).collect();
        Self { code: None, name: name.into(), kind, definition: None, unit: None, datum: None, parameters }
    }

    /// A system without a code, from a PROJ definition. Grids are never looked for, and a shift of nought says nothing.
    pub fn from_proj_string(name: &str, definition: &str) -> Self {
        let mut system = Self::without_definition(name, SystemKind::Projected, &[]);
        let mut tokens = Vec::new();
        for token in definition.split_whitespace() {
            match token.split_once('=').unwrap_or((token, "")) {
                ("+nadgrids", "@null") => system.datum = Some(WGS84),
                (DATUM_KEY, code) => system.datum = code.parse().ok(),
                ("+nadgrids" | "+vunits" | "+geoidgrids" | "+init", _) => {}
                ("+towgs84", shift) if shift.split(',').all(|part| part.parse() == Ok(0.0)) => {}
                ("+datum", name) => {
                    let datum = NAMED_DATUMS
                        .iter()
                        .find(|&&(known, _)| known == name)
                        .and_then(|&(_, code)| EpsgDatum::by_code(code));
                    system.datum = datum.as_ref().map(|datum| datum.code);
                    tokens.push(datum.map_or_else(|| token.into(), |datum| datum.proj_parameters()));
                }
                _ => tokens.push(token.into()),
            }
        }
        system.definition = Some(tokens.join(" "));
        system.kind = match system.proj_parameter("+proj=") {
            Some("longlat" | "latlong") => SystemKind::Geographic,
            Some("geocent") => SystemKind::Geocentric,
            _ => SystemKind::Projected,
        };
        system.unit = match (system.proj_parameter("+to_meter="), system.proj_parameter("+units=")) {
            (Some(metres), _) => metres.parse().ok(),
            (None, Some("link")) => Some(0.201_168),
            (None, Some("yd")) => Some(0.9144),
            (None, Some(name)) => name.parse().ok().map(Unit::metres),
            (None, None) => Some(1.0),
        };
        system
    }

    /// Its definition and its datum in one text, from which [`Self::from_proj_string`] makes it again.
    pub fn stored_definition(&self) -> Option<String> {
        let datum = self.datum.map(|code| format!(" {DATUM_KEY}={code}")).unwrap_or_default();
        Some(format!("{}{datum}", self.definition.as_ref()?))
    }

    /// The same, counted in a unit of this size. Its false origin stays where it is.
    pub fn in_unit(self, size: f64) -> Self {
        if self.kind == SystemKind::Geographic {
            return Self { unit: Some(size), ..self };
        }
        let size = Unit::of_length(size).map_or(size, Unit::metres);
        let definition =
            self.definition_without(&["+units=", "+to_meter="]).map(|rest| format!("{rest} +to_meter={size}"));
        Self { definition, unit: Some(size), ..self }
    }

    /// A system with this PROJ string for its projection, on this one's datum and counted from Greenwich.
    pub fn with_projection(&self, name: &str, projection: &str) -> Option<Self> {
        let shift = self.declared_shift().map(|shift| format!("+towgs84={shift}")).unwrap_or_default();
        let system =
            Self::from_proj_string(name, &format!("{projection} {} {shift}", self.ellipsoid()?.proj_parameters()));
        Some(Self { datum: self.epsg_datum().map(|datum| datum.greenwich_code), ..system })
    }

    /// What follows a key such as `+zone=` in its definition.
    pub fn proj_parameter(&self, key: &str) -> Option<&str> {
        self.definition.as_ref()?.split(' ').find_map(|token| token.strip_prefix(key))
    }

    /// Its definition, less the parameters with these keys.
    pub fn definition_without(&self, keys: &[&str]) -> Option<String> {
        let tokens =
            self.definition.as_ref()?.split(' ').filter(|token| !keys.iter().any(|key| token.starts_with(key)));
        Some(tokens.collect::<Vec<_>>().join(" "))
    }

    /// Its longitudes and latitudes, whatever its projection.
    fn geographic_proj(&self) -> Option<Proj> {
        let is_of_ellipsoid = |token: &&str| {
            ["+ellps=", "+a=", "+b=", "+rf=", "+f=", "+R=", "+pm="].iter().any(|key| token.starts_with(key))
        };
        let tokens: Vec<&str> = self.definition.as_ref()?.split(' ').filter(is_of_ellipsoid).collect();
        Proj::from_proj_string(&format!("+proj=longlat {}", tokens.join(" "))).ok()
    }

    pub fn ellipsoid(&self) -> Option<Ellipsoid> {
        let (major, minor) = self.geographic_proj()?.ellipse_parameters();
        let mut ellipsoid = Ellipsoid::with_axes(major, minor);
        // The way through the minor axis spoils the last digits.
        ellipsoid.inverse_flattening = (ellipsoid.inverse_flattening * 1e9).round() / 1e9;
        Some(ellipsoid)
    }

    pub fn has_ellipsoid(&self, ellipsoid: Option<Ellipsoid>) -> bool {
        self.ellipsoid().zip(ellipsoid).is_some_and(|(own, other)| own.is_close_to(other))
    }

    /// Where its longitudes start, in degrees east of Greenwich.
    pub fn prime_meridian(&self) -> f64 {
        self.geographic_proj().map_or(0.0, |degrees| degrees.from_greenwich().to_degrees())
    }

    pub fn epsg_datum(&self) -> Option<EpsgDatum> {
        EpsgDatum::by_code(self.datum?)
    }

    /// The shift to WGS 84 that its file gave.
    pub fn declared_shift(&self) -> Option<&str> {
        self.proj_parameter("+towgs84=")
    }

    /// Whether x, y and up are a left-handed set, so that a model in it is the ground's mirror image.
    pub fn is_mirrored(&self) -> bool {
        matches!(self.proj_parameter("+axis="), Some("swu" | "wnu" | "esu"))
    }

    /// Its projection, with no shift of datum, if that can be computed both ways.
    pub fn projection(&self) -> Option<Proj> {
        // proj4rs would shift the datum on the sphere of equal area too, which is kilometres off.
        if self.proj_parameter("+R_A").is_some() && self.proj_parameter("+R=").is_none() {
            return None;
        }
        let projection = Proj::from_proj_string(&self.definition_without(&["+towgs84="])?).ok()?;
        (projection.has_inverse() || projection.is_latlong() || projection.is_geocent()).then_some(projection)
    }

    /// Whether the two give a longitude and latitude the same coordinates, however their definitions put it.
    pub fn has_same_projection(&self, other: &Self) -> bool {
        let has_unit =
            self.unit.zip(other.unit).is_some_and(|(own, theirs)| (own / theirs - 1.0).abs() < rounding::SAME_UNIT);
        if self.kind != other.kind || !has_unit {
            return false;
        }
        if self.kind != SystemKind::Projected {
            return self.has_ellipsoid(other.ellipsoid())
                && (self.prime_meridian() - other.prime_meridian()).abs() < 1e-7;
        }
        let (Some(own), Some(theirs), Some(degrees)) = (self.projection(), other.projection(), self.geographic_proj())
        else {
            return false;
        };
        // Both must project three test places alike. These are in degrees from the origin, and far enough from it to
        // show the scale and the standard parallels.
        [(0.5, 0.5), (-2.0, -3.0), (3.0, 8.0)].into_iter().all(|(east, north): (f64, f64)| {
            let latitude = own.latitude_of_origin().to_degrees().clamp(-80.0, 80.0) + north;
            let [here, there] = [&own, &theirs].map(|map| {
                let mut place = (own.longitude_of_origin() + east.to_radians(), latitude.to_radians(), 0.0);
                proj4rs::transform::transform(&degrees, map, &mut place).ok().map(|()| Xy::new(place.0, place.1))
            });
            here.zip(there).is_some_and(|(here, there)| (here - there).length() * own.to_meter() < PROJECTION_TOLERANCE)
        })
    }

    /// Whether both name one datum. Datums without a code are known by their ellipsoids and shifts.
    pub fn has_same_datum(&self, other: &Self) -> bool {
        // A shift of three parameters is padded with zeros to the full seven.
        let shifts = [self, other].map(|system| {
            let numbers = system.declared_shift()?.split(',').map(|part| part.parse().unwrap_or(f64::NAN));
            Some(numbers.chain([0.0; 4]).take(7).collect::<Vec<f64>>())
        });
        match [self, other].map(|system| system.epsg_datum().map(|datum| datum.greenwich_code)) {
            [Some(own), Some(theirs)] => own == theirs && (shifts.contains(&None) || shifts[0] == shifts[1]),
            [None, None] => self.has_ellipsoid(other.ellipsoid()) && shifts[0] == shifts[1],
            _ => false,
        }
    }

    /// Whether coordinates in one are the same in the other.
    pub fn is_same_as(&self, other: &Self) -> bool {
        match (self.code, other.code) {
            (Some(own), Some(theirs)) => own == theirs,
            _ if self.definition.is_some() || other.definition.is_some() => {
                let has_same_definition = self.definition == other.definition && self.unit == other.unit;
                has_same_definition && self.datum == other.datum
                    || self.has_same_datum(other) && self.has_same_projection(other)
            }
            _ if self.kind == SystemKind::Local => other.kind == SystemKind::Local,
            _ => self.name == other.name && self.parameters == other.parameters,
        }
    }
}

impl fmt::Display for System {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.name)
    }
}

/// Whether everything in a box could be a longitude and a latitude.
pub(crate) fn could_be_degrees(bounds: &Bounds) -> bool {
    bounds.min.x >= -180.0 && bounds.max.x <= 360.0 && bounds.min.y >= -90.0 && bounds.max.y <= 90.0
}
