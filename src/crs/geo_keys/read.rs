//! What a directory of keys declares.

use super::directory::KeyDirectory;
use super::ids;
use crate::base::Message;
use crate::crs::registry::{self, EpsgCompound};
use crate::crs::{Crs, DeclaredCrs, System, SystemKind, Unit};

impl KeyDirectory<'_> {
    /// The size in metres of the unit that a key names.
    fn length_unit(&self, id: u16, warnings: &mut Vec<Message>) -> Option<f64> {
        let code = self.code(id)?;
        let size = registry::length_unit(code).map(|size| Unit::of_length(size).map_or(size, Unit::metres));
        if size.is_none() {
            warnings.push(format!("its unit with the EPSG code {code} is not known").into());
        }
        size
    }

    /// `unit` is that of x and y, in metres.
    fn system(&self, unit: Option<f64>, warnings: &mut Vec<Message>) -> Option<System> {
        const NAME: &str = "a system without a code";
        let coded = self.code(ids::PROJECTED_CS_TYPE).map(|code| System::from_crs(Crs(code)));
        match self.short(ids::GT_MODEL_TYPE) {
            Some(ids::MODEL_GEOCENTRIC) => {
                const WGS84_GEOCENTRIC: Crs = Crs(4978);
                let named = self.geographic_system().filter(|base| base.kind == SystemKind::Geocentric);
                Some(named.unwrap_or_else(|| System::from_crs(WGS84_GEOCENTRIC)))
            }
            Some(ids::MODEL_GEOGRAPHIC) if coded.is_none() => {
                let base =
                    self.geographic_system().filter(|base| base.kind == SystemKind::Geographic).unwrap_or_else(|| {
                        warnings.push("it is in degrees on a datum that is not known, and is taken as WGS 84".into());
                        System::wgs84()
                    });
                Some(System { unit: self.angle_unit().or(base.unit), ..base })
            }
            _ => coded.or_else(|| self.user_defined_projected(NAME, unit.unwrap_or(1.0))).or_else(|| {
                let is_user_defined = self.short(ids::PROJECTED_CS_TYPE) == Some(ids::USER_DEFINED)
                    || self.short(ids::PROJ_COORD_TRANS).is_some();
                is_user_defined.then(|| System::without_definition(NAME, SystemKind::Projected, &self.parameters()))
            }),
        }
    }
}

impl DeclaredCrs {
    /// What a directory of GeoTIFF keys declares, with the numbers of its tag of doubles.
    pub fn from_geo_keys(directory: &[u16], doubles: &[f64]) -> Self {
        let keys = KeyDirectory { directory, doubles };
        let mut warnings = Vec::new();
        let plan = keys
            .length_unit(ids::PROJ_LINEAR_UNITS, &mut warnings)
            .or(keys.double(ids::PROJ_LINEAR_UNIT_SIZE).filter(|size| *size > 0.0));
        let mut declared = Self {
            system: keys.system(plan, &mut warnings),
            horizontal_unit: plan,
            vertical_unit: keys.length_unit(ids::VERTICAL_UNITS, &mut warnings),
            warnings,
            ..Self::default()
        };
        // Some programs put a compound code where that of its part in plan belongs.
        let compound =
            keys.code(ids::PROJECTED_CS_TYPE).or(keys.code(ids::GEOGRAPHIC_TYPE)).and_then(EpsgCompound::by_code);
        if let Some(code) = keys.code(ids::VERTICAL_CS_TYPE).or(compound.map(|parts| parts.vertical)) {
            declared.set_vertical_system(code);
        }
        declared
    }
}
