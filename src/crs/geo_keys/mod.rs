//! Reference systems as GeoTIFF keys, which LAS files use too.

mod directory;
mod ids;
mod read;
mod user_defined;
mod write;

pub(crate) use write::GeoKeys;
