//! The contours on a map of a surface, and the heights that are written along the major ones.

use super::canvas::{Canvas, TEXT_SIZE, cover_line};
use super::{CONTOUR, Shading};
use crate::base::Result;
use crate::base::wording::coordinate;
use crate::geometry::{Point, Xy};
use crate::measure::ContourOptions;
use crate::surface::{Sample, Surface};

/// In pixels: the widths of lines, the steps in which room for a label is sought, and the least distance between the
/// labels of one level and of any two.
const MINOR_WIDTH: f64 = 0.8;
const MAJOR_WIDTH: f64 = 1.7;
const PACE: f64 = 4.0;
const REPEAT: f64 = 380.0;
const APART: f64 = 70.0;
/// A line with a label strays no further from the label's middle line, in pixels.
const MOST_BEND: f64 = 7.0;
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
    /// Of length 1, and to the right, so that the text is upright.
    along: Xy,
    /// Half of its length and of its height.
    half: Xy,
    /// How far the line strays from it.
    bend: f64,
}

impl Label {
    /// Every pixel of its box, some of them several times.
    fn places(&self) -> impl Iterator<Item = Xy> {
        let steps = |half: f64| (-(2.0 * half) as i32..=(2.0 * half) as i32).map(|n| f64::from(n) / 2.0);
        steps(self.half.x)
            .flat_map(move |x| steps(self.half.y).map(move |y| self.centre + self.along * x + self.along.left() * y))
    }

    fn crowds(&self, other: &Self) -> bool {
        let least = if self.level == other.level { REPEAT } else { APART };
        (self.centre - other.centre).length() < least.max(self.half.x + other.half.x + TEXT_SIZE)
    }
}

impl Line {
    /// Its places at equal distances.
    fn paced(&self) -> Vec<Xy> {
        let (mut places, mut ahead) = (Vec::new(), 0.0);
        for &[from, to] in self.points.array_windows() {
            let length = (to - from).length();
            while ahead < length {
                places.push(from + (to - from) * (ahead / length));
                ahead += PACE;
            }
            ahead -= length;
        }
        places
    }

    /// The stretches that are straight enough for its label.
    fn labels(&self) -> Vec<Label> {
        let half = Xy::new(Canvas::text_width(&coordinate(self.level)) / 2.0 + 3.0, 0.4 * TEXT_SIZE);
        let label = |stretch: &[Xy]| {
            let (from, to) = (stretch[0], stretch[stretch.len() - 1]);
            let length = (to - from).length();
            let along = (to - from) / if to.x < from.x { -length } else { length };
            let bend = stretch.iter().map(|&place| along.cross(place - from).abs()).fold(0.0, f64::max);
            let centre = (from + to) / 4.0 + stretch[stretch.len() / 2] / 2.0;
            (bend <= MOST_BEND && length > 1.5 * half.x).then_some(Label {
                level: self.level,
                centre,
                along,
                half,
                bend,
            })
        };
        self.paced().windows(2 * (half.x / PACE).ceil() as usize + 1).filter_map(label).collect()
    }
}

/// The contours of a map, with one sample of the surface for each of its pixels.
pub(super) struct Overlay<'a> {
    lines: Vec<Line>,
    samples: &'a [Option<Sample>],
    shading: &'a Shading,
}

impl<'a> Overlay<'a> {
    /// Far beyond the legend's heights, up a spike, there are none.
    pub fn new(
        surface: &Surface,
        samples: &'a [Option<Sample>],
        shading: &'a Shading,
        on_map: impl Fn(Point) -> Xy,
    ) -> Result<Self> {
        let (step, heights) = (shading.step, shading.heights.widened(shading.heights.size()));
        let multiples = (heights.low / step).ceil() as i64..=(heights.high / step).floor() as i64;
        let contours = crate::measure::trace_contours(
            surface,
            &ContourOptions::default().with_levels(multiples.map(|k| k as f64 * step)),
        )?;
        let lines = contours.lines().iter().map(|line| Line {
            level: line.level,
            is_major: (line.level / step).round() % 5.0 == 0.0,
            points: line.points.iter().map(|place| on_map(place.at(line.level))).collect(),
        });
        Ok(Self { lines: lines.collect(), samples, shading })
    }

    /// The index of a pixel and its sample, if it is on the surface.
    fn under(&self, canvas: &Canvas, x: i64, y: i64) -> Option<(usize, Sample)> {
        let index = canvas.index(x, y)?;
        Some((index, self.samples[index]?))
    }

    /// Leaves out what is so steep that the lines would run together.
    pub fn draw_lines(&self, canvas: &mut Canvas) {
        // Inked once at the end, so that the joints are no darker than the rest.
        let mut cover = vec![0.0; self.samples.len()];
        for line in &self.lines {
            for &side in line.points.array_windows() {
                cover_line(side, if line.is_major { MAJOR_WIDTH } else { MINOR_WIDTH }, |x, y, share| {
                    if let Some((n, sample)) = self.under(canvas, x, y)
                        && sample.slope.length() * self.shading.pixel < self.shading.step / 2.0
                    {
                        cover[n] = share.clamp(cover[n], 1.0);
                    }
                });
            }
        }
        for (n, share) in cover.into_iter().enumerate().filter(|&(_, share)| share > 0.0) {
            canvas.tint((n % canvas.width) as i64, (n / canvas.width) as i64, CONTOUR, OPACITY * share);
        }
    }

    /// On the straightest stretches, wholly on the surface, and with bare ground behind them.
    pub fn draw_labels(&self, canvas: &mut Canvas) {
        let mut labels: Vec<Label> = self.lines.iter().filter(|line| line.is_major).flat_map(Line::labels).collect();
        labels.sort_by(|a, b| a.bend.total_cmp(&b.bend));
        let mut drawn: Vec<Label> = Vec::new();
        for label in labels {
            if drawn.iter().any(|other| label.crowds(other)) {
                continue;
            }
            let pixels = label.places().map(|place| self.under(canvas, place.x as i64, place.y as i64));
            let Some(pixels) = pixels.collect::<Option<Vec<_>>>() else { continue };
            for (n, sample) in pixels {
                canvas.pixels[n] = self.shading.ground(sample).map(|channel| channel as u8);
            }
            canvas.slanted_text(label.centre, label.along, &coordinate(label.level), CONTOUR);
            drawn.push(label);
        }
    }
}
