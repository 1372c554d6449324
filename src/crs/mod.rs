//! Units, reference systems and datums, and how files state them: as EPSG codes, well-known text or GeoTIFF keys.

mod conversion;
mod declared;
mod geo_keys;
mod geo_projection;
mod reference;
pub(crate) mod registry;
mod shift;
mod system;
mod units;
mod wkt;
mod wkt_tree;
mod wkt_writer;

pub(crate) use conversion::{Conversion, Converter, Frame, are_alike};
pub(crate) use declared::Declared;
pub(crate) use geo_keys::GeoKeys;
pub(crate) use reference::Reference;
pub use system::Crs;
pub(crate) use system::{System, SystemKind, could_be_degrees};
pub use units::Unit;
pub(crate) use wkt_writer::spelt_out;
