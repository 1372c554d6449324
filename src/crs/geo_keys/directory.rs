//! Looking up keys in a GeoKeyDirectory.

use super::ids;
use crate::crs::registry;

/// After a header of the same size, each key is four numbers: its id, where its value is, a count, and the value.
pub(super) struct KeyDirectory<'a> {
    pub directory: &'a [u16],
    pub doubles: &'a [f64],
}

impl KeyDirectory<'_> {
    fn entries(&self) -> impl Iterator<Item = &[u16; 4]> {
        self.directory.as_chunks().0.iter().skip(1)
    }

    /// A value that stands in the directory itself.
    pub fn short(&self, id: u16) -> Option<u16> {
        self.entries().find(|entry| entry[..2] == [id, 0]).map(|entry| entry[3])
    }

    /// A value that is an EPSG code.
    pub fn code(&self, id: u16) -> Option<u32> {
        self.short(id).filter(|code| (1024..ids::USER_DEFINED).contains(code)).map(u32::from)
    }

    /// The values of a key in the tag of doubles, if they are all there and finite.
    pub fn numbers(&self, id: u16) -> Option<&[f64]> {
        let &[.., count, start] = self.entries().find(|entry| entry[..2] == [id, ids::DOUBLE_PARAMS_TAG])?;
        let numbers = self.doubles.get(usize::from(start)..usize::from(start) + usize::from(count))?;
        numbers.iter().all(|number| number.is_finite()).then_some(numbers)
    }

    pub fn double(&self, id: u16) -> Option<f64> {
        self.numbers(id)?.first().copied()
    }

    /// The unit of its angles in degrees, if it names one.
    pub fn angle_unit(&self) -> Option<f64> {
        let degrees = registry::angle_unit(self.code(ids::GEOG_ANGULAR_UNITS)?)?.to_degrees();
        Some((degrees * 1e12).round() / 1e12)
    }

    /// The values of the keys on the system in plan, which tell one that is not understood from another.
    pub fn parameters(&self) -> Vec<f64> {
        let mut parameters = Vec::new();
        for &[id, ..] in
            self.entries().filter(|entry| (ids::GEOGRAPHIC_TYPE..=ids::PROJ_RECTIFIED_GRID_ANGLE).contains(&entry[0]))
        {
            parameters.extend(self.short(id).map(f64::from));
            parameters.extend(self.numbers(id).unwrap_or_default());
        }
        parameters
    }
}
