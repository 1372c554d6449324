//! Pixels, and the few things that are drawn on them. The font is built in.

use crate::geometry::Xy;
use ab_glyph::{Font, FontRef, ScaleFont};
use std::io::{self, Write};

/// Red, green and blue, from 0 to 255.
pub(super) type Colour = [f64; 3];

pub(super) const TEXT_SIZE: f64 = 17.0;
/// The advance of each character in the monospaced font, in pixels.
pub(super) const CHARACTER_WIDTH: f64 = 0.52 * TEXT_SIZE;
/// Turning blurs the strokes, and this gives them their strength back.
const ROTATED_TEXT_GAIN: f64 = 1.4;

/// Lays one colour over another. The coverage is clamped to run from 0 to 1.
pub(super) fn blend(under: Colour, over: Colour, coverage: f64) -> Colour {
    std::array::from_fn(|n| under[n] + (over[n] - under[n]) * coverage.clamp(0.0, 1.0))
}

/// Visits the pixels near a line with the share of each that it covers, which may lie beyond 0 and 1.
pub(super) fn rasterise_line([from, to]: [Xy; 2], width: f64, mut visit: impl FnMut(i64, i64, f64)) {
    let step = to - from;
    let reach = width / 2.0 + 1.0;
    let span = |a: f64, b: f64| (a.min(b) - reach) as i64..=(a.max(b) + reach) as i64;
    for y in span(from.y, to.y) {
        let x_at = |y: f64| from.x + step.x * ((y - from.y) / step.y).clamp(0.0, 1.0);
        let row = if step.y.abs() < 1.0 {
            span(from.x, to.x)
        } else {
            span(x_at(y as f64 - reach), x_at(y as f64 + reach + 1.0))
        };
        for x in row {
            let offset = Xy::new(x as f64 + 0.5, y as f64 + 0.5) - from;
            let along = (offset.dot(step) / step.length_squared().max(1e-12)).clamp(0.0, 1.0);
            let distance = (offset - step * along).length();
            visit(x, y, width / 2.0 + 0.5 - distance);
        }
    }
}

/// An image that starts white. Places count pixels from the top left corner.
pub(super) struct Canvas {
    pub width: usize,
    pub pixels: Vec<[u8; 3]>,
    font: FontRef<'static>,
}

impl Canvas {
    pub fn new(width: usize, height: usize) -> io::Result<Self> {
        let font = FontRef::try_from_slice(epaint_default_fonts::HACK_REGULAR).map_err(io::Error::other)?;
        Ok(Self { width, pixels: vec![[255; 3]; width * height], font })
    }

    /// The index of a pixel, if it is on the canvas.
    pub fn index(&self, x: i64, y: i64) -> Option<usize> {
        let index = (y >= 0 && (0..self.width as i64).contains(&x)).then(|| y as usize * self.width + x as usize);
        index.filter(|&index| index < self.pixels.len())
    }

    /// Does nothing beyond the canvas.
    pub fn blend_pixel(&mut self, x: i64, y: i64, colour: Colour, coverage: f64) {
        if let Some(index) = self.index(x, y) {
            self.pixels[index] =
                blend(self.pixels[index].map(f64::from), colour, coverage).map(|channel| channel.round() as u8);
        }
    }

    /// Draws a line with round ends, so a line of no length is a dot.
    pub fn line(&mut self, ends: [Xy; 2], width: f64, colour: Colour) {
        rasterise_line(ends, width, |x, y, coverage| self.blend_pixel(x, y, colour, coverage));
    }

    pub fn ring(&mut self, centre: Xy, radius: f64, colour: Colour) {
        const SEGMENTS: u32 = 24;
        let at = |step: u32| {
            let (sin, cos) = (f64::from(step) * std::f64::consts::TAU / f64::from(SEGMENTS)).sin_cos();
            centre + Xy::new(cos, sin) * radius
        };
        for step in 0..SEGMENTS {
            self.line([at(step), at(step + 1)], 2.2, colour);
        }
    }

    /// Draws level text. `start` is the middle of its left end.
    pub fn text(&mut self, start: Xy, text: &str, colour: Colour) {
        let font = self.font.clone().into_scaled(TEXT_SIZE as f32);
        let mut pen = ab_glyph::point(start.x.round() as f32, (start.y + 0.3 * TEXT_SIZE).round() as f32);
        for mut glyph in text.chars().map(|c| font.scaled_glyph(c)) {
            glyph.position = pen;
            pen.x += font.h_advance(glyph.id);
            if let Some(outline) = font.outline_glyph(glyph) {
                let corner = outline.px_bounds().min;
                outline.draw(|x, y, coverage| {
                    self.blend_pixel(
                        corner.x as i64 + i64::from(x),
                        corner.y as i64 + i64::from(y),
                        colour,
                        coverage.into(),
                    )
                });
            }
        }
    }

    pub fn text_width(text: &str) -> f64 {
        CHARACTER_WIDTH * text.chars().count() as f64
    }

    /// Text that runs `along` a direction of length 1.
    pub fn rotated_text(&mut self, centre: Xy, along: Xy, text: &str, colour: Colour) {
        // It is set level in black on a canvas of its own, and resampled from there by bilinear interpolation.
        let (width, height) = (Self::text_width(text) as usize + 4, 2 * TEXT_SIZE as usize);
        let mut upright = Self { width, pixels: vec![[255; 3]; width * height], font: self.font.clone() };
        let middle = Xy::new(width as f64, height as f64) / 2.0;
        upright.text(Xy::new(2.0, middle.y), text, [0.0; 3]);
        let darkness = |x: f64, y: f64| {
            upright.index(x as i64, y as i64).map_or(0.0, |n| 1.0 - f64::from(upright.pixels[n][0]) / 255.0)
        };
        let around = |place: f64| (place - middle.length()) as i64..=(place + middle.length()) as i64;
        for (x, y) in around(centre.x).flat_map(|x| around(centre.y).map(move |y| (x, y))) {
            let offset = Xy::new(x as f64 + 0.5, y as f64 + 0.5) - centre;
            let at = middle + Xy::new(along.dot(offset) - 0.5, along.cross(offset) - 0.5);
            let (left, top) = (at.x.floor(), at.y.floor());
            let row = |y: f64| darkness(left, y) + (darkness(left + 1.0, y) - darkness(left, y)) * (at.x - left);
            self.blend_pixel(x, y, colour, ROTATED_TEXT_GAIN * (row(top) + (row(top + 1.0) - row(top)) * (at.y - top)));
        }
    }

    pub fn write(&self, out: &mut dyn Write) -> io::Result<()> {
        let mut encoder = png::Encoder::new(out, self.width as u32, (self.pixels.len() / self.width) as u32);
        encoder.set_color(png::ColorType::Rgb);
        // The crate's own conversion loses the kind of an error, and with it the remedy for a full disk.
        let with_kind = |error| match error {
            png::EncodingError::IoError(error) => error,
            other => other.into(),
        };
        let mut writer = encoder.write_header().map_err(with_kind)?;
        writer.write_image_data(self.pixels.as_flattened()).map_err(with_kind)?;
        writer.finish().map_err(with_kind)
    }
}
