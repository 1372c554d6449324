//! A map of the exact surface or of its difference from a reference, in input coordinates, for checking a result at a
//! glance.

mod canvas;
mod contours;
mod difference;
mod layout;
mod palette;
mod shading;

use super::entry::{FormatDescriptor, SurfaceWriter, WriteOutcome, WriteRequest};
use crate::base::wording::coordinate;
use crate::base::{Warning, parallel};
use crate::surface::{Sample, Surface};
use canvas::Canvas;
use contours::ContourLayer;
use difference::Difference;
use layout::{KeyEntry, Layout};
use palette::{CONTOUR, CREASE, INK, SUSPECT};
use shading::Shading;
use std::io::{self, Write};

pub(super) const ENTRY: FormatDescriptor = FormatDescriptor {
    name: "PNG",
    extensions: &["png"],
    write_surface: Some(SurfaceWriter::Exact(write)),
    writes_differences: true,
    ..FormatDescriptor::DEFAULT
};

/// More points or creases than this would hide the surface.
const MAX_POINTS: usize = 3000;
const MAX_CREASES: usize = 30_000;

/// Draws the creases, the border and the points, and adds to the key those that it shows.
fn draw_structure(canvas: &mut Canvas, layout: &Layout, surface: &Surface, key: &mut Vec<KeyEntry>) {
    let ends_of = |half_edge| surface.triangulation.ends(half_edge).map(|end| layout.to_pixels(end));
    let creases: Vec<_> = surface.crease_edges().take(MAX_CREASES + 1).collect();
    if (1..=MAX_CREASES).contains(&creases.len()) {
        for crease in creases {
            canvas.line(ends_of(crease), 0.9, CREASE);
        }
        key.push(KeyEntry { text: "— crease".into(), colour: CREASE });
    }
    for half_edge in surface.triangulation.border() {
        canvas.line(ends_of(half_edge), 1.0, INK);
    }
    if let Some(points) = surface.metadata.points.as_ref().filter(|points| points.len() <= MAX_POINTS) {
        for &point in points.iter().filter(|point| surface.sample(point.xy()).is_some()) {
            canvas.line([layout.to_pixels(point); 2], 3.2, INK);
        }
        key.push(KeyEntry { text: "• point".into(), colour: INK });
    }
}

/// Rings the suspects that are on the map, and adds them to the key if there are any.
fn draw_suspects(
    canvas: &mut Canvas,
    layout: &Layout,
    surface: &Surface,
    difference: Option<Difference>,
    key: &mut Vec<KeyEntry>,
) {
    let suspects = match &difference {
        Some(difference) => difference.suspects(),
        None => surface.metadata.suspects.iter().filter(|point| surface.sample(point.xy()).is_some()).collect(),
    };
    for &&suspect in &suspects {
        canvas.ring(layout.to_pixels(suspect), 9.0, SUSPECT);
    }
    if !suspects.is_empty() {
        key.push(KeyEntry { text: "O suspect".into(), colour: SUSPECT });
    }
}

/// One sample for each pixel of the canvas, or `None` where it is off the surface.
fn sample_pixels(
    canvas: &Canvas,
    layout: &Layout,
    surface: &Surface,
    difference: Option<Difference>,
) -> Vec<Option<Sample>> {
    let width = canvas.width;
    let places = parallel::map(canvas.pixels.len(), |n| layout.place_of(n % width, n / width));
    match difference {
        Some(difference) => difference.sample_all(&places),
        None => surface.sample_all(&places),
    }
}

fn write(request: &WriteRequest, out: &mut dyn Write) -> io::Result<WriteOutcome> {
    let surface = request.surface;
    let difference = request.reference.map(|reference| Difference { request, reference });
    let layout = Layout::new(difference.map_or(surface.bounds, |difference| difference.bounds()));
    let mut canvas = layout.blank_canvas()?;

    let samples = sample_pixels(&canvas, &layout, surface, difference);
    let shading = match difference {
        Some(difference) => Shading::of_differences(difference.scale(&samples), layout.pixel_size),
        None => Shading::new(&samples, surface, layout.pixel_size),
    };
    canvas.pixels = parallel::map(samples.len(), |n| {
        samples[n].map_or([255; 3], |sample| shading.colour(sample).map(|channel| channel as u8))
    });

    let unit = difference.map(|difference| difference.unit()).or(request.unit());
    let unit = unit.map(|unit| format!(" {unit}")).unwrap_or_default();
    let contour_entry =
        KeyEntry { text: format!("contours every {}{unit}", coordinate(shading.contour_interval)), colour: CONTOUR };
    let mut key = Vec::new();
    let mut warnings = Vec::new();
    if let Some(difference) = difference {
        // The shading has drawn its contours already.
        key.push(contour_entry);
        difference::draw_outline(&mut canvas, &samples);
        if let Some(warning) = difference.empty_map_warning(&samples) {
            warnings.push(warning);
        }
    } else {
        match ContourLayer::new(surface, &samples, &shading, &layout, &request.options.progress) {
            Ok(contours) => {
                key.push(contour_entry);
                contours.draw_lines(&mut canvas);
                draw_structure(&mut canvas, &layout, surface, &mut key);
                contours.draw_labels(&mut canvas);
            }
            Err(failure) if failure.is_cancelled() => return Err(failure.into()),
            Err(refusal) => {
                draw_structure(&mut canvas, &layout, surface, &mut key);
                let sentence = "it shows no contours: they are too many, or too fine for these coordinates";
                warnings.push(Warning::in_file(&request.name, refusal.why(), sentence));
            }
        }
    }
    draw_suspects(&mut canvas, &layout, surface, difference, &mut key);
    shading.draw_legend(&mut canvas, layout.legend_corner(), &unit.replacen(' ', ", ", 1));
    layout.draw_footer(&mut canvas, &unit, key);
    canvas.write(out)?;
    Ok(WriteOutcome { warnings, ..WriteOutcome::default() })
}
