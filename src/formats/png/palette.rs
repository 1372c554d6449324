//! The colours of a map.

use super::canvas::{Colour, blend};

pub(super) const INK: Colour = [35.0, 35.0, 35.0];
pub(super) const CONTOUR: Colour = [70.0, 45.0, 25.0];
pub(super) const CREASE: Colour = [215.0, 30.0, 40.0];
pub(super) const SUSPECT: Colour = [200.0, 0.0, 170.0];
/// From the lowest ground to the highest.
pub(super) const HEIGHT_RAMP: [Colour; 5] =
    [[70.0, 135.0, 150.0], [115.0, 180.0, 130.0], [225.0, 222.0, 150.0], [210.0, 160.0, 110.0], [248.0, 240.0, 232.0]];

/// The colour at some share of the way along a ramp.
pub(super) fn ramp_colour(ramp: &[Colour], share: f64) -> Colour {
    let position = share.clamp(0.0, 1.0) * (ramp.len() - 1) as f64;
    let below = (position as usize).min(ramp.len() - 2);
    blend(ramp[below], ramp[below + 1], position - below as f64)
}
