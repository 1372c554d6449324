//! Blocks and their inserts.
//!
//! `load` reads each block once, with a `summary` of what it holds, and `explode` puts its entities wherever it is
//! inserted. When points are wanted, `symbol` tells the blocks that mark a point from those that hold a drawing, and
//! the `attributes` of an insert may give that point its height.

mod attributes;
mod explode;
mod load;
mod summary;
mod symbol;

pub(super) use attributes::{Attribute, HeightSource};
pub(super) use explode::{WorldData, WorldEntity, explode};
pub(super) use load::{Insert, load_model_space};
pub(super) use symbol::SymbolCriteria;
