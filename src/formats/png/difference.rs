//! What is special to a map of a difference: its extent, its diverging colours and legend, and its outline.

use super::canvas::{Canvas, Colour};
use super::layout::{COLOUR_BAR_WIDTH, MIN_MAP_SIDE, draw_tick};
use super::palette::{INK, ramp_colour};
use crate::base::round_numbers::round_below;
use crate::base::wording::coordinate;
use crate::base::{Cause, Warning, parallel};
use crate::crs::Unit;
use crate::formats::entry::WriteRequest;
use crate::geometry::{Bounds, Point, Xy, rounding};
use crate::measure::ReferenceSurface;
use crate::surface::{Sample, Surface};

/// From ColorBrewer's RdBu, whose sides stay apart in every kind of colour blindness. Zero is grey, not the
/// paper's white.
const DIVERGING_RAMP: [Colour; 7] = [
    [33.0, 102.0, 172.0],
    [67.0, 147.0, 195.0],
    [146.0, 197.0, 222.0],
    [238.0, 238.0, 238.0],
    [244.0, 165.0, 130.0],
    [214.0, 96.0, 77.0],
    [178.0, 24.0, 43.0],
];

/// Beside suspects, the colours span this share of the pixels, so that a spike does not bleach the rest.
const SPANNED_SHARE: f64 = 0.99;

/// A surface's height above its reference.
#[derive(Clone, Copy)]
pub(super) struct Difference<'a> {
    pub request: &'a WriteRequest<'a>,
    pub reference: &'a ReferenceSurface<'a>,
}

impl Difference<'_> {
    fn surfaces(&self) -> impl Iterator<Item = &Surface> {
        std::iter::once(self.request.surface).chain(self.reference.surface())
    }

    /// The unit, chosen as in the figures of a volume.
    pub fn unit(&self) -> Unit {
        self.surfaces().find_map(Surface::unit).or(self.request.options.units).unwrap_or_default()
    }

    /// The box that both cover, or the surface's own if there is none.
    pub fn bounds(&self) -> Bounds {
        let own = self.request.surface.bounds;
        let common = self.surfaces().fold(own, |Bounds { min, max }, other| Bounds {
            min: Point::new(min.x.max(other.bounds.min.x), min.y.max(other.bounds.min.y), min.z),
            max: Point::new(max.x.min(other.bounds.max.x), max.y.min(other.bounds.max.y), max.z),
        });
        if common.min.x < common.max.x && common.min.y < common.max.y { common } else { own }
    }

    pub fn sample(&self, place: Xy) -> Option<Sample> {
        self.reference.subtract_from(self.request.surface.sample(place)?, place)
    }

    pub fn sample_all(&self, places: &[Xy]) -> Vec<Option<Sample>> {
        // Each builds its index on first use, and every thread would build one of its own.
        for surface in self.surfaces() {
            surface.locator();
        }
        parallel::map(places.len(), |n| self.sample(places[n]))
    }

    /// The suspects of either surface that are on the map.
    pub fn suspects(&self) -> Vec<&Point> {
        let all = self.surfaces().flat_map(|surface| &surface.metadata.suspects);
        all.filter(|suspect| self.sample(suspect.xy()).is_some()).collect()
    }

    /// Colours that span the differences. If those are only rounding, they span one unit.
    pub fn scale(&self, samples: &[Option<Sample>]) -> DivergingScale {
        let mut sizes: Vec<f64> = samples.iter().flatten().map(|sample| sample.z.abs()).collect();
        let largest = sizes.iter().copied().fold(0.0, f64::max);
        let usual = (!sizes.is_empty() && !self.suspects().is_empty()).then(|| {
            let rank = (sizes.len() as f64 * SPANNED_SHARE) as usize;
            *sizes.select_nth_unstable_by(rank, f64::total_cmp).1
        });
        let noise = rounding::LEVEL_SHARE * self.request.surface.bounds.height_magnitude();
        let limit = usual.into_iter().chain([largest]).find(|&limit| limit > noise).unwrap_or(1.0);
        DivergingScale { limit, is_exceeded: largest > limit }
    }

    pub fn empty_map_warning(&self, samples: &[Option<Sample>]) -> Option<Warning> {
        let sentence = "it is empty: the surfaces overlap nowhere, or by less than a pixel";
        samples.iter().all(Option::is_none).then(|| Warning::in_file(&self.request.name, Cause::NoArea, sentence))
    }
}

/// Colours with zero in the middle, so that equal strengths mean equal distances on either side.
pub(super) struct DivergingScale {
    /// The difference that has the strongest colour.
    pub limit: f64,
    /// Whether some are larger.
    is_exceeded: bool,
}

impl DivergingScale {
    pub fn colour(&self, difference: f64) -> Colour {
        ramp_colour(&DIVERGING_RAMP, 0.5 + 0.5 * difference / self.limit)
    }

    pub fn draw_legend(&self, canvas: &mut Canvas, corner: Xy, unit: &str) {
        let half_length = (MIN_MAP_SIDE - 140.0) / 2.0;
        let zero = corner + Xy::new(0.0, 72.0 + half_length);
        canvas.text(corner + Xy::new(0.0, 8.0), &format!("difference{unit}"), INK);
        for y in -half_length as i64..=half_length as i64 {
            let colour = self.colour(self.limit * y as f64 / half_length);
            for x in 0..COLOUR_BAR_WIDTH as i64 {
                canvas.blend_pixel(zero.x as i64 + x, zero.y as i64 - y, colour, 1.0);
            }
        }
        canvas.text(zero - Xy::new(0.0, half_length + 22.0), "above the reference", self.colour(self.limit));
        canvas.text(zero + Xy::new(0.0, half_length + 22.0), "below the reference", self.colour(-self.limit));
        if self.is_exceeded {
            canvas.text(zero + Xy::new(0.0, half_length + 50.0), "(extremes exceed it)", INK);
        }
        let step = round_below(self.limit / 2.0);
        let count = (self.limit / step + rounding::DECIMAL_SLACK) as i32;
        for n in -count..=count {
            let value = f64::from(n) * step;
            let tick = zero + Xy::new(COLOUR_BAR_WIDTH, -half_length * value / self.limit);
            let sign = if n > 0 { "+" } else { "" };
            draw_tick(canvas, tick, &format!("{sign}{}", coordinate(value)));
        }
    }
}

/// Inks the pixels at the edge of the area that both cover. There is one sample for each pixel.
pub(super) fn draw_outline(canvas: &mut Canvas, samples: &[Option<Sample>]) {
    let width = canvas.width;
    let is_outside = |n: usize| samples.get(n).is_none_or(Option::is_none);
    for n in (0..samples.len()).filter(|&n| !is_outside(n)) {
        if [n.wrapping_sub(1), n + 1, n.wrapping_sub(width), n + width].into_iter().any(is_outside) {
            canvas.blend_pixel((n % width) as i64, (n / width) as i64, INK, 0.8);
        }
    }
}
