//! Look-ups in the EPSG dataset. `epsg/README.md` describes the tables, which `scripts/make_registry.py` writes.
//!
//! A run asks a handful of questions, so the tables are searched as text and never loaded.

use crate::geometry::{Interval, Xy};
use std::str::FromStr;

const SYSTEMS: &str = include_str!("../../epsg/systems.tsv");
const COMPOUNDS: &str = include_str!("../../epsg/compounds.tsv");
const HEIGHTS: &str = include_str!("../../epsg/heights.tsv");
const DATUMS: &str = include_str!("../../epsg/datums.tsv");
const SHIFTS: &str = include_str!("../../epsg/shifts.tsv");
const CONVERSIONS: &str = include_str!("../../epsg/conversions.tsv");
const ELLIPSOIDS: &str = include_str!("../../epsg/ellipsoids.tsv");
const UNITS: &str = include_str!("../../epsg/units.tsv");

/// The code of WGS 84's datum.
pub(super) const WGS84: u32 = 6326;

/// The version of the dataset, such as `v13.102`.
pub(crate) fn version() -> &'static str {
    include_str!("../../epsg/version.txt").trim()
}

/// The cells of a row, which are taken from the left.
struct Cells(std::str::Split<'static, char>);

impl Cells {
    fn of(line: &'static str) -> Self {
        Self(line.split('\t'))
    }

    fn with_code(table: &'static str, code: u32) -> Option<Self> {
        let start = memchr::memmem::find(table.as_bytes(), format!("\n{code}\t").as_bytes())?;
        table[start + 1..].lines().next().map(Self::of)
    }

    /// The rows whose last cell lists this name.
    fn with_name(table: &'static str, name: &str) -> impl Iterator<Item = Self> {
        let wanted: Vec<u8> = letters(name).collect();
        let is_named = move |line: &&str| {
            let names = line.rsplit('\t').next().unwrap_or_default();
            names.split('|').any(|listed| letters(listed).eq(wanted.iter().copied()))
        };
        table.lines().skip(1).filter(is_named).map(Self::of)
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
fn letters(name: &str) -> impl Iterator<Item = u8> {
    name.bytes().filter(u8::is_ascii_alphanumeric).map(|letter| letter.to_ascii_lowercase())
}

/// A projected, geographic or geocentric system.
pub(crate) struct ListedSystem {
    pub code: u32,
    pub datum: u32,
    /// In metres, or for a geographic system in degrees.
    pub unit: f64,
    /// In PROJ's words, without ellipsoid, meridian and unit.
    pub projection: &'static str,
    pub name: &'static str,
}

impl ListedSystem {
    fn read(mut cells: Cells) -> Option<Self> {
        let (code, datum, unit) = (cells.number()?, cells.number()?, cells.number()?);
        Some(Self { code, datum, unit, projection: cells.text()?, name: cells.name()? })
    }

    pub fn of(code: u32) -> Option<Self> {
        Self::read(Cells::with_code(SYSTEMS, code)?)
    }

    /// Those that EPSG or Esri call so, the current ones first.
    pub fn named(name: &str) -> impl Iterator<Item = Self> {
        Cells::with_name(SYSTEMS, name).filter_map(Self::read)
    }

    /// One that uses the projection with this code.
    pub fn with_conversion(code: u32) -> Option<Self> {
        let mut cells = Cells::with_code(CONVERSIONS, code)?;
        cells.text()?;
        Self::of(cells.number()?)
    }
}

/// The codes of the two parts of a compound system.
pub(super) struct Compound {
    pub plan: u32,
    pub heights: u32,
}

impl Compound {
    pub fn of(code: u32) -> Option<Self> {
        let mut cells = Cells::with_code(COMPOUNDS, code)?;
        cells.text()?;
        Some(Self { plan: cells.number()?, heights: cells.number()? })
    }
}

/// A system of heights or depths.
pub(super) struct ListedHeights {
    /// The code that stands for all systems on its datum: if there is one, that in metres upward.
    pub plain: u32,
    /// In metres.
    pub unit: f64,
    pub is_depth: bool,
}

impl ListedHeights {
    fn read(mut cells: Cells) -> Option<Self> {
        cells.text()?;
        let (plain, unit) = (cells.number()?, cells.number()?);
        Some(Self { plain, unit, is_depth: cells.text()? == "down" })
    }

    pub fn of(code: u32) -> Option<Self> {
        Self::read(Cells::with_code(HEIGHTS, code)?)
    }

    pub fn named(name: &str) -> Option<Self> {
        Cells::with_name(HEIGHTS, name).find_map(Self::read)
    }
}

#[derive(Debug, Clone, Copy)]
pub(crate) struct Ellipsoid {
    /// In metres.
    pub major_axis: f64,
    /// 0 for a sphere.
    pub inverse_flattening: f64,
}

impl Ellipsoid {
    fn read(cells: &mut Cells) -> Option<Self> {
        Some(Self { major_axis: cells.number()?, inverse_flattening: cells.number()? })
    }

    pub fn of(code: u32) -> Option<Self> {
        let mut cells = Cells::with_code(ELLIPSOIDS, code)?;
        cells.text()?;
        Self::read(&mut cells)
    }

    /// What EPSG calls the one with just these numbers.
    pub fn name(self) -> Option<&'static str> {
        ELLIPSOIDS.lines().skip(1).map(Cells::of).find_map(|mut cells| {
            cells.text()?;
            let listed = Self::read(&mut cells)?;
            let differences =
                [listed.major_axis - self.major_axis, listed.inverse_flattening - self.inverse_flattening];
            differences.iter().all(|difference| difference.abs() < 1e-8).then(|| cells.name())?
        })
    }

    pub fn with_axes(major_axis: f64, minor_axis: f64) -> Self {
        let flattening = (major_axis - minor_axis) / major_axis;
        Self { major_axis, inverse_flattening: if flattening == 0.0 { 0.0 } else { flattening.recip() } }
    }

    fn minor_axis(self) -> f64 {
        self.major_axis - if self.inverse_flattening == 0.0 { 0.0 } else { self.major_axis / self.inverse_flattening }
    }

    /// Whether the axes agree to a decimetre. Files round them, and GRS 80 and WGS 84 count as one.
    pub fn is_like(self, other: Self) -> bool {
        (self.major_axis - other.major_axis).abs() < 0.1 && (self.minor_axis() - other.minor_axis()).abs() < 0.1
    }

    /// In PROJ's words.
    pub fn words(self) -> String {
        let Self { major_axis, inverse_flattening } = self;
        if inverse_flattening == 0.0 {
            format!("+R={major_axis}")
        } else {
            format!("+a={major_axis} +rf={inverse_flattening}")
        }
    }
}

/// A geodetic datum.
pub(crate) struct ListedDatum {
    pub code: u32,
    /// The code of the same datum with longitudes from Greenwich, under which its shifts are listed.
    pub on_greenwich: u32,
    /// It is within a metre or two of WGS 84, like ETRS89 and NAD83.
    pub is_modern: bool,
    pub ellipsoid: Ellipsoid,
    /// In degrees east of Greenwich.
    pub meridian: f64,
    /// The code of its longitudes and latitudes.
    pub geographic: Option<u32>,
    pub name: &'static str,
}

impl ListedDatum {
    fn read(mut cells: Cells) -> Option<Self> {
        let (code, on_greenwich, is_modern) = (cells.number()?, cells.number()?, cells.text()? == "modern");
        let (ellipsoid, meridian, geographic) = (Ellipsoid::read(&mut cells)?, cells.number()?, cells.number());
        Some(Self { code, on_greenwich, is_modern, ellipsoid, meridian, geographic, name: cells.name()? })
    }

    pub fn of(code: u32) -> Option<Self> {
        Self::read(Cells::with_code(DATUMS, code)?)
    }

    /// Those that EPSG or Esri call so.
    pub fn named(name: &str) -> impl Iterator<Item = Self> {
        Cells::with_name(DATUMS, name.strip_prefix("D_").unwrap_or(name)).filter_map(Self::read)
    }

    /// Its ellipsoid and meridian, in PROJ's words.
    pub fn words(&self) -> String {
        let meridian = if self.meridian == 0.0 { String::new() } else { format!(" +pm={}", self.meridian) };
        self.ellipsoid.words() + &meridian
    }
}

/// A box of longitudes and latitudes. One that crosses the date line reaches beyond 180°.
#[derive(Debug, Clone, Copy)]
pub(super) struct Area {
    longitudes: Interval,
    latitudes: Interval,
}

impl Area {
    /// How many degrees a longitude and latitude lie outside it.
    pub fn distance_to(self, place: Xy) -> f64 {
        let outside = |span: Interval, value: f64| (span.low - value).max(value - span.high).max(0.0);
        let east = self.longitudes.low + (place.x - self.longitudes.low).rem_euclid(360.0);
        let across = outside(self.longitudes, east).min(outside(self.longitudes, east - 360.0));
        across.hypot(outside(self.latitudes, place.y))
    }

    /// In square degrees.
    pub fn size(self) -> f64 {
        self.longitudes.size() * self.latitudes.size()
    }
}

/// A Helmert transformation from one datum to another.
pub(super) struct ListedShift {
    pub from: u32,
    pub to: u32,
    pub area: Area,
    /// It is meant for the sea alone, though its box may take in land.
    pub is_offshore: bool,
    /// In metres, if EPSG states it.
    pub accuracy: Option<f64>,
    /// What follows `+towgs84=` in PROJ.
    pub helmert: &'static str,
    /// The code of the operation, or those of a chain with `+` between them.
    pub operations: &'static str,
}

impl ListedShift {
    fn read(mut cells: Cells) -> Option<Self> {
        /// What the table has where no accuracy is stated.
        const UNSTATED: f64 = 999.0;
        let (from, to) = (cells.number()?, cells.number()?);
        let (west, south, east, north) = (cells.number()?, cells.number()?, cells.number()?, cells.number()?);
        let area =
            Area { longitudes: Interval { low: west, high: east }, latitudes: Interval { low: south, high: north } };
        let is_offshore = cells.text()? == "sea";
        let accuracy = cells.number().filter(|&metres| metres < UNSTATED);
        Some(Self { from, to, area, is_offshore, accuracy, helmert: cells.text()?, operations: cells.text()? })
    }

    /// Those that start from a datum.
    pub fn starting_from(datum: u32) -> impl Iterator<Item = Self> {
        let start = format!("{datum}\t");
        SHIFTS.lines().filter(move |line| line.starts_with(&start)).map(Cells::of).filter_map(Self::read)
    }
}

fn unit(code: u32, kind: &str) -> Option<f64> {
    let mut cells = Cells::with_code(UNITS, code)?;
    cells.text()?;
    (cells.text()? == kind).then(|| cells.number())?
}

/// The size of a unit of length, in metres.
pub(super) fn length_unit(code: u32) -> Option<f64> {
    unit(code, "length")
}

/// The size of a unit of angle, in radians.
pub(super) fn angle_unit(code: u32) -> Option<f64> {
    unit(code, "angle")
}

#[cfg(test)]
mod tests {
    use super::*;

    fn rows(table: &'static str) -> impl Iterator<Item = Cells> {
        table.lines().skip(1).map(Cells::of)
    }

    #[test]
    fn every_row_is_read_and_names_only_rows_that_exist() {
        let datums: Vec<u32> = rows(DATUMS).map(|row| ListedDatum::read(row).unwrap().code).collect();
        for system in rows(SYSTEMS).map(|row| ListedSystem::read(row).unwrap()) {
            assert!(datums.contains(&system.datum) && system.unit > 0.0, "{}", system.code);
        }
        for shift in rows(SHIFTS).map(|row| ListedShift::read(row).unwrap()) {
            assert!(datums.contains(&shift.from) && datums.contains(&shift.to), "{}", shift.operations);
        }
        for mut row in rows(COMPOUNDS) {
            let parts = Compound::of(row.number().unwrap()).unwrap();
            assert!(ListedHeights::of(parts.heights).is_some(), "{}", parts.heights);
        }
    }

    #[test]
    fn an_area_reaches_across_the_date_line() {
        let area =
            Area { longitudes: Interval { low: 170.0, high: 190.0 }, latitudes: Interval { low: -20.0, high: -10.0 } };
        let distances = [175.0, -175.0, 185.0, -168.0, 167.0].map(|east| area.distance_to(Xy::new(east, -15.0)));
        assert_eq!(distances, [0.0, 0.0, 0.0, 2.0, 3.0]);
    }
}
