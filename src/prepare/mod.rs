//! Tables → [`Points`]: brought to one unit and reference system, sorted, merged, and screened for blunders.

mod densify;
mod frame;
mod merge;
mod outliers;
mod plausibility;
mod points;
mod site_stats;

pub(crate) use frame::convert_to_common_frame;
pub use points::{InputSummary, Points};
pub(crate) use site_stats::SiteStats;
