//! Heights and slopes at given places, as CSV.

use super::Destination;
use crate::base::Result;
use crate::formats::SAMPLES_HEADER;
use crate::formats::numbers::{TextBuffer, write_items};
use crate::geometry::Xy;
use crate::surface::Surface;

/// Writes the header `x,y,z,slope_x,slope_y` and a row for each place. Outside the surface the last three cells
/// are empty. Returns how many places are inside.
pub(crate) fn write_samples(surface: &Surface, places: &[Xy], destination: Destination) -> Result<usize> {
    let samples = surface.sample_all(places);
    destination.write_with(|out| {
        out.write_all(SAMPLES_HEADER.as_bytes())?;
        write_items(out, places.len(), |n, out| {
            out.floats([places[n].x, places[n].y], ",").text(",");
            match samples[n] {
                Some(sample) => out.floats([sample.z, sample.slope.x, sample.slope.y].map(|v| v + 0.0), ",").text("\n"),
                None => out.text(",,\n"),
            };
        })
    })?;
    Ok(samples.iter().flatten().count())
}
