//! Units, reference systems and datums, and how files state them: as EPSG codes, well-known text or GeoTIFF keys.

mod conversion;
mod datum_shift;
mod declared;
mod geo_keys;
mod georeferencing;
pub(crate) mod registry;
mod system;
mod units;
mod wkt;

pub(crate) use conversion::{Conversion, Converter, CoordinateFrame, units_are_alike};
pub(crate) use declared::DeclaredCrs;
pub(crate) use geo_keys::GeoKeys;
pub(crate) use georeferencing::Georeferencing;
pub use system::Crs;
pub(crate) use system::{System, SystemKind, could_be_degrees};
pub use units::Unit;
pub(crate) use wkt::projected_wkt;
