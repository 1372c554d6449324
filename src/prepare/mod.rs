//! Tables → [`Points`]: brought to one unit and reference system, sorted, merged, and screened for blunders.

mod frame;
mod guides;
mod merge;
mod plausibility;
mod points;
mod screen;
mod spikes;

pub(crate) use frame::to_one_frame;
pub use points::{InputSummary, Points};
pub(crate) use screen::Spike;
