//! What is special to a map of a difference: its extent, its two-sided colours and legend, and its outline.

use super::canvas::{Canvas, Colour};
use super::{INK, LEAST, colour_on, round_step};
use crate::base::wording::coordinate;
use crate::base::{Cause, Warning, parallel};
use crate::crs::Unit;
use crate::formats::entry::Order;
use crate::geometry::{Bounds, Point, Xy, rounding};
use crate::measure::Floor;
use crate::surface::{Sample, Surface};

/// From ColorBrewer's RdBu, whose sides stay apart in every kind of colour blindness. Zero is grey, not the paper's white.
const COLOURS: [Colour; 7] = [
    [33.0, 102.0, 172.0],
    [67.0, 147.0, 195.0],
    [146.0, 197.0, 222.0],
    [238.0, 238.0, 238.0],
    [244.0, 165.0, 130.0],
    [214.0, 96.0, 77.0],
    [178.0, 24.0, 43.0],
];

/// Beside suspects, the colours span this share of the pixels, so that a spike does not bleach the rest.
const USUAL_SHARE: f64 = 0.99;

/// A surface's height above its reference.
#[derive(Clone, Copy)]
pub(super) struct Difference<'a> {
    pub order: &'a Order<'a>,
    pub floor: &'a Floor<'a>,
}

impl Difference<'_> {
    fn surfaces(&self) -> impl Iterator<Item = &Surface> {
        let second: Option<&Surface> = if let Floor::Surface(other) = self.floor { Some(other) } else { None };
        std::iter::once(self.order.surface).chain(second)
    }

    /// As in the figures of a volume.
    pub fn unit(&self) -> Unit {
        self.surfaces().find_map(Surface::unit).or(self.order.options.units).unwrap_or_default()
    }

    /// The box that both cover, or the surface's own if there is none.
    pub fn bounds(&self) -> Bounds {
        let own = self.order.surface.bounds;
        let common = self.surfaces().fold(own, |Bounds { min, max }, other| Bounds {
            min: Point::new(min.x.max(other.bounds.min.x), min.y.max(other.bounds.min.y), min.z),
            max: Point::new(max.x.min(other.bounds.max.x), max.y.min(other.bounds.max.y), max.z),
        });
        if common.min.x < common.max.x && common.min.y < common.max.y { common } else { own }
    }

    pub fn sample(&self, place: Xy) -> Option<Sample> {
        self.floor.taken_from(self.order.surface.sample(place)?, place)
    }

    pub fn sample_all(&self, places: &[Xy]) -> Vec<Option<Sample>> {
        // Each builds its index on first use, and every thread would build one of its own.
        self.surfaces().for_each(|surface| _ = surface.locator());
        parallel::map(places.len(), |n| self.sample(places[n]))
    }

    /// Those of either surface that are on the map.
    pub fn suspects(&self) -> Vec<&Point> {
        let all = self.surfaces().flat_map(|surface| &surface.provenance.suspects);
        all.filter(|suspect| self.sample(suspect.xy()).is_some()).collect()
    }

    pub fn scale(&self, samples: &[Option<Sample>]) -> Scale {
        let mut sizes: Vec<f64> = samples.iter().flatten().map(|sample| sample.z.abs()).collect();
        let largest = sizes.iter().copied().fold(0.0, f64::max);
        let usual = (!sizes.is_empty() && !self.suspects().is_empty()).then(|| {
            let rank = (sizes.len() as f64 * USUAL_SHARE) as usize;
            *sizes.select_nth_unstable_by(rank, f64::total_cmp).1
        });
        let noise = rounding::LEVEL_SHARE * self.order.surface.bounds.height_magnitude();
        let reach = usual.into_iter().chain([largest]).find(|&reach| reach > noise).unwrap_or(1.0);
        Scale { reach, is_exceeded: largest > reach }
    }

    /// If the map is empty.
    pub fn warning(&self, samples: &[Option<Sample>]) -> Option<Warning> {
        let sentence = "it is empty: the surfaces overlap nowhere, or by less than a pixel";
        samples.iter().all(Option::is_none).then(|| Warning::in_file(&self.order.name, Cause::NoArea, sentence))
    }
}

/// Colours with zero in the middle, so that equal strengths mean equal distances on either side.
pub(super) struct Scale {
    /// The difference that has the strongest colour.
    pub reach: f64,
    /// Whether some are larger.
    is_exceeded: bool,
}

impl Scale {
    pub fn colour(&self, difference: f64) -> Colour {
        colour_on(&COLOURS, 0.5 + 0.5 * difference / self.reach)
    }

    pub fn draw_legend(&self, canvas: &mut Canvas, corner: Xy, unit: &str) {
        let half = (LEAST - 140.0) / 2.0;
        let zero = corner + Xy::new(0.0, 72.0 + half);
        canvas.text(corner + Xy::new(0.0, 8.0), &format!("difference{unit}"), INK);
        for (x, y) in (0..22).flat_map(|x| (-half as i64..=half as i64).map(move |y| (x, y))) {
            canvas.tint(zero.x as i64 + x, zero.y as i64 - y, self.colour(self.reach * y as f64 / half), 1.0);
        }
        canvas.text(zero - Xy::new(0.0, half + 22.0), "above the reference", self.colour(self.reach));
        canvas.text(zero + Xy::new(0.0, half + 22.0), "below the reference", self.colour(-self.reach));
        if self.is_exceeded {
            canvas.text(zero + Xy::new(0.0, half + 50.0), "(extremes exceed it)", INK);
        }
        let step = round_step(self.reach / 2.0);
        let count = (self.reach / step + rounding::DECIMAL_SLACK) as i32;
        for n in -count..=count {
            let value = f64::from(n) * step;
            let tick = zero + Xy::new(22.0, -half * value / self.reach);
            let sign = if n > 0 { "+" } else { "" };
            canvas.line([tick, tick + Xy::new(5.0, 0.0)], 1.0, INK);
            canvas.text(tick + Xy::new(10.0, 0.0), &format!("{sign}{}", coordinate(value)), INK);
        }
    }
}

/// Inks the pixels at the edge of the area that both cover. There is one sample for each pixel.
pub(super) fn draw_outline(canvas: &mut Canvas, samples: &[Option<Sample>]) {
    let width = canvas.width;
    let is_outside = |n: usize| samples.get(n).is_none_or(Option::is_none);
    for n in (0..samples.len()).filter(|&n| !is_outside(n)) {
        if [n.wrapping_sub(1), n + 1, n.wrapping_sub(width), n + width].into_iter().any(is_outside) {
            canvas.tint((n % width) as i64, (n / width) as i64, INK, 0.8);
        }
    }
}
