//! The heights at which contours are traced.

use super::{Contour, ContourOptions};
use crate::base::wording::{brief, coordinate};
use crate::base::{Cause, Failure, Message, Result, Setting, Warning, message, refusal};
use crate::geometry::{Interval, rounding};
use crate::surface::Surface;

const MOST_LEVELS: f64 = 100_000.0;
/// The default interval goes by the usual heights, but gives no more than about this many levels up a spike.
const MOST_BY_DEFAULT: f64 = 500.0;
/// Further from the offset than this many intervals, a level would have too few digits left.
const MOST_INTERVALS: f64 = 1e12;
const MAJOR_EVERY: usize = 5;

pub(super) struct Levels {
    /// Ascending, and no two alike.
    pub heights: Vec<f64>,
    /// Unless they were listed.
    pub interval: Option<f64>,
    /// The distance between levels that the default tolerance goes by.
    pub spacing: f64,
    /// How many levels the first is above a major one.
    phase: usize,
    /// The surface's heights.
    range: Interval,
    /// For a tile, those of its cloud.
    elsewhere: Interval,
}

/// The largest of 1, 2 and 5 times a power of ten that is not above `most`.
fn round_below(most: f64) -> f64 {
    let most = most * (1.0 + rounding::DECIMAL_SLACK);
    let power = most.log10().floor();
    let digit = [5, 2].into_iter().find(|&digit| f64::from(digit) * 10f64.powf(power) <= most).unwrap_or(1);
    format!("{digit}e{power}").parse().unwrap_or(most)
}

fn default_interval(surface: &Surface, range: Interval) -> f64 {
    let usual = if surface.provenance.suspects.is_empty() { range } else { surface.usual_heights() };
    let (range, usual) = surface.cloud().map_or((range, usual), |cloud| (cloud.bounds.heights(), cloud.usual_heights));
    let is_level = range.size() <= rounding::LEVEL_SHARE * range.magnitude().max(surface.site().plan_extent());
    if is_level { 1.0 } else { round_below((usual.size() / 10.0).max(range.size() / MOST_BY_DEFAULT)) }
}

/// The digits after the point in the shortest way to write a number.
fn decimals(value: f64) -> usize {
    value.to_string().split_once('.').map_or(0, |(_, digits)| digits.len())
}

fn refuse_many(subject: Message, count: f64, remedy: Message) -> Result<()> {
    if count <= MOST_LEVELS {
        return Ok(());
    }
    Err(refusal::AbsurdCount { subject, count, rounded_from: 1e7, noun: "levels", limit: MOST_LEVELS as u64, remedy }
        .failure())
}

impl Levels {
    pub fn choose(surface: &Surface, options: &ContourOptions) -> Result<Self> {
        let range = surface.heights();
        let interval = options.interval.unwrap_or_else(|| default_interval(surface, range));
        let elsewhere = surface.cloud().map_or(Interval::EMPTY, |cloud| cloud.bounds.heights());
        let Some(listed) = &options.levels else {
            let regular = Self::regular(range, rounding::solved_height(&surface.bounds), interval, options.offset)?;
            return Ok(Self { elsewhere, ..regular });
        };
        // Adding zero takes the sign from a negative zero.
        let mut heights: Vec<f64> = listed.iter().map(|level| level + 0.0).collect();
        heights.sort_by(f64::total_cmp);
        heights.dedup();
        refuse_many(Setting::Levels.into(), heights.len() as f64, "list fewer".into())?;
        let levels = Self { heights, interval: None, spacing: interval, phase: 0, range, elsewhere };
        Ok(Self { spacing: interval.min(levels.least_gap()), ..levels })
    }

    fn regular(range: Interval, noise: f64, interval: f64, offset: f64) -> Result<Self> {
        let setting = message!("--interval {}", brief(interval));
        refuse_many(setting.clone(), (range.size() / interval).floor(), message!("raise --interval"))?;
        let top = range.high + noise.min(interval / 2.0);
        let (first, last) = (((range.low - offset) / interval).ceil(), ((top - offset) / interval).floor());
        if first.abs().max(last.abs()) > MOST_INTERVALS {
            return Err(Failure::options(message!(
                "the surface is too many steps of {} from --offset {} to count them; bring the offset nearer",
                setting,
                brief(offset)
            )));
        }
        // Three steps of 0.1 are 0.3.
        let digits = decimals(interval).max(decimals(offset));
        let level = |k: i64| {
            let height = offset + k as f64 * interval;
            format!("{height:.digits$}").parse().unwrap_or(height) + 0.0
        };
        let mut heights: Vec<f64> = (first as i64..=last as i64).map(level).collect();
        heights.dedup();
        let phase = first.rem_euclid(MAJOR_EVERY as f64) as usize;
        Ok(Self { heights, interval: Some(interval), spacing: interval, phase, range, elsewhere: Interval::EMPTY })
    }

    pub fn is_major(&self, index: usize) -> bool {
        (self.phase + index).is_multiple_of(MAJOR_EVERY)
    }

    /// Between two neighbours. It is infinite for a single level.
    pub fn least_gap(&self) -> f64 {
        self.heights.array_windows().map(|[low, high]| high - low).fold(f64::INFINITY, f64::min)
    }

    /// A warning, if listed levels have no line, or there is none at all. The lines are sorted by their levels.
    pub fn unmet(&self, lines: &[Contour]) -> Option<Warning> {
        const MOST_NAMED: usize = 5;
        // The range is only known to a small share of its size.
        let digits = (3.0 - self.range.size().log10()).clamp(0.0, 9.0) as usize;
        let [low, high] =
            [self.range.low, self.range.high].map(|z| coordinate(format!("{z:.digits$}").parse().unwrap_or(z) + 0.0));
        let heights = format!("the surface's heights run from {low} to {high}");
        if let Some(interval) = self.interval {
            let sentence = match low == high {
                true => message!("there are no contours: the surface is level, at {}", low),
                false => message!("there are no contours at --interval {}: {}; lower it", brief(interval), heights),
            };
            return (lines.is_empty() && self.elsewhere.size() < interval)
                .then(|| Warning::new(Cause::Shape, sentence));
        }
        let has_none = |level: &&f64| lines.binary_search_by(|line| line.level.total_cmp(level)).is_err();
        let unmet: Vec<&f64> =
            self.heights.iter().filter(has_none).filter(|&&z| !self.elsewhere.contains(Interval::of([z]))).collect();
        let mut names = unmet.iter().take(MOST_NAMED).map(ToString::to_string).collect::<Vec<_>>().join(", ");
        if unmet.len() > MOST_NAMED {
            names += &format!(" and {} more", unmet.len() - MOST_NAMED);
        }
        let sentence = message!("of --levels there is no contour at {}: {}", names, heights);
        (!unmet.is_empty()).then(|| Warning::new(Cause::LeftOut { count: unmet.len() as u64 }, sentence))
    }
}
