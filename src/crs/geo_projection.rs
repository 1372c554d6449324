//! Reading GeoTIFF keys, and the systems that they spell out where there is no code.

use super::registry::{self, Ellipsoid, ListedDatum, ListedSystem};
use super::{Crs, System, SystemKind};

/// In place of a code: other keys spell the thing out.
pub(super) const USER_DEFINED: u16 = 32767;
/// The tag in which keys keep their fractions.
pub(super) const DOUBLES: u16 = 34736;

pub(super) const GEOGRAPHIC_CODE: u16 = 2048;
const DATUM_CODE: u16 = 2050;
const MERIDIAN_CODE: u16 = 2051;
const ANGLE_UNIT: u16 = 2054;
const ELLIPSOID_CODE: u16 = 2056;
const MAJOR_AXIS: u16 = 2057;
const MINOR_AXIS: u16 = 2058;
const INVERSE_FLATTENING: u16 = 2059;
const MERIDIAN: u16 = 2061;
const SHIFT: u16 = 2062;
const PROJECTION_CODE: u16 = 3074;
pub(super) const METHOD: u16 = 3075;
const FIRST_PARALLEL: u16 = 3078;
const SECOND_PARALLEL: u16 = 3079;
const AZIMUTH: u16 = 3094;
const GRID_ANGLE: u16 = 3096;
// Each of these has a key for a natural origin, a false origin and a centre, and programs mix them up.
const LONGITUDE: [u16; 4] = [3080, 3084, 3088, 3095];
const LATITUDE: [u16; 3] = [3081, 3085, 3089];
const EASTING: [u16; 3] = [3082, 3086, 3090];
const NORTHING: [u16; 3] = [3083, 3087, 3091];
const SCALE: [u16; 2] = [3092, 3093];

const GREENWICH: u32 = 8901;

/// After a header of the same size, each key is four numbers: its id, where its value is, a count, and the value.
pub(super) struct Keys<'a> {
    pub directory: &'a [u16],
    pub doubles: &'a [f64],
}

impl Keys<'_> {
    fn entries(&self) -> impl Iterator<Item = &[u16; 4]> {
        self.directory.as_chunks().0.iter().skip(1)
    }

    /// A value that stands in the directory itself.
    pub fn short(&self, id: u16) -> Option<u16> {
        self.entries().find(|entry| entry[..2] == [id, 0]).map(|entry| entry[3])
    }

    pub fn code(&self, id: u16) -> Option<u32> {
        self.short(id).filter(|code| (1024..USER_DEFINED).contains(code)).map(u32::from)
    }

    fn numbers(&self, id: u16) -> Option<&[f64]> {
        let &[.., count, start] = self.entries().find(|entry| entry[..2] == [id, DOUBLES])?;
        let numbers = self.doubles.get(usize::from(start)..usize::from(start) + usize::from(count))?;
        numbers.iter().all(|number| number.is_finite()).then_some(numbers)
    }

    pub fn double(&self, id: u16) -> Option<f64> {
        self.numbers(id)?.first().copied()
    }

    /// The unit of its angles in degrees, if it names one.
    pub fn angle_unit(&self) -> Option<f64> {
        let degrees = registry::angle_unit(self.code(ANGLE_UNIT)?)?.to_degrees();
        Some((degrees * 1e12).round() / 1e12)
    }

    /// The values of the keys on the system in plan, which tell one that is not understood from another.
    pub fn parameters(&self) -> Vec<f64> {
        let mut parameters = Vec::new();
        for &[id, ..] in self.entries().filter(|entry| (GEOGRAPHIC_CODE..=GRID_ANGLE).contains(&entry[0])) {
            parameters.extend(self.short(id).map(f64::from));
            parameters.extend(self.numbers(id).unwrap_or_default());
        }
        parameters
    }

    /// The longitudes and latitudes, by their code, by that of their datum, or by their ellipsoid.
    pub fn base(&self) -> Option<System> {
        let datum = self.code(DATUM_CODE).and_then(ListedDatum::of);
        let code = self.code(GEOGRAPHIC_CODE).or_else(|| datum.as_ref()?.geographic);
        if let Some(listed) = code.map(|code| System::of(Crs(code))).filter(|it| it.definition.is_some()) {
            return Some(listed);
        }
        let ellipsoid = self.code(ELLIPSOID_CODE).and_then(Ellipsoid::of).or_else(|| {
            let major_axis = self.double(MAJOR_AXIS)?;
            match self.double(INVERSE_FLATTENING) {
                Some(inverse_flattening) => Some(Ellipsoid { major_axis, inverse_flattening }),
                None => Some(Ellipsoid::with_axes(major_axis, self.double(MINOR_AXIS)?)),
            }
        })?;
        let meridian = match self.double(MERIDIAN) {
            Some(angle) => angle * self.angle_unit().unwrap_or(1.0),
            None if self.code(MERIDIAN_CODE).is_none_or(|code| code == GREENWICH) => 0.0,
            None => return None,
        };
        let shift = self.numbers(SHIFT).filter(|shift| matches!(shift.len(), 3 | 7)).unwrap_or(&[0.0]);
        let shift = shift.iter().map(f64::to_string).collect::<Vec<_>>().join(",");
        let words = format!("+proj=longlat {} +pm={meridian} +towgs84={shift}", ellipsoid.words());
        Some(System::defined("degrees on a datum of its own", &words))
    }

    /// The projection in PROJ's words, from its method and parameters. `unit` is that of its false origin, in metres.
    fn projection(&self, base: &System, unit: f64) -> Option<String> {
        // Programs disagree on whether the parameters follow another unit of angle, or stay in degrees.
        if self.angle_unit().or(base.unit) != Some(1.0) {
            return None;
        }
        let any = |ids: &[u16]| ids.iter().find_map(|&id| self.double(id));
        let [longitude, latitude] = [any(&LONGITUDE), any(&LATITUDE)].map(Option::unwrap_or_default);
        let (scale, first) = (any(&SCALE).unwrap_or(1.0), self.double(FIRST_PARALLEL));
        let parallels = || Some(format!("+lat_1={} +lat_2={}", first?, self.double(SECOND_PARALLEL).or(first)?));
        let oblique = || {
            let azimuth = self.double(AZIMUTH)?;
            let angle = self.double(GRID_ANGLE).unwrap_or(azimuth);
            Some(format!("+lonc={longitude} +alpha={azimuth} +gamma={angle} +k={scale}"))
        };
        let method = match self.short(METHOD)? {
            1 => format!("tmerc +k={scale}"),
            3 => format!("omerc +no_uoff {}", oblique()?),
            7 => first.map_or(format!("merc +k={scale}"), |first| format!("merc +lat_ts={first}")),
            8 => format!("lcc {}", parallels()?),
            9 => format!("lcc +lat_1={latitude} +k={scale}"),
            10 => "laea".into(),
            11 => format!("aea {}", parallels()?),
            12 => "aeqd".into(),
            13 => format!("eqdc {}", parallels()?),
            14 => format!("stere +k={scale}"),
            15 if latitude.abs() == 90.0 => format!("stere +k={scale}"),
            15 if scale == 1.0 => format!("stere +lat_ts={latitude}"),
            16 => format!("sterea +k={scale}"),
            18 => "cass".into(),
            22 => "poly".into(),
            24 => "sinu".into(),
            26 => "nzmg".into(),
            27 => format!("tmerc +axis=wsu +k={scale}"),
            28 => format!("cea +lat_ts={}", first.unwrap_or_default()),
            9815 if self.double(AZIMUTH) == Some(90.0) && self.double(GRID_ANGLE).is_none_or(|it| it == 90.0) => {
                format!("somerc +k={scale}")
            }
            9815 => format!("omerc {}", oblique()?),
            _ => return None,
        };
        // The latitude of a polar map is that of its true scale, and its origin is the pole.
        let latitude = if self.short(METHOD) == Some(15) { 90f64.copysign(latitude) } else { latitude };
        let [east, north] = [any(&EASTING), any(&NORTHING)].map(|length| length.unwrap_or_default() * unit);
        Some(format!("+proj={method} +lat_0={latitude} +lon_0={longitude} +x_0={east} +y_0={north}"))
    }

    /// A projected system without a code of its own, if it is understood. `unit` is in metres.
    pub fn spelt_out(&self, name: &str, unit: f64) -> Option<System> {
        let base = self.base().filter(|base| base.kind == SystemKind::Geographic)?;
        let listed = self.code(PROJECTION_CODE).and_then(ListedSystem::with_conversion);
        let projection = listed.map(|listed| listed.projection.into()).or_else(|| self.projection(&base, unit))?;
        let system = System::defined(name, &format!("{projection} {}", base.without(&["+proj="])?));
        Some(System { datum: base.datum, ..system.in_unit(unit) }).filter(|system| system.projection().is_some())
    }
}
