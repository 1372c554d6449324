//! The heights at which contours are traced.

use super::{Contour, ContourOptions};
use crate::base::round_numbers::round_below;
use crate::base::wording::{brief, coordinate};
use crate::base::{Cause, Failure, Message, Result, Setting, Warning, message, refusal};
use crate::geometry::{Interval, rounding};
use crate::surface::Surface;

const MAX_LEVELS: f64 = 100_000.0;
/// The default interval goes by the usual heights, but gives no more than about this many levels up a spike.
const MAX_DEFAULT_LEVELS: f64 = 500.0;
/// Further from the offset than this many intervals, a level would have too few digits left.
const MAX_INTERVALS_FROM_OFFSET: f64 = 1e12;
const MAJOR_EVERY: usize = 5;

pub(super) struct Levels {
    /// Ascending, and no two alike.
    pub heights: Vec<f64>,
    /// The distance between the levels, unless they were listed.
    pub interval: Option<f64>,
    /// The distance between levels that the default tolerance goes by.
    pub spacing: f64,
    /// How many levels the first is above a major one.
    phase: usize,
    /// The surface's heights.
    range: Interval,
    /// For a tile, the heights of its whole cloud. A level among them may have its line in another tile.
    cloud_range: Interval,
}

/// A round number that gives 10 to 25 levels over the usual heights. All tiles of a cloud get the same.
fn default_interval(surface: &Surface, range: Interval) -> f64 {
    let usual = if surface.metadata.suspects.is_empty() { range } else { surface.site_stats().usual_heights };
    let site = surface.site_stats();
    let (range, usual) = if site.is_tile { (site.bounds.heights(), site.usual_heights) } else { (range, usual) };
    let is_level = range.length() <= rounding::LEVEL_SHARE * range.magnitude().max(site.bounds.plan_extent());
    if is_level {
        return 1.0;
    }
    let limit = (usual.length() / 10.0).max(range.length() / MAX_DEFAULT_LEVELS);
    // A limit that falls short of a round number only by rounding still gets that number.
    round_below(limit * (1.0 + rounding::DECIMAL_SLACK))
}

/// The digits after the point in the shortest way to write a number.
fn decimals(value: f64) -> usize {
    value.to_string().split_once('.').map_or(0, |(_, digits)| digits.len())
}

fn check_level_count(subject: Message, count: f64, remedy: Message) -> Result<()> {
    if count <= MAX_LEVELS {
        return Ok(());
    }
    Err(refusal::AbsurdCount { subject, count, rounded_from: 1e7, noun: "levels", limit: MAX_LEVELS as u64, remedy }
        .failure())
}

impl Levels {
    pub fn choose(surface: &Surface, options: &ContourOptions) -> Result<Self> {
        let range = surface.heights();
        let interval = options.interval.unwrap_or_else(|| default_interval(surface, range));
        let site = surface.site_stats();
        let cloud_range = if site.is_tile { site.bounds.heights() } else { Interval::EMPTY };
        let Some(listed) = &options.levels else {
            let regular =
                Self::regular(range, rounding::solved_height_error(&surface.bounds), interval, options.offset)?;
            return Ok(Self { cloud_range, ..regular });
        };
        // Adding zero takes the sign from a negative zero.
        let mut heights: Vec<f64> = listed.iter().map(|level| level + 0.0).collect();
        heights.sort_by(f64::total_cmp);
        heights.dedup();
        check_level_count(Setting::Levels.into(), heights.len() as f64, "list fewer".into())?;
        let levels = Self { heights, interval: None, spacing: interval, phase: 0, range, cloud_range };
        Ok(Self { spacing: interval.min(levels.min_spacing()), ..levels })
    }

    /// The offset plus the multiples of the interval, within a range whose top is known only to within `noise`.
    fn regular(range: Interval, noise: f64, interval: f64, offset: f64) -> Result<Self> {
        let setting = message!("--interval {}", brief(interval));
        check_level_count(setting.clone(), (range.length() / interval).floor(), message!("raise --interval"))?;
        let top = range.high + noise.min(interval / 2.0);
        let first = ((range.low - offset) / interval).ceil();
        let last = ((top - offset) / interval).floor();
        if first.abs().max(last.abs()) > MAX_INTERVALS_FROM_OFFSET {
            return Err(Failure::options(message!(
                "the surface is too many steps of {} from --offset {} to count them; bring the offset nearer",
                setting,
                brief(offset)
            )));
        }
        // Rounding to the given decimals makes three steps of 0.1 into 0.3, and not 0.30000000000000004.
        let digits = decimals(interval).max(decimals(offset));
        let level = |k: i64| {
            let height = offset + k as f64 * interval;
            format!("{height:.digits$}").parse().unwrap_or(height) + 0.0
        };
        let mut heights: Vec<f64> = (first as i64..=last as i64).map(level).collect();
        heights.dedup();
        let phase = first.rem_euclid(MAJOR_EVERY as f64) as usize;
        Ok(Self { heights, interval: Some(interval), spacing: interval, phase, range, cloud_range: Interval::EMPTY })
    }

    pub fn is_major(&self, index: usize) -> bool {
        (self.phase + index).is_multiple_of(MAJOR_EVERY)
    }

    /// The least distance between two levels. It is infinite for a single level.
    pub fn min_spacing(&self) -> f64 {
        self.heights.array_windows().map(|[low, high]| high - low).fold(f64::INFINITY, f64::min)
    }

    /// A warning, if listed levels have no line, or there is none at all. The lines are sorted by their levels.
    pub fn missing_lines_warning(&self, lines: &[Contour]) -> Option<Warning> {
        const MAX_NAMED: usize = 5;
        // The range is only known to a small share of its size.
        let digits = (3.0 - self.range.length().log10()).clamp(0.0, 9.0) as usize;
        let [low, high] =
            [self.range.low, self.range.high].map(|z| coordinate(format!("{z:.digits$}").parse().unwrap_or(z) + 0.0));
        let heights = format!("the surface's heights run from {low} to {high}");
        if let Some(interval) = self.interval {
            let sentence = if low == high {
                message!("there are no contours: the surface is level, at {}", low)
            } else {
                message!("there are no contours at --interval {}: {}; lower it", brief(interval), heights)
            };
            return (lines.is_empty() && self.cloud_range.length() < interval)
                .then(|| Warning::new(Cause::Shape, sentence));
        }
        let has_none = |level: &&f64| lines.binary_search_by(|line| line.level.total_cmp(level)).is_err();
        let missing: Vec<&f64> =
            self.heights.iter().filter(has_none).filter(|&&z| !self.cloud_range.contains(Interval::of([z]))).collect();
        let mut names = missing.iter().take(MAX_NAMED).map(ToString::to_string).collect::<Vec<_>>().join(", ");
        if missing.len() > MAX_NAMED {
            names += &format!(" and {} more", missing.len() - MAX_NAMED);
        }
        let sentence = message!("of --levels there is no contour at {}: {}", names, heights);
        (!missing.is_empty()).then(|| Warning::new(Cause::LeftOut { count: missing.len() as u64 }, sentence))
    }
}
