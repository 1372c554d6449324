//! Look-ups in the EPSG dataset. `epsg/README.md` describes the tables, which `scripts/make_registry.py` writes.
//!
//! A run asks a handful of questions, so the tables are searched as text and never loaded.

use crate::geometry::{Interval, Xy};
use std::str::FromStr;

const SYSTEMS: &str = include_str!("../../epsg/systems.tsv");
const COMPOUNDS: &str = include_str!("../../epsg/compounds.tsv");
const VERTICAL_SYSTEMS: &str = include_str!("../../epsg/heights.tsv");
const DATUMS: &str = include_str!("../../epsg/datums.tsv");
const TRANSFORMATIONS: &str = include_str!("../../epsg/shifts.tsv");
const CONVERSIONS: &str = include_str!("../../epsg/conversions.tsv");
const ELLIPSOIDS: &str = include_str!("../../epsg/ellipsoids.tsv");
const UNITS: &str = include_str!("../../epsg/units.tsv");

/// The code of WGS 84's datum.
pub(super) const WGS84: u32 = 6326;

/// The version of the dataset, such as `v13.102`.
pub(crate) fn version() -> &'static str {
    include_str!("../../epsg/version.txt").trim()
}

/// The cells of a row, which are taken from the left. So a record must parse its fields in the order of the columns.
struct Row(std::str::Split<'static, char>);

impl Row {
    fn new(line: &'static str) -> Self {
        Self(line.split('\t'))
    }

    fn with_code(table: &'static str, code: u32) -> Option<Self> {
        let start = memchr::memmem::find(table.as_bytes(), format!("\n{code}\t").as_bytes())?;
        table[start + 1..].lines().next().map(Self::new)
    }

    /// The rows whose last cell lists this name.
    fn with_name(table: &'static str, name: &str) -> impl Iterator<Item = Self> {
        let wanted: Vec<u8> = normalised_name(name).collect();
        let is_named = move |line: &&str| {
            let names = line.rsplit('\t').next().unwrap_or_default();
            names.split('|').any(|listed| normalised_name(listed).eq(wanted.iter().copied()))
        };
        table.lines().skip(1).filter(is_named).map(Self::new)
    }

    /// Passes over the first cell, which holds the code.
    fn skip_code(&mut self) -> Option<()> {
        self.text().map(drop)
    }

    fn text(&mut self) -> Option<&'static str> {
        self.0.next()
    }

    fn number<T: FromStr>(&mut self) -> Option<T> {
        self.text()?.parse().ok()
    }

    /// EPSG's own name, which is the first of a list.
    fn name(&mut self) -> Option<&'static str> {
        self.text()?.split('|').next()
    }
}

/// What is compared of a name, since programs differ in case, spaces and punctuation.
fn normalised_name(name: &str) -> impl Iterator<Item = u8> {
    name.bytes().filter(u8::is_ascii_alphanumeric).map(|letter| letter.to_ascii_lowercase())
}

/// A projected, geographic or geocentric system.
pub(crate) struct EpsgSystem {
    pub code: u32,
    pub datum: u32,
    /// In metres, or for a geographic system in degrees.
    pub unit: f64,
    /// As a PROJ string, without ellipsoid, meridian and unit.
    pub projection: &'static str,
    pub name: &'static str,
}

impl EpsgSystem {
    fn parse(mut row: Row) -> Option<Self> {
        Some(Self {
            code: row.number()?,
            datum: row.number()?,
            unit: row.number()?,
            projection: row.text()?,
            name: row.name()?,
        })
    }

    pub fn by_code(code: u32) -> Option<Self> {
        Self::parse(Row::with_code(SYSTEMS, code)?)
    }

    /// Those that have this name at EPSG or at Esri, the current ones first.
    pub fn by_name(name: &str) -> impl Iterator<Item = Self> {
        Row::with_name(SYSTEMS, name).filter_map(Self::parse)
    }

    /// A system that uses the projection with this code.
    pub fn with_conversion(code: u32) -> Option<Self> {
        let mut row = Row::with_code(CONVERSIONS, code)?;
        row.skip_code()?;
        Self::by_code(row.number()?)
    }
}

/// The codes of the two parts of a compound system.
pub(super) struct EpsgCompound {
    pub horizontal: u32,
    pub vertical: u32,
}

impl EpsgCompound {
    pub fn by_code(code: u32) -> Option<Self> {
        let mut row = Row::with_code(COMPOUNDS, code)?;
        row.skip_code()?;
        Some(Self { horizontal: row.number()?, vertical: row.number()? })
    }
}

/// A system of heights or depths.
pub(super) struct EpsgVerticalSystem {
    /// The code that stands for all systems on its datum: if there is one, that in metres upward.
    pub canonical_code: u32,
    /// In metres.
    pub unit: f64,
    pub is_depth: bool,
}

impl EpsgVerticalSystem {
    fn parse(mut row: Row) -> Option<Self> {
        row.skip_code()?;
        Some(Self { canonical_code: row.number()?, unit: row.number()?, is_depth: row.text()? == "down" })
    }

    pub fn by_code(code: u32) -> Option<Self> {
        Self::parse(Row::with_code(VERTICAL_SYSTEMS, code)?)
    }

    pub fn by_name(name: &str) -> Option<Self> {
        Row::with_name(VERTICAL_SYSTEMS, name).find_map(Self::parse)
    }
}

/// The figure of the Earth that a datum uses.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Ellipsoid {
    /// In metres.
    pub semi_major: f64,
    /// 0 for a sphere.
    pub inverse_flattening: f64,
}

impl Ellipsoid {
    fn parse(row: &mut Row) -> Option<Self> {
        Some(Self { semi_major: row.number()?, inverse_flattening: row.number()? })
    }

    pub fn by_code(code: u32) -> Option<Self> {
        let mut row = Row::with_code(ELLIPSOIDS, code)?;
        row.skip_code()?;
        Self::parse(&mut row)
    }

    /// What EPSG calls the one with just these numbers.
    pub fn name(self) -> Option<&'static str> {
        ELLIPSOIDS.lines().skip(1).map(Row::new).find_map(|mut row| {
            row.skip_code()?;
            let listed = Self::parse(&mut row)?;
            let differences =
                [listed.semi_major - self.semi_major, listed.inverse_flattening - self.inverse_flattening];
            differences.iter().all(|difference| difference.abs() < 1e-8).then(|| row.name())?
        })
    }

    pub fn with_axes(semi_major: f64, semi_minor: f64) -> Self {
        let flattening = (semi_major - semi_minor) / semi_major;
        Self { semi_major, inverse_flattening: if flattening == 0.0 { 0.0 } else { flattening.recip() } }
    }

    fn semi_minor(self) -> f64 {
        self.semi_major - if self.inverse_flattening == 0.0 { 0.0 } else { self.semi_major / self.inverse_flattening }
    }

    /// Whether the axes agree to a decimetre. Files round them, and GRS 80 and WGS 84 count as one.
    pub fn is_close_to(self, other: Self) -> bool {
        (self.semi_major - other.semi_major).abs() < 0.1 && (self.semi_minor() - other.semi_minor()).abs() < 0.1
    }

    pub fn proj_parameters(self) -> String {
        let Self { semi_major, inverse_flattening } = self;
        if inverse_flattening == 0.0 {
            format!("+R={semi_major}")
        } else {
            format!("+a={semi_major} +rf={inverse_flattening}")
        }
    }
}

/// A geodetic datum.
pub(crate) struct EpsgDatum {
    pub code: u32,
    /// The code of the same datum with longitudes from Greenwich, under which its shifts are listed.
    pub greenwich_code: u32,
    /// It is within a metre or two of WGS 84, like ETRS89 and NAD83.
    pub is_modern: bool,
    pub ellipsoid: Ellipsoid,
    /// In degrees east of Greenwich.
    pub prime_meridian: f64,
    /// The code of its geographic system.
    pub geographic_code: Option<u32>,
    pub name: &'static str,
}

impl EpsgDatum {
    fn parse(mut row: Row) -> Option<Self> {
        Some(Self {
            code: row.number()?,
            greenwich_code: row.number()?,
            is_modern: row.text()? == "modern",
            ellipsoid: Ellipsoid::parse(&mut row)?,
            prime_meridian: row.number()?,
            geographic_code: row.number(),
            name: row.name()?,
        })
    }

    pub fn by_code(code: u32) -> Option<Self> {
        Self::parse(Row::with_code(DATUMS, code)?)
    }

    /// Those that have this name at EPSG or at Esri.
    pub fn by_name(name: &str) -> impl Iterator<Item = Self> {
        Row::with_name(DATUMS, name.strip_prefix("D_").unwrap_or(name)).filter_map(Self::parse)
    }

    /// Its ellipsoid and meridian, as a PROJ string.
    pub fn proj_parameters(&self) -> String {
        let meridian = if self.prime_meridian == 0.0 { String::new() } else { format!(" +pm={}", self.prime_meridian) };
        self.ellipsoid.proj_parameters() + &meridian
    }
}

/// A box of longitudes and latitudes. One that crosses the date line reaches beyond 180°.
#[derive(Debug, Clone, Copy)]
pub(super) struct AreaOfUse {
    longitudes: Interval,
    latitudes: Interval,
}

impl AreaOfUse {
    /// How many degrees a longitude and latitude lie outside it.
    pub fn distance_to(self, place: Xy) -> f64 {
        let outside = |span: Interval, value: f64| (span.low - value).max(value - span.high).max(0.0);
        let east = self.longitudes.low + (place.x - self.longitudes.low).rem_euclid(360.0);
        let across = outside(self.longitudes, east).min(outside(self.longitudes, east - 360.0));
        across.hypot(outside(self.latitudes, place.y))
    }

    /// In square degrees.
    pub fn size(self) -> f64 {
        self.longitudes.length() * self.latitudes.length()
    }
}

/// A Helmert transformation from one datum to another.
pub(super) struct EpsgTransformation {
    pub from: u32,
    pub to: u32,
    pub area: AreaOfUse,
    /// It is meant for the sea alone, though its box may take in land.
    pub is_offshore: bool,
    /// In metres, if EPSG states it.
    pub accuracy: Option<f64>,
    /// What follows `+towgs84=` in PROJ.
    pub helmert: &'static str,
    /// The code of the operation, or those of a chain with `+` between them.
    pub operations: &'static str,
}

impl EpsgTransformation {
    fn parse(mut row: Row) -> Option<Self> {
        /// What the table has where no accuracy is stated.
        const UNSTATED: f64 = 999.0;
        let (from, to) = (row.number()?, row.number()?);
        let (west, south, east, north) = (row.number()?, row.number()?, row.number()?, row.number()?);
        let area = AreaOfUse {
            longitudes: Interval { low: west, high: east },
            latitudes: Interval { low: south, high: north },
        };
        let is_offshore = row.text()? == "sea";
        let accuracy = row.number().filter(|&metres| metres < UNSTATED);
        Some(Self { from, to, area, is_offshore, accuracy, helmert: row.text()?, operations: row.text()? })
    }

    /// The transformations that start from a datum.
    pub fn starting_from(datum: u32) -> impl Iterator<Item = Self> {
        let start = format!("{datum}\t");
        TRANSFORMATIONS.lines().filter(move |line| line.starts_with(&start)).map(Row::new).filter_map(Self::parse)
    }
}

fn unit_size(code: u32, kind: &str) -> Option<f64> {
    let mut row = Row::with_code(UNITS, code)?;
    row.skip_code()?;
    (row.text()? == kind).then(|| row.number())?
}

/// The size of a unit of length, in metres.
pub(super) fn length_unit(code: u32) -> Option<f64> {
    unit_size(code, "length")
}

/// The size of a unit of angle, in radians.
pub(super) fn angle_unit(code: u32) -> Option<f64> {
    unit_size(code, "angle")
}

#[cfg(test)]
mod tests {
    use super::*;

    fn rows(table: &'static str) -> impl Iterator<Item = Row> {
        table.lines().skip(1).map(Row::new)
    }

    #[test]
    fn every_row_is_read_and_names_only_rows_that_exist() {
        let datums: Vec<u32> = rows(DATUMS).map(|row| EpsgDatum::parse(row).unwrap().code).collect();
        for system in rows(SYSTEMS).map(|row| EpsgSystem::parse(row).unwrap()) {
            assert!(datums.contains(&system.datum) && system.unit > 0.0, "{}", system.code);
        }
        for shift in rows(TRANSFORMATIONS).map(|row| EpsgTransformation::parse(row).unwrap()) {
            assert!(datums.contains(&shift.from) && datums.contains(&shift.to), "{}", shift.operations);
        }
        for mut row in rows(COMPOUNDS) {
            let parts = EpsgCompound::by_code(row.number().unwrap()).unwrap();
            assert!(EpsgVerticalSystem::by_code(parts.vertical).is_some(), "{}", parts.vertical);
        }
    }

    #[test]
    fn an_area_reaches_across_the_date_line() {
        let area = AreaOfUse {
            longitudes: Interval { low: 170.0, high: 190.0 },
            latitudes: Interval { low: -20.0, high: -10.0 },
        };
        let distances = [175.0, -175.0, 185.0, -168.0, 167.0].map(|east| area.distance_to(Xy::new(east, -15.0)));
        assert_eq!(distances, [0.0, 0.0, 0.0, 2.0, 3.0]);
    }
}
