//! Reference systems in well-known text.

mod read;
mod tree;
mod write;

pub(crate) use write::projected_wkt;
