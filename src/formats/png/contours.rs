//! The contours on a map of a surface, and the heights that are written along the major ones.

use super::canvas::{Canvas, TEXT_SIZE, rasterise_line};
use super::layout::Layout;
use super::palette::CONTOUR;
use super::shading::Shading;
use crate::base::wording::coordinate;
use crate::base::{Progress, Result};
use crate::geometry::Xy;
use crate::measure::{ContourOptions, trace_contours};
use crate::surface::{Sample, Surface};

// These lengths are in pixels.
const MINOR_WIDTH: f64 = 0.8;
const MAJOR_WIDTH: f64 = 1.7;
/// A place for a label is sought in steps of this length along a line.
const LABEL_SEARCH_STEP: f64 = 4.0;
/// The least distance between two labels of one level.
const MIN_REPEAT_DISTANCE: f64 = 380.0;
/// The least distance between any two labels.
const MIN_LABEL_DISTANCE: f64 = 70.0;
/// A line with a label deviates no further from the label's middle line.
const MAX_DEVIATION: f64 = 7.0;

const OPACITY: f64 = 0.7;

/// A contour in pixels.
struct Line {
    level: f64,
    is_major: bool,
    points: Vec<Xy>,
}

/// A place where a height could be written.
struct Label {
    level: f64,
    centre: Xy,
    /// Its direction, of length 1 and to the right, so that the text is upright.
    along: Xy,
    /// Half of its length and of its height.
    half_size: Xy,
    /// How far the line deviates from it.
    deviation: f64,
}

impl Label {
    /// Every pixel of its box, some of them several times.
    fn places(&self) -> impl Iterator<Item = Xy> {
        let steps = |half_size: f64| (-(2.0 * half_size) as i32..=(2.0 * half_size) as i32).map(|n| f64::from(n) / 2.0);
        steps(self.half_size.x).flat_map(move |x| {
            steps(self.half_size.y).map(move |y| self.centre + self.along * x + self.along.perpendicular() * y)
        })
    }

    fn is_too_near(&self, other: &Self) -> bool {
        let min_distance = if self.level == other.level { MIN_REPEAT_DISTANCE } else { MIN_LABEL_DISTANCE };
        (self.centre - other.centre).length() < min_distance.max(self.half_size.x + other.half_size.x + TEXT_SIZE)
    }
}

impl Line {
    /// Its places at equal distances.
    fn resampled(&self) -> Vec<Xy> {
        let mut places = Vec::new();
        // The distance from the start of the segment to the next place.
        let mut ahead = 0.0;
        for &[from, to] in self.points.array_windows() {
            let length = (to - from).length();
            while ahead < length {
                places.push(from + (to - from) * (ahead / length));
                ahead += LABEL_SEARCH_STEP;
            }
            ahead -= length;
        }
        places
    }

    /// The stretches that are straight enough for its label.
    fn label_candidates(&self) -> Vec<Label> {
        let half_size = Xy::new(Canvas::text_width(&coordinate(self.level)) / 2.0 + 3.0, 0.4 * TEXT_SIZE);
        let label = |run: &[Xy]| {
            let (from, to) = (run[0], run[run.len() - 1]);
            let length = (to - from).length();
            let along = (to - from) / if to.x < from.x { -length } else { length };
            let deviation = run.iter().map(|&place| along.cross(place - from).abs()).fold(0.0, f64::max);
            let centre = (from + to) / 4.0 + run[run.len() / 2] / 2.0;
            (deviation <= MAX_DEVIATION && length > 1.5 * half_size.x).then_some(Label {
                level: self.level,
                centre,
                along,
                half_size,
                deviation,
            })
        };
        self.resampled().windows(2 * (half_size.x / LABEL_SEARCH_STEP).ceil() as usize + 1).filter_map(label).collect()
    }
}

/// The contours of a map, with one sample of the surface for each of its pixels.
pub(super) struct ContourLayer<'a> {
    lines: Vec<Line>,
    samples: &'a [Option<Sample>],
    shading: &'a Shading,
}

impl<'a> ContourLayer<'a> {
    /// Traces the contours. Far beyond the legend's heights, up a spike, there are none.
    pub fn new(
        surface: &Surface,
        samples: &'a [Option<Sample>],
        shading: &'a Shading,
        layout: &Layout,
        progress: &Progress,
    ) -> Result<Self> {
        let step = shading.contour_interval;
        let heights = shading.heights.widened(shading.heights.length());
        let multiples = (heights.low / step).ceil() as i64..=(heights.high / step).floor() as i64;
        let options =
            ContourOptions::default().with_levels(multiples.map(|k| k as f64 * step)).with_progress(progress.silent());
        let contours = trace_contours(surface, &options)?;
        let lines = contours.lines().iter().map(|line| Line {
            level: line.level,
            is_major: (line.level / step).round() % 5.0 == 0.0,
            points: line.points.iter().map(|place| layout.to_pixels(place.with_z(line.level))).collect(),
        });
        Ok(Self { lines: lines.collect(), samples, shading })
    }

    /// The index of a pixel and its sample, if it is on the surface.
    fn sample_at(&self, canvas: &Canvas, x: i64, y: i64) -> Option<(usize, Sample)> {
        let index = canvas.index(x, y)?;
        Some((index, self.samples[index]?))
    }

    /// Leaves out what is so steep that the lines would run together.
    pub fn draw_lines(&self, canvas: &mut Canvas) {
        // Inked once at the end, so that the joints are no darker than the rest.
        let mut coverage = vec![0.0; self.samples.len()];
        for line in &self.lines {
            for &side in line.points.array_windows() {
                rasterise_line(side, if line.is_major { MAJOR_WIDTH } else { MINOR_WIDTH }, |x, y, share| {
                    if let Some((n, sample)) = self.sample_at(canvas, x, y)
                        && sample.slope.length() * self.shading.pixel_size < self.shading.contour_interval / 2.0
                    {
                        coverage[n] = share.clamp(coverage[n], 1.0);
                    }
                });
            }
        }
        for (n, share) in coverage.into_iter().enumerate().filter(|&(_, share)| share > 0.0) {
            canvas.blend_pixel((n % canvas.width) as i64, (n / canvas.width) as i64, CONTOUR, OPACITY * share);
        }
    }

    /// Writes the heights on the straightest stretches, wholly on the surface, and with bare ground behind them.
    pub fn draw_labels(&self, canvas: &mut Canvas) {
        let mut label_candidates: Vec<Label> =
            self.lines.iter().filter(|line| line.is_major).flat_map(Line::label_candidates).collect();
        label_candidates.sort_by(|a, b| a.deviation.total_cmp(&b.deviation));
        let mut drawn: Vec<Label> = Vec::new();
        for label in label_candidates {
            if drawn.iter().any(|other| label.is_too_near(other)) {
                continue;
            }
            let pixels = label.places().map(|place| self.sample_at(canvas, place.x as i64, place.y as i64));
            let Some(pixels) = pixels.collect::<Option<Vec<_>>>() else { continue };
            for (n, sample) in pixels {
                canvas.pixels[n] = self.shading.fill_colour(sample).map(|channel| channel as u8);
            }
            canvas.rotated_text(label.centre, label.along, &coordinate(label.level), CONTOUR);
            drawn.push(label);
        }
    }
}
