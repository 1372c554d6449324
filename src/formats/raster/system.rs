//! The reference system of a grid that is written: as a code, or in well-known text.

use crate::base::{Cause, Warning, message};
use crate::crs::{Crs, DeclaredCrs, Georeferencing, System, Unit, projected_wkt, units_are_alike};
use crate::formats::entry::WriteRequest;
use crate::measure::ReferenceSurface;

/// What the coordinates of a grid refer to.
pub(in crate::formats) struct GridSystem<'a> {
    reference: &'a Georeferencing,
    /// Of x, y and the values alike.
    pub unit: Option<Unit>,
    /// The values are differences, which are on no datum of heights.
    is_difference: bool,
}

impl<'a> GridSystem<'a> {
    /// That of the surface, or else of the one that it is compared with.
    pub fn of(request: &WriteRequest<'a>) -> Self {
        let other = request.reference.and_then(ReferenceSurface::surface).map(|other| &other.metadata.reference);
        let own = &request.surface.metadata.reference;
        let reference = other.filter(|_| own.system.is_none()).unwrap_or(own);
        Self { reference, unit: request.unit().or(reference.unit), is_difference: request.reference.is_some() }
    }

    fn is_in_unit_of(&self, system: &System) -> bool {
        system.unit.zip(self.unit).is_none_or(|(own, used)| units_are_alike(own, used.metres()))
    }

    /// Its EPSG code, unless the grid is in another unit than the code implies.
    pub fn code(&self) -> Option<Crs> {
        let map = self.reference.map_system().filter(|map| self.is_in_unit_of(map))?;
        self.reference.crs.and_then(|whole| if self.is_difference { map.code } else { Some(whole) })
    }

    /// In version 1 of well-known text, which is all that GDAL reads in a `.prj` file. A system without a code is
    /// written as the input had it, if that was such a text and about the plan alone.
    pub fn wkt(&self) -> Option<String> {
        let map = self.reference.map_system()?;
        let is_usable = |text: &&str| {
            let given = DeclaredCrs::from_wkt(text);
            text.starts_with("PROJCS") && given.vertical_unit.is_none() && given.system.as_ref() == Some(map)
        };
        let given = self.reference.declared.wkt.as_deref().filter(|_| self.is_in_unit_of(map)).filter(is_usable);
        let unit = map.unit.filter(|_| self.is_in_unit_of(map)).or(self.unit.map(Unit::metres));
        let given = given.map(str::to_owned);
        let spelt = unit.and_then(|unit| projected_wkt(map, unit));
        if map.code.is_some() { spelt.or(given) } else { given.or(spelt) }
    }

    /// For a file that could not name the system, if there is one.
    pub fn omission_warning(&self, file: &str) -> Option<Warning> {
        let sentence = message!(
            "the reference system, {}, cannot be written in this format; assign it in the GIS, or choose another with \
             --to-crs",
            self.reference.map_system()?
        );
        Some(Warning::in_file(file, Cause::Reference, sentence))
    }
}
