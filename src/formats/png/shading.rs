//! The colour of each pixel on the surface, and the legend that explains it.

use super::canvas::{Canvas, Colour, blend};
use super::difference::DivergingScale;
use super::layout::{COLOUR_BAR_WIDTH, MAP_SIZE, MIN_MAP_SIDE, draw_tick};
use super::palette::{CONTOUR, HEIGHT_RAMP, INK, ramp_colour};
use crate::base::round_numbers::round_below;
use crate::base::wording::coordinate;
use crate::geometry::{Interval, Xy, rounding};
use crate::surface::{Sample, Surface};

/// How the heights are shown.
pub(super) struct Shading {
    /// The range that the colours span.
    pub heights: Interval,
    /// The distance between contours.
    pub contour_interval: f64,
    /// The factor on slopes that gives the shading a good contrast.
    exaggeration: f64,
    /// The size of a pixel on the ground.
    pub pixel_size: f64,
    /// The colours, if the heights are differences.
    diverging: Option<DivergingScale>,
}

impl Shading {
    pub fn new(samples: &[Option<Sample>], surface: &Surface, pixel_size: f64) -> Self {
        let seen = Interval::of(samples.iter().flatten().map(|sample| sample.z));
        let usual = surface.site_stats().usual_heights;
        let heights = if surface.metadata.suspects.is_empty() && !surface.site_stats().is_tile {
            seen.union(surface.bounds.heights())
        } else {
            usual
        };
        let is_level = heights.length() <= rounding::LEVEL_SHARE * heights.magnitude().max(pixel_size);
        let mut slopes: Vec<f64> = samples.iter().flatten().step_by(31).map(|sample| sample.slope.length()).collect();
        slopes.sort_by(f64::total_cmp);
        let ninth_decile = slopes.get(slopes.len() * 9 / 10).copied().unwrap_or(0.0);
        let steep = ninth_decile.max(heights.length() / (MAP_SIZE * pixel_size));
        // A level surface lies between two contours.
        let heights = if is_level { Interval { low: heights.low - 1.0, high: heights.low + 1.0 } } else { heights };
        Self {
            heights,
            contour_interval: round_below(heights.length() / 12.0),
            exaggeration: if is_level { 0.0 } else { 0.6 / steep },
            pixel_size,
            diverging: None,
        }
    }

    pub fn of_differences(scale: DivergingScale, pixel_size: f64) -> Self {
        let heights = Interval { low: -scale.limit, high: scale.limit };
        Self {
            heights,
            contour_interval: round_below(scale.limit / 5.0),
            exaggeration: 0.0,
            pixel_size,
            diverging: Some(scale),
        }
    }

    /// The colour under the contours. Differences are not lit, so that their colours are just those of the legend.
    pub fn fill_colour(&self, Sample { z, slope }: Sample) -> Colour {
        if let Some(scale) = &self.diverging {
            return scale.colour(z);
        }
        // Hillshading, lit from the north-west, so that level ground keeps its colour.
        let normal = (slope * -self.exaggeration).with_z(1.0).normalised();
        let light = (normal.z + (normal.y - normal.x) * 0.7).max(0.0);
        ramp_colour(&HEIGHT_RAMP, (z - self.heights.low) / self.heights.length())
            .map(|channel| (channel * (0.35 + 0.6 * light)).min(255.0))
    }

    /// A difference is no surface that could be traced, so its contours are shaded in pixel by pixel.
    pub fn colour(&self, sample @ Sample { z, slope }: Sample) -> Colour {
        let fill_colour = self.fill_colour(sample);
        if self.diverging.is_none() {
            return fill_colour;
        }
        let level = (z / self.contour_interval).round();
        let rise_per_pixel = slope.length() * self.pixel_size;
        // The distance to the nearest contour, in pixels.
        let distance = (z - level * self.contour_interval).abs() / rise_per_pixel;
        let is_legible = rise_per_pixel < self.contour_interval / 2.0 && rise_per_pixel > 1e-5 * self.contour_interval;
        if !is_legible {
            return fill_colour;
        }
        let is_major = level % 5.0 == 0.0;
        let reach = if is_major { 1.2 } else { 0.8 };
        blend(fill_colour, CONTOUR, (reach - distance).min(1.0) * 0.7)
    }

    pub fn draw_legend(&self, canvas: &mut Canvas, corner: Xy, unit: &str) {
        if let Some(scale) = &self.diverging {
            return scale.draw_legend(canvas, corner, unit);
        }
        let length = MIN_MAP_SIDE - 60.0;
        let top = corner.y + 35.0;
        canvas.text(corner + Xy::new(0.0, 8.0), &format!("height{unit}"), INK);
        for y in 0..=length as i64 {
            let colour = ramp_colour(&HEIGHT_RAMP, 1.0 - y as f64 / length);
            for x in 0..COLOUR_BAR_WIDTH as i64 {
                canvas.blend_pixel(corner.x as i64 + x, top as i64 + y, colour, 1.0);
            }
        }
        let step = round_below(self.heights.length() / 4.0);
        let first = (self.heights.low / step).ceil();
        // The step is more than a tenth of the range, so these are enough.
        let multiples = (0..12).map(|n| (first + f64::from(n)) * step);
        for z in multiples.filter(|&z| z <= self.heights.high) {
            let tick =
                Xy::new(corner.x + COLOUR_BAR_WIDTH, top + length * (self.heights.high - z) / self.heights.length());
            draw_tick(canvas, tick, &coordinate(z + 0.0));
        }
    }
}
