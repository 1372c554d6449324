//! A map of the exact surface or of its difference from a reference, in input coordinates, for checking a result at a glance.

mod canvas;
mod contours;
mod difference;

use super::entry::{Entry, Order, Receipt, SurfaceWriter};
use crate::base::wording::coordinate;
use crate::base::{Warning, parallel};
use crate::geometry::{Interval, Point, Xy, rounding};
use crate::surface::{Sample, Surface};
use canvas::{Canvas, Colour, blend};
use contours::Overlay;
use difference::{Difference, Scale};
use std::io::{self, Write};

pub(super) const ENTRY: Entry = Entry {
    name: "PNG",
    extensions: &["png"],
    write_surface: Some(SurfaceWriter::Exact(write)),
    maps_differences: true,
    ..Entry::NOTHING
};

/// In pixels: the map's longer side, the least room for its shorter one, and what lies around it.
const MAP: f64 = 1100.0;
const LEAST: f64 = 500.0;
const MARGIN: f64 = 30.0;
const LEGEND: f64 = 190.0;
const FOOT: f64 = 100.0;
/// More points or creases than this would hide the surface.
const MOST_POINTS: usize = 3000;
const MOST_CREASES: usize = 30_000;

const INK: Colour = [35.0, 35.0, 35.0];
const CONTOUR: Colour = [70.0, 45.0, 25.0];
const CREASE: Colour = [215.0, 30.0, 40.0];
const SUSPECT: Colour = [200.0, 0.0, 170.0];
const HEIGHTS: [Colour; 5] =
    [[70.0, 135.0, 150.0], [115.0, 180.0, 130.0], [225.0, 222.0, 150.0], [210.0, 160.0, 110.0], [248.0, 240.0, 232.0]];

/// The colour at some share of the way along a ramp.
fn colour_on(ramp: &[Colour], share: f64) -> Colour {
    let position = share.clamp(0.0, 1.0) * (ramp.len() - 1) as f64;
    let below = (position as usize).min(ramp.len() - 2);
    blend(ramp[below], ramp[below + 1], position - below as f64)
}

/// The largest of 1, 2 and 5 times a power of ten that is not above `most`.
fn round_step(most: f64) -> f64 {
    let power = 10f64.powf(most.log10().floor());
    [5.0, 2.0].into_iter().map(|digit| digit * power).find(|&step| step <= most).unwrap_or(power)
}

/// How the heights are shown.
struct Shading {
    heights: Interval,
    /// Between contours.
    step: f64,
    /// The factor on slopes that gives the shading a good contrast.
    steepening: f64,
    /// The size of a pixel on the ground.
    pixel: f64,
    /// If the heights are differences.
    two_sided: Option<Scale>,
}

impl Shading {
    fn new(samples: &[Option<Sample>], surface: &Surface, pixel: f64) -> Self {
        let seen = Interval::of(samples.iter().flatten().map(|sample| sample.z));
        let usual = surface.usual_heights();
        let heights = if surface.provenance.suspects.is_empty() && surface.cloud().is_none() {
            seen.join(surface.bounds.heights())
        } else {
            usual
        };
        let is_level = heights.size() <= rounding::LEVEL_SHARE * heights.magnitude().max(pixel);
        let mut slopes: Vec<f64> = samples.iter().flatten().step_by(31).map(|sample| sample.slope.length()).collect();
        slopes.sort_by(f64::total_cmp);
        let steep = slopes.get(slopes.len() * 9 / 10).copied().unwrap_or(0.0).max(heights.size() / (MAP * pixel));
        // A level surface lies between two contours.
        let heights = if is_level { Interval { low: heights.low - 1.0, high: heights.low + 1.0 } } else { heights };
        Self {
            heights,
            step: round_step(heights.size() / 12.0),
            steepening: if is_level { 0.0 } else { 0.6 / steep },
            pixel,
            two_sided: None,
        }
    }

    fn of_differences(scale: Scale, pixel: f64) -> Self {
        let heights = Interval { low: -scale.reach, high: scale.reach };
        Self { heights, step: round_step(scale.reach / 5.0), steepening: 0.0, pixel, two_sided: Some(scale) }
    }

    /// Under the contours. Differences are not lit, so that their colours are just those of the legend.
    fn ground(&self, Sample { z, slope }: Sample) -> Colour {
        if let Some(scale) = &self.two_sided {
            return scale.colour(z);
        }
        // Lit from the north-west, so that level ground keeps its colour.
        let normal = (slope * -self.steepening).at(1.0).unit();
        let light = (normal.z + (normal.y - normal.x) * 0.7).max(0.0);
        colour_on(&HEIGHTS, (z - self.heights.low) / self.heights.size())
            .map(|channel| (channel * (0.35 + 0.6 * light)).min(255.0))
    }

    /// A difference is no surface that could be traced, so its contours are shaded in pixel by pixel.
    fn colour(&self, sample @ Sample { z, slope }: Sample) -> Colour {
        let ground = self.ground(sample);
        if self.two_sided.is_none() {
            return ground;
        }
        let (level, climb) = ((z / self.step).round(), slope.length() * self.pixel);
        let distance = (z - level * self.step).abs() / climb;
        let is_legible = climb < self.step / 2.0 && climb > 1e-5 * self.step;
        if is_legible {
            blend(ground, CONTOUR, (if level % 5.0 == 0.0 { 1.2 } else { 0.8 } - distance).min(1.0) * 0.7)
        } else {
            ground
        }
    }

    fn draw_legend(&self, canvas: &mut Canvas, corner: Xy, unit: &str) {
        if let Some(scale) = &self.two_sided {
            return scale.draw_legend(canvas, corner, unit);
        }
        let (length, top) = (LEAST - 60.0, corner.y + 35.0);
        canvas.text(corner + Xy::new(0.0, 8.0), &format!("height{unit}"), INK);
        for (x, y) in (0..22).flat_map(|x| (0..=length as i64).map(move |y| (x, y))) {
            canvas.tint(corner.x as i64 + x, top as i64 + y, colour_on(&HEIGHTS, 1.0 - y as f64 / length), 1.0);
        }
        let step = round_step(self.heights.size() / 4.0);
        for z in (0..12)
            .map(|n| ((self.heights.low / step).ceil() + f64::from(n)) * step)
            .filter(|&z| z <= self.heights.high)
        {
            let tick = Xy::new(corner.x + 22.0, top + length * (self.heights.high - z) / self.heights.size());
            canvas.line([tick, tick + Xy::new(5.0, 0.0)], 1.0, INK);
            canvas.text(tick + Xy::new(10.0, 0.0), &coordinate(z + 0.0), INK);
        }
    }
}

/// Draws the creases, the border and the points, and gives their notes for the key.
fn draw_structure(canvas: &mut Canvas, surface: &Surface, on_map: &impl Fn(Point) -> Xy) -> Vec<(String, Colour)> {
    let mut notes = Vec::new();
    let creases: Vec<_> = surface.crease_edges().take(MOST_CREASES + 1).collect();
    if (1..=MOST_CREASES).contains(&creases.len()) {
        creases.iter().for_each(|&h| canvas.line(surface.triangulation.ends(h).map(on_map), 0.9, CREASE));
        notes.push(("— crease".into(), CREASE));
    }
    surface.triangulation.border().for_each(|h| canvas.line(surface.triangulation.ends(h).map(on_map), 1.0, INK));
    if let Some(points) = surface.provenance.points.as_ref().filter(|points| points.len() <= MOST_POINTS) {
        let shown = points.iter().filter(|point| surface.sample(point.xy()).is_some());
        shown.for_each(|&point| canvas.line([on_map(point); 2], 3.2, INK));
        notes.push(("• point".into(), INK));
    }
    notes
}

fn write(order: &Order, out: &mut dyn Write) -> io::Result<Receipt> {
    let (surface, difference) = (order.surface, order.floor.map(|floor| Difference { order, floor }));
    let bounds = difference.map_or(surface.bounds, |difference| difference.bounds());
    let (min, max, pixel) = (bounds.min, bounds.max, bounds.plan_extent() / MAP);
    let size = (max - min).xy() / pixel;
    let frame = Xy::new(size.x.max(1.5 * LEAST), size.y.max(LEAST));
    let corner = Xy::new(MARGIN, MARGIN) + (frame - size) / 2.0;
    let on_map = |point: Point| corner + Xy::new(point.x - min.x, max.y - point.y) / pixel;
    let mut canvas = Canvas::new((frame.x + 2.0 * MARGIN + LEGEND) as usize, (frame.y + MARGIN + FOOT) as usize)?;

    let width = canvas.width;
    let place = |n: usize| {
        Xy::new(
            min.x + ((n % width) as f64 + 0.5 - corner.x) * pixel,
            max.y - ((n / width) as f64 + 0.5 - corner.y) * pixel,
        )
    };
    let places = parallel::map(canvas.pixels.len(), place);
    let samples = difference.map_or_else(|| surface.sample_all(&places), |difference| difference.sample_all(&places));
    let shading = match difference {
        Some(difference) => Shading::of_differences(difference.scale(&samples), pixel),
        None => Shading::new(&samples, surface, pixel),
    };
    canvas.pixels = parallel::map(samples.len(), |n| {
        samples[n].map_or([255; 3], |sample| shading.colour(sample).map(|channel| channel as u8))
    });

    let unit = difference.map(|difference| difference.unit()).or(order.unit());
    let unit = unit.map(|unit| format!(" {unit}")).unwrap_or_default();
    let mut notes = vec![(format!("contours every {}{unit}", coordinate(shading.step)), CONTOUR)];
    let mut warnings: Vec<_> = difference.and_then(|difference| difference.warning(&samples)).into_iter().collect();
    if difference.is_some() {
        difference::draw_outline(&mut canvas, &samples);
    } else {
        let overlay = Overlay::new(surface, &samples, &shading, on_map);
        overlay.iter().for_each(|overlay| overlay.draw_lines(&mut canvas));
        notes.extend(draw_structure(&mut canvas, surface, &on_map));
        match overlay {
            Ok(overlay) => overlay.draw_labels(&mut canvas),
            Err(refusal) => {
                notes.remove(0);
                let sentence = "it shows no contours: they are too many, or too fine for these coordinates";
                warnings.push(Warning::in_file(&order.name, refusal.why(), sentence));
            }
        }
    }
    let suspects = match &difference {
        Some(difference) => difference.suspects(),
        None => surface.provenance.suspects.iter().filter(|p| surface.sample(p.xy()).is_some()).collect(),
    };
    suspects.iter().for_each(|&&suspect| canvas.ring(on_map(suspect), 9.0, SUSPECT));
    notes.extend((!suspects.is_empty()).then(|| ("O suspect".into(), SUSPECT)));
    shading.draw_legend(&mut canvas, Xy::new(frame.x + 2.0 * MARGIN, MARGIN), &unit.replacen(' ', ", ", 1));

    let (bar, mut pen) = (round_step(0.2 * MAP * pixel), Xy::new(MARGIN, frame.y + MARGIN + 32.0));
    let end = pen + Xy::new(bar / pixel, 0.0);
    for stroke in [[pen, end], [pen, pen - Xy::new(0.0, 7.0)], [end, end - Xy::new(0.0, 7.0)]] {
        canvas.line(stroke, 2.0, INK);
    }
    canvas.text(pen + Xy::new(0.0, 36.0), &format!("from {} to {}; y is up", min.xy(), max.xy()), INK);
    pen = end + Xy::new(10.0, -3.0);
    for (note, colour) in [(format!("{}{unit}", coordinate(bar)), INK)].into_iter().chain(notes) {
        canvas.text(pen, &note, colour);
        pen.x += 0.52 * canvas::TEXT_SIZE * (note.chars().count() + 3) as f64;
    }
    canvas.write(out)?;
    Ok(Receipt { warnings, ..Receipt::default() })
}
