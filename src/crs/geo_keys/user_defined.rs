//! The systems that keys spell out where there is no code.

use super::directory::KeyDirectory;
use super::ids;
use crate::crs::registry::{Ellipsoid, EpsgDatum, EpsgSystem};
use crate::crs::{Crs, System, SystemKind};

/// The EPSG code of the usual prime meridian.
const GREENWICH: u32 = 8901;

// The methods of projection, which are the values of `PROJ_COORD_TRANS`.
const TRANSVERSE_MERCATOR: u16 = 1;
const OBLIQUE_MERCATOR: u16 = 3;
const MERCATOR: u16 = 7;
const LAMBERT_CONIC_2SP: u16 = 8;
const LAMBERT_CONIC_1SP: u16 = 9;
const LAMBERT_AZIMUTHAL_EQUAL_AREA: u16 = 10;
const ALBERS_EQUAL_AREA: u16 = 11;
const AZIMUTHAL_EQUIDISTANT: u16 = 12;
const EQUIDISTANT_CONIC: u16 = 13;
const STEREOGRAPHIC: u16 = 14;
const POLAR_STEREOGRAPHIC: u16 = 15;
const OBLIQUE_STEREOGRAPHIC: u16 = 16;
const CASSINI_SOLDNER: u16 = 18;
const POLYCONIC: u16 = 22;
const SINUSOIDAL: u16 = 24;
const NEW_ZEALAND_MAP_GRID: u16 = 26;
const TRANSVERSE_MERCATOR_SOUTH_ORIENTED: u16 = 27;
const CYLINDRICAL_EQUAL_AREA: u16 = 28;
const OBLIQUE_MERCATOR_AZIMUTH_CENTRE: u16 = 9815;

impl KeyDirectory<'_> {
    /// The system of longitudes and latitudes: by its code, by that of its datum, or by its ellipsoid.
    pub fn geographic_system(&self) -> Option<System> {
        let datum = self.code(ids::GEOG_GEODETIC_DATUM).and_then(EpsgDatum::by_code);
        let code = self.code(ids::GEOGRAPHIC_TYPE).or_else(|| datum.as_ref()?.geographic_code);
        if let Some(listed) = code.map(|code| System::from_crs(Crs(code))).filter(|listed| listed.definition.is_some())
        {
            return Some(listed);
        }
        let ellipsoid = self.code(ids::GEOG_ELLIPSOID).and_then(Ellipsoid::by_code).or_else(|| {
            let semi_major = self.double(ids::GEOG_SEMI_MAJOR_AXIS)?;
            match self.double(ids::GEOG_INV_FLATTENING) {
                Some(inverse_flattening) => Some(Ellipsoid { semi_major, inverse_flattening }),
                None => Some(Ellipsoid::with_axes(semi_major, self.double(ids::GEOG_SEMI_MINOR_AXIS)?)),
            }
        })?;
        let meridian = match self.double(ids::GEOG_PRIME_MERIDIAN_LONG) {
            Some(angle) => angle * self.angle_unit().unwrap_or(1.0),
            None if self.code(ids::GEOG_PRIME_MERIDIAN).is_none_or(|code| code == GREENWICH) => 0.0,
            None => return None,
        };
        let shift = self.numbers(ids::GEOG_TOWGS84).filter(|shift| matches!(shift.len(), 3 | 7)).unwrap_or(&[0.0]);
        let shift = shift.iter().map(f64::to_string).collect::<Vec<_>>().join(",");
        let definition = format!("+proj=longlat {} +pm={meridian} +towgs84={shift}", ellipsoid.proj_parameters());
        Some(System::from_proj_string("degrees on a datum of its own", &definition))
    }

    /// The projection as a PROJ string, from its method and parameters. `unit` is that of its false origin, in metres.
    fn projection(&self, base: &System, unit: f64) -> Option<String> {
        // Programs disagree on whether the parameters follow another unit of angle, or stay in degrees.
        if self.angle_unit().or(base.unit) != Some(1.0) {
            return None;
        }
        let any = |keys: &[u16]| keys.iter().find_map(|&id| self.double(id));
        let [longitude, latitude] = [any(&ids::ANY_LONGITUDE), any(&ids::ANY_LATITUDE)].map(Option::unwrap_or_default);
        let scale = any(&ids::ANY_SCALE).unwrap_or(1.0);
        let first_parallel = self.double(ids::PROJ_STD_PARALLEL_1);
        let parallels = || {
            Some(format!(
                "+lat_1={} +lat_2={}",
                first_parallel?,
                self.double(ids::PROJ_STD_PARALLEL_2).or(first_parallel)?
            ))
        };
        let oblique = || {
            let azimuth = self.double(ids::PROJ_AZIMUTH_ANGLE)?;
            let angle = self.double(ids::PROJ_RECTIFIED_GRID_ANGLE).unwrap_or(azimuth);
            Some(format!("+lonc={longitude} +alpha={azimuth} +gamma={angle} +k={scale}"))
        };
        let method = match self.short(ids::PROJ_COORD_TRANS)? {
            TRANSVERSE_MERCATOR => format!("tmerc +k={scale}"),
            OBLIQUE_MERCATOR => format!("omerc +no_uoff {}", oblique()?),
            MERCATOR => first_parallel
                .map_or(format!("merc +k={scale}"), |first_parallel| format!("merc +lat_ts={first_parallel}")),
            LAMBERT_CONIC_2SP => format!("lcc {}", parallels()?),
            LAMBERT_CONIC_1SP => format!("lcc +lat_1={latitude} +k={scale}"),
            LAMBERT_AZIMUTHAL_EQUAL_AREA => "laea".into(),
            ALBERS_EQUAL_AREA => format!("aea {}", parallels()?),
            AZIMUTHAL_EQUIDISTANT => "aeqd".into(),
            EQUIDISTANT_CONIC => format!("eqdc {}", parallels()?),
            STEREOGRAPHIC => format!("stere +k={scale}"),
            POLAR_STEREOGRAPHIC if latitude.abs() == 90.0 => format!("stere +k={scale}"),
            POLAR_STEREOGRAPHIC if scale == 1.0 => format!("stere +lat_ts={latitude}"),
            OBLIQUE_STEREOGRAPHIC => format!("sterea +k={scale}"),
            CASSINI_SOLDNER => "cass".into(),
            POLYCONIC => "poly".into(),
            SINUSOIDAL => "sinu".into(),
            NEW_ZEALAND_MAP_GRID => "nzmg".into(),
            TRANSVERSE_MERCATOR_SOUTH_ORIENTED => format!("tmerc +axis=wsu +k={scale}"),
            CYLINDRICAL_EQUAL_AREA => format!("cea +lat_ts={}", first_parallel.unwrap_or_default()),
            OBLIQUE_MERCATOR_AZIMUTH_CENTRE
                if self.double(ids::PROJ_AZIMUTH_ANGLE) == Some(90.0)
                    && self.double(ids::PROJ_RECTIFIED_GRID_ANGLE).is_none_or(|angle| angle == 90.0) =>
            {
                format!("somerc +k={scale}")
            }
            OBLIQUE_MERCATOR_AZIMUTH_CENTRE => format!("omerc {}", oblique()?),
            _ => return None,
        };
        // The latitude of a polar map is that of its true scale, and its origin is the pole.
        let latitude = if self.short(ids::PROJ_COORD_TRANS) == Some(POLAR_STEREOGRAPHIC) {
            90f64.copysign(latitude)
        } else {
            latitude
        };
        let [east, north] =
            [any(&ids::ANY_EASTING), any(&ids::ANY_NORTHING)].map(|length| length.unwrap_or_default() * unit);
        Some(format!("+proj={method} +lat_0={latitude} +lon_0={longitude} +x_0={east} +y_0={north}"))
    }

    /// A projected system without a code of its own, if it is understood. `unit` is in metres.
    pub fn user_defined_projected(&self, name: &str, unit: f64) -> Option<System> {
        let base = self.geographic_system().filter(|base| base.kind == SystemKind::Geographic)?;
        let listed = self.code(ids::PROJECTION).and_then(EpsgSystem::with_conversion);
        let projection = listed.map(|listed| listed.projection.into()).or_else(|| self.projection(&base, unit))?;
        let system = System::from_proj_string(name, &format!("{projection} {}", base.definition_without(&["+proj="])?));
        Some(System { datum: base.datum, ..system.in_unit(unit) }).filter(|system| system.projection().is_some())
    }
}
