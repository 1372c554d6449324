//! Points that look like blunders: what is said of them, and the search for far strays.

use crate::base::wording::brief;
use crate::base::{Cause, Location, Warning, message, parallel};
use crate::geometry::{Point, Xy};
use std::fmt;

/// Sorted by their distance from the middle, the strays come after a jump by this factor.
pub(crate) const JUMP: f64 = 5.0;
/// Each of so many suspects gets a warning of its own.
const MOST_NAMED: usize = 10;

/// Why a point looks like a blunder. It displays as `spike` or `stray`.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum SuspectKind {
    /// It lies far above or below its neighbours, alone or in a group of up to ten.
    Spike,
    /// It lies far from the rest in plan.
    Stray,
}

impl fmt::Display for SuspectKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(["spike", "stray"][*self as usize])
    }
}

/// A point that looks like a blunder.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Suspect {
    /// Why.
    pub kind: SuspectKind,
    /// The point.
    pub point: Point,
    /// Where it was read.
    pub location: Location,
    /// How far a spike is above its neighbours (negative: below them), or a stray from the middle of the data.
    pub off_by: f64,
    /// Whether it was left out.
    pub is_dropped: bool,
}

/// One warning for each of the first suspects. The last says what became of all.
pub(crate) fn warnings(suspects: &[Suspect]) -> Vec<Warning> {
    let cause = || Cause::Suspects { count: suspects.len() };
    let fate = |them: &str| match suspects[0].is_dropped {
        true => message!("left out by --outliers drop").to_owned(),
        false => message!("used; --outliers drop leaves {} out, and --outliers keep accepts {}", them, them),
    };
    let named = |Suspect { kind, point, location, off_by, .. }: &Suspect| {
        let whence = match kind {
            SuspectKind::Stray => "from the middle of the other points",
            SuspectKind::Spike if *off_by > 0.0 => "above its neighbours",
            SuspectKind::Spike => "below its neighbours",
        };
        let end = if suspects.len() == 1 { message!(". It is {}", fate("it")) } else { String::new().into() };
        let sentence = message!("{} looks like a blunder, {} {}{}", point, brief(off_by.abs()), whence, end);
        Warning::at(location.clone(), cause(), sentence)
    };
    let closing = match suspects.len() {
        0 | 1 => None,
        count @ ..=MOST_NAMED => Some(message!("these {} points are {}", count, fate("them"))),
        count => Some(message!("{} such points, which --report lists, are {}", count, fate("them"))),
    };
    suspects.iter().take(MOST_NAMED).map(named).chain(closing.map(|sentence| Warning::new(cause(), sentence))).collect()
}

/// A far row.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Stray {
    pub row: usize,
    /// From the middle of the data.
    pub distance: f64,
}

/// How some places lie around their median.
struct Spread {
    middle: Xy,
    /// Of a sample, ascending.
    distances: Vec<f64>,
}

impl Spread {
    /// Of the places that are wanted. The sample is drawn by their coordinates, so the order of the rows plays no part.
    fn of(points: &[Point], is_wanted: impl Fn(Xy) -> bool + Sync) -> Option<Self> {
        let chance = u64::MAX / (1 + points.len() as u64 / 20_000);
        let hash = |p: Point| {
            let mixed = p.array().into_iter().fold(0u64, |hash, value| {
                (hash.rotate_left(29) ^ value.to_bits() ^ value.to_bits() >> 32).wrapping_mul(0x9e37_79b9_7f4a_7c15)
            });
            (mixed ^ mixed >> 31).wrapping_mul(0xbf58_476d_1ce4_e5b9)
        };
        let sample = parallel::filter_map(points.len(), |n| {
            Some(points[n].xy()).filter(|&place| hash(points[n]) <= chance && is_wanted(place))
        });
        let median = |axis: fn(&Xy) -> f64| {
            *sample.iter().map(axis).collect::<Vec<_>>().select_nth_unstable_by(sample.len() / 2, f64::total_cmp).1
        };
        let middle = (sample.len() >= 3).then(|| Xy::new(median(|p| p.x), median(|p| p.y)))?;
        let mut distances: Vec<f64> = sample.iter().map(|&place| (place - middle).length()).collect();
        distances.sort_unstable_by(f64::total_cmp);
        Some(Self { middle, distances })
    }

    /// The distance within which this share of the places lie.
    fn radius(&self, share: f64) -> f64 {
        self.distances[(share * self.distances.len() as f64) as usize]
    }
}

/// Whether there are rows at exactly 0,0 that are far from the rest. A receiver without a fix writes such.
pub(crate) fn has_rows_without_position(points: &[Point]) -> bool {
    points.iter().any(|point| point.xy() == Xy::ZERO)
        && Spread::of(points, |place| place != Xy::ZERO)
            .is_some_and(|spread| spread.middle.length() > JUMP * spread.radius(0.95))
}

/// The rows of a far group that holds at most 1/20 of all, or lies at one place. The furthest come first.
pub(crate) fn strays(points: &[Point]) -> Vec<Stray> {
    let Some(spread) = Spread::of(points, |_| true) else { return Vec::new() };
    let (reach, distance) = (JUMP * spread.radius(0.5), |row: usize| (points[row].xy() - spread.middle).length());
    let mut far = parallel::filter_map(points.len(), |row| {
        Some(Stray { row, distance: distance(row) }).filter(|s| s.distance > reach)
    });
    if far.is_empty() {
        return far;
    }
    far.sort_by(|a, b| b.distance.total_cmp(&a.distance));
    let near = (0..points.len()).map(distance).filter(|&distance| distance <= reach).fold(0.0, f64::max);
    let at_one_place = far.iter().take_while(|stray| points[stray.row].xy() == points[far[0].row].xy()).count();
    // Fewer than four other points are no body of data to stray from.
    let most = at_one_place.max(points.len() / 20).min(far.len()).min(points.len().saturating_sub(4));
    let is_after_jump = |&count: &usize| {
        let before = far.get(count).map_or(near, |next| next.distance);
        before > 0.0 && far[count - 1].distance > JUMP * before
    };
    far.truncate((1..=most).rev().find(is_after_jump).unwrap_or(0));
    far
}
