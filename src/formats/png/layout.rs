//! Where the map, its legend and its footer lie on the canvas. All sizes are in pixels.

use super::canvas::{CHARACTER_WIDTH, Canvas, Colour};
use super::palette::INK;
use crate::base::round_numbers::round_below;
use crate::base::wording::coordinate;
use crate::geometry::{Bounds, Point, Xy};
use std::io;

/// The map's longer side.
pub(super) const MAP_SIZE: f64 = 1100.0;
/// The least space for its shorter side, beside which the legend must fit.
pub(super) const MIN_MAP_SIDE: f64 = 500.0;
pub(super) const COLOUR_BAR_WIDTH: f64 = 22.0;
const MARGIN: f64 = 30.0;
const LEGEND_WIDTH: f64 = 190.0;
const FOOTER_HEIGHT: f64 = 100.0;

/// One item in the key below the map.
pub(super) struct KeyEntry {
    pub text: String,
    pub colour: Colour,
}

/// The mapping between the ground and the canvas.
pub(super) struct Layout {
    bounds: Bounds,
    /// The size of a pixel on the ground.
    pub pixel_size: f64,
    /// The size of the panel in which the map is centred.
    panel: Xy,
    /// Where the map's north-west corner is.
    map_corner: Xy,
}

impl Layout {
    pub fn new(bounds: Bounds) -> Self {
        let pixel_size = bounds.plan_extent() / MAP_SIZE;
        let map = (bounds.max - bounds.min).xy() / pixel_size;
        let panel = Xy::new(map.x.max(1.5 * MIN_MAP_SIDE), map.y.max(MIN_MAP_SIDE));
        Self { bounds, pixel_size, panel, map_corner: Xy::new(MARGIN, MARGIN) + (panel - map) / 2.0 }
    }

    pub fn blank_canvas(&self) -> io::Result<Canvas> {
        let width = self.panel.x + 2.0 * MARGIN + LEGEND_WIDTH;
        let height = self.panel.y + MARGIN + FOOTER_HEIGHT;
        Canvas::new(width as usize, height as usize)
    }

    /// Where a point lies on the canvas.
    pub fn to_pixels(&self, point: Point) -> Xy {
        self.map_corner + Xy::new(point.x - self.bounds.min.x, self.bounds.max.y - point.y) / self.pixel_size
    }

    /// The place on the ground at the centre of a pixel.
    #[inline]
    pub fn place_of(&self, column: usize, row: usize) -> Xy {
        Xy::new(
            self.bounds.min.x + (column as f64 + 0.5 - self.map_corner.x) * self.pixel_size,
            self.bounds.max.y - (row as f64 + 0.5 - self.map_corner.y) * self.pixel_size,
        )
    }

    /// The legend's top left corner.
    pub fn legend_corner(&self) -> Xy {
        Xy::new(self.panel.x + 2.0 * MARGIN, MARGIN)
    }

    /// Draws the scale bar, the key beside it, and the map's extent below. `unit` has a space in front, or is empty.
    pub fn draw_footer(&self, canvas: &mut Canvas, unit: &str, key: Vec<KeyEntry>) {
        let bar_length = round_below(0.2 * MAP_SIZE * self.pixel_size);
        let start = Xy::new(MARGIN, self.panel.y + MARGIN + 32.0);
        let end = start + Xy::new(bar_length / self.pixel_size, 0.0);
        for stroke in [[start, end], [start, start - Xy::new(0.0, 7.0)], [end, end - Xy::new(0.0, 7.0)]] {
            canvas.line(stroke, 2.0, INK);
        }
        let extent = format!("from {} to {}; y is up", self.bounds.min.xy(), self.bounds.max.xy());
        canvas.text(start + Xy::new(0.0, 36.0), &extent, INK);
        let bar_label = KeyEntry { text: format!("{}{unit}", coordinate(bar_length)), colour: INK };
        let mut pen = end + Xy::new(10.0, -3.0);
        for KeyEntry { text, colour } in std::iter::once(bar_label).chain(key) {
            canvas.text(pen, &text, colour);
            pen.x += CHARACTER_WIDTH * (text.chars().count() + 3) as f64;
        }
    }
}

/// Draws a tick and its label, from a place on the right edge of a colour bar.
pub(super) fn draw_tick(canvas: &mut Canvas, start: Xy, label: &str) {
    canvas.line([start, start + Xy::new(5.0, 0.0)], 1.0, INK);
    canvas.text(start + Xy::new(10.0, 0.0), label, INK);
}
