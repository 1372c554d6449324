//! The keys that an output gets.

use super::ids;
use crate::crs::registry::{self, EpsgCompound};
use crate::crs::{Crs, Unit};

/// The EPSG codes of the units that outputs can be in. The inch has none.
const UNIT_CODES: [u16; 6] = [1025, 1033, 9001, 9002, 9003, 9036];

/// A key whose value stands in the directory itself.
fn short_key(id: u16, value: u16) -> [u16; 4] {
    [id, 0, 1, value]
}

/// Keys to be written, with the contents of the tags that they point into.
pub(crate) struct GeoKeys {
    pub directory: Vec<u16>,
    pub double: Option<f64>,
    pub text: Option<String>,
}

impl GeoKeys {
    /// These keys, for a grid whose tie point is the corner of a cell.
    fn new(keys: &[[u16; 4]]) -> Self {
        let mut keys = [keys, &[short_key(ids::GT_RASTER_TYPE, ids::PIXEL_IS_AREA)]].concat();
        keys.sort_unstable();
        // The header holds the directory's version, the revision 1.0, and the count of keys.
        keys.insert(0, [1, 1, 0, keys.len() as u16]);
        Self { directory: keys.concat(), double: None, text: None }
    }

    /// The keys for a projected system, if one can hold its code. The two parts of a compound system have a key each.
    pub fn with_code(crs: Crs) -> Option<Self> {
        let model = short_key(ids::GT_MODEL_TYPE, ids::MODEL_PROJECTED);
        let key = |id, code| Some(short_key(id, u16::try_from(code).ok().filter(|&code| code < ids::USER_DEFINED)?));
        let Some(parts) = EpsgCompound::by_code(crs.0) else {
            return Some(Self::new(&[model, key(ids::PROJECTED_CS_TYPE, crs.0)?]));
        };
        let mut keys = Self::new(&[
            model,
            key(ids::PROJECTED_CS_TYPE, parts.horizontal)?,
            key(ids::VERTICAL_CS_TYPE, parts.vertical)?,
        ]);
        // GDAL heeds the system of the heights from GeoTIFF 1.1 on.
        keys.directory[2] = 1;
        Some(keys)
    }

    /// The keys for a system that a text spells out, if a key can hold that.
    pub fn with_citation(text: &str) -> Option<Self> {
        // The tag holds only ASCII, and a bar ends each text in it.
        let to_ascii = |c: char| match c {
            _ if c.is_whitespace() => ' ',
            _ if c.is_ascii_graphic() && c != '|' => c,
            _ => '_',
        };
        let text: String = text.chars().map(to_ascii).chain(['|']).collect();
        let keys = Self::new(&[
            short_key(ids::GT_MODEL_TYPE, ids::USER_DEFINED),
            [ids::PCS_CITATION, ids::ASCII_PARAMS_TAG, text.len().try_into().ok()?, 0],
        ]);
        Some(Self { text: Some(text), ..keys })
    }

    /// The keys for coordinates of which only the unit is known.
    pub fn with_unit_only(unit: Unit) -> Self {
        let is_its_code = |&code: &u16| registry::length_unit(code.into()).and_then(Unit::of_length) == Some(unit);
        match UNIT_CODES.into_iter().find(is_its_code) {
            Some(code) => Self::new(&[short_key(ids::PROJ_LINEAR_UNITS, code)]),
            None => {
                let keys = Self::new(&[
                    short_key(ids::PROJ_LINEAR_UNITS, ids::USER_DEFINED),
                    [ids::PROJ_LINEAR_UNIT_SIZE, ids::DOUBLE_PARAMS_TAG, 1, 0],
                ]);
                Self { double: Some(unit.metres()), ..keys }
            }
        }
    }
}
