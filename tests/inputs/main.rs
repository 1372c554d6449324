//! The files that people already have. Every sample here is synthetic, and made by the test that reads it.
#![cfg(feature = "formats")]

#[path = "../common/mod.rs"]
mod common;

mod books;
mod choosing;
mod gis;
mod grids;
mod meshes;
#[cfg(feature = "cli")]
mod systems;
mod xml;
