//! What a survey is made for: contours, grids, volumes, sections, and models for printers and viewers.

#[path = "../common/mod.rs"]
mod common;

mod contours;
#[cfg(feature = "formats")]
mod grids;
mod lines;
#[cfg(feature = "formats")]
mod models;
mod thinning;
mod tiles;
mod volumes;
