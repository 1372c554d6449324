//! Reference systems as GeoTIFF keys, which LAS files use too.

use super::{Crs, Declared, System, SystemKind, Unit};

const MODEL: u16 = 1024;
const RASTER_TYPE: u16 = 1025;
const GEOGRAPHIC_CODE: u16 = 2048;
const DATUM_CODE: u16 = 2050;
const ANGLE_UNIT: u16 = 2054;
const PROJECTED_CODE: u16 = 3072;
const PROJECTED_CITATION: u16 = 3073;
const PROJECTION_CODE: u16 = 3074;
const PLAN_UNIT: u16 = 3076;
const PLAN_UNIT_SIZE: u16 = 3077;
const HEIGHT_CODE: u16 = 4096;
const HEIGHT_UNIT: u16 = 4099;
/// In place of a code: other keys spell the thing out.
const USER_DEFINED: u16 = 32767;
/// The tag in which keys keep their fractions.
const DOUBLES: u16 = 34736;
/// The tag in which keys keep their text.
const TEXTS: u16 = 34737;

/// EPSG's units of length, in metres.
const UNITS: &[(u16, f64)] = &[
    (1025, 0.001),
    (1033, 0.01),
    (9001, 1.0),
    (9002, 0.3048),
    (9003, 1200.0 / 3937.0),
    (9005, 0.304_797_265_4),
    (9014, 1.8288),
    (9031, 1.000_013_596_5),
    (9036, 1000.0),
    (9037, 0.914_391_796_2),
    (9039, 0.201_166_195_164),
    (9040, 0.914_398_414_616),
    (9041, 0.304_799_471_539),
    (9042, 20.116_765_121_553),
    (9080, 0.304_799_510_248),
    (9084, 0.914_398_530_744),
    (9094, 0.304_799_710_182),
    (9095, 0.304_800_749_1),
    (9096, 0.9144),
    (9098, 0.201_168),
];

/// After a header of the same size, each key is four numbers: its id, where its value is, a count, and the value.
struct Keys<'a> {
    directory: &'a [u16],
    doubles: &'a [f64],
}

impl Keys<'_> {
    fn entry(&self, id: u16, place: u16) -> Option<u16> {
        self.directory.chunks_exact(4).skip(1).find(|entry| entry[..2] == [id, place]).map(|entry| entry[3])
    }

    fn code(&self, id: u16) -> Option<u16> {
        self.entry(id, 0).filter(|code| (1024..USER_DEFINED).contains(code))
    }

    fn double(&self, id: u16) -> Option<f64> {
        self.doubles.get(usize::from(self.entry(id, DOUBLES)?)).copied()
    }

    fn unit(&self, id: u16, doubts: &mut Vec<String>) -> Option<f64> {
        let code = self.code(id)?;
        let size = UNITS.iter().find(|row| row.0 == code).map(|row| row.1);
        doubts.extend(size.is_none().then(|| format!("its unit with the EPSG code {code} is not known")));
        size
    }

    /// The longitudes and latitudes. A datum's code is 2000 more than that of its system.
    fn base(&self) -> Option<System> {
        let by_datum = || self.code(DATUM_CODE).filter(|code| (6000..7000).contains(code)).map(|code| code - 2000);
        Some(System::of(Crs(self.code(GEOGRAPHIC_CODE).or_else(by_datum)?.into())))
    }

    /// A projection without a code of its own. Of those, only UTM zones are understood.
    fn spelt_out(&self) -> Option<System> {
        let (zone, south) = match self.code(PROJECTION_CODE)? {
            code @ 16001..=16060 => (code - 16000, ""),
            code @ 16101..=16160 => (code - 16100, " +south"),
            _ => return None,
        };
        let base = self.base().filter(|base| base.definition.is_some())?;
        let utm =
            System::defined(&format!("UTM zone {zone} on {base}"), &format!("+proj=utm +zone={zone}{south} +units=m"));
        Some(utm.on_datum_of(&base))
    }

    fn system(&self, doubts: &mut Vec<String>) -> Option<System> {
        let coded = self.code(PROJECTED_CODE).map(|code| System::of(Crs(code.into())));
        match self.entry(MODEL, 0) {
            Some(3) => {
                Some(self.base().filter(|base| base.kind == SystemKind::Geocentric).unwrap_or(System::of(Crs(4978))))
            }
            Some(2) if coded.is_none() => {
                let base = self.base().filter(|base| base.kind == SystemKind::Geographic).unwrap_or_else(|| {
                    doubts.push("it is in degrees on a datum that is not known, and is taken as WGS 84".into());
                    System::wgs84()
                });
                let is_in_grads = self.code(ANGLE_UNIT) == Some(9105);
                Some(System { unit: Some(if is_in_grads { 0.9 } else { 1.0 }), ..base })
            }
            _ => coded.or_else(|| self.spelt_out()).or_else(|| {
                let (name, kind) = ("a projection of its own".into(), SystemKind::Projected);
                let is_own = self.entry(PROJECTED_CODE, 0) == Some(USER_DEFINED);
                is_own.then_some(System { code: None, name, kind, definition: None, unit: None })
            }),
        }
    }
}

impl Declared {
    /// What a directory of GeoTIFF keys declares, with the numbers of its tag of doubles.
    pub fn from_geo_keys(directory: &[u16], doubles: &[f64]) -> Self {
        let (keys, mut doubts) = (Keys { directory, doubles }, Vec::new());
        let own_size = keys.double(PLAN_UNIT_SIZE).filter(|size| size.is_finite() && *size > 0.0);
        let mut declared = Self {
            system: keys.system(&mut doubts),
            plan: keys.unit(PLAN_UNIT, &mut doubts).or(own_size),
            heights: keys.unit(HEIGHT_UNIT, &mut doubts),
            doubts,
            ..Self::default()
        };
        keys.code(HEIGHT_CODE).into_iter().for_each(|code| declared.set_height_system(code.into()));
        declared
    }
}

/// Keys to be written, with the contents of the tags that they point into.
pub(crate) struct GeoKeys {
    pub directory: Vec<u16>,
    pub double: Option<f64>,
    pub text: Option<String>,
}

impl GeoKeys {
    /// These keys, for a grid whose tie point is the corner of a cell.
    fn of(keys: &[[u16; 4]]) -> Self {
        let mut keys = [keys, &[[RASTER_TYPE, 0, 1, 1]]].concat();
        keys.sort_unstable();
        keys.insert(0, [1, 1, 0, keys.len() as u16]);
        Self { directory: keys.concat(), double: None, text: None }
    }

    /// For a projected system, if a key can hold its code.
    pub fn coded(crs: Crs) -> Option<Self> {
        let code = u16::try_from(crs.0).ok().filter(|&code| code < USER_DEFINED)?;
        Some(Self::of(&[[MODEL, 0, 1, 1], [PROJECTED_CODE, 0, 1, code]]))
    }

    /// For a system that a text spells out, if a key can hold that.
    pub fn cited(text: &str) -> Option<Self> {
        let plain = |c: char| match c {
            _ if c.is_whitespace() => ' ',
            _ if c.is_ascii_graphic() && c != '|' => c,
            _ => '_',
        };
        let text: String = text.chars().map(plain).chain(['|']).collect();
        let keys =
            Self::of(&[[MODEL, 0, 1, USER_DEFINED], [PROJECTED_CITATION, TEXTS, text.len().try_into().ok()?, 0]]);
        Some(Self { text: Some(text), ..keys })
    }

    /// For coordinates of which only the unit is known.
    pub fn local(unit: Unit) -> Self {
        match UNITS.iter().find(|row| Unit::of_length(row.1) == Some(unit)) {
            Some(&(code, _)) => Self::of(&[[PLAN_UNIT, 0, 1, code]]),
            None => {
                let keys = Self::of(&[[PLAN_UNIT, 0, 1, USER_DEFINED], [PLAN_UNIT_SIZE, DOUBLES, 1, 0]]);
                Self { double: Some(unit.metres()), ..keys }
            }
        }
    }
}
