//! What the lines that some points were read from stand for: contours, or the strings of a design.

use super::{ADDED, Points};
use crate::base::{Cause, Location, Warning, message};
use crate::data::{Line, Lines, Rows};
use crate::geometry::nearby::Nearby;
use crate::geometry::{Bounds, Interval, Point, rounding};
use std::collections::{HashMap, HashSet};

/// Level lines at fewer heights than this may as well be the top, the bench and the toe of a pad.
const FEWEST_CONTOUR_LEVELS: usize = 5;
/// A contour drawing may have a stream or a road on it, with up to this share of the vertices.
const SLOPING_SHARE: f64 = 0.1;
/// Two files give the same vertex if they agree to this share of the site's extent: a centimetre in 100 m.
const SAME_VERTEX: f64 = 1e-4;

/// What some lines are like.
struct Census {
    /// The different heights of the level ones.
    levels: usize,
    vertices: usize,
    /// Those of the vertices that are on lines which are not level.
    sloping: usize,
}

impl Census {
    fn of(lines: &[Vec<Point>]) -> Self {
        let (mut levels, mut vertices, mut sloping) = (HashSet::new(), 0, 0);
        for line in lines {
            vertices += line.len();
            let heights = Interval::of(line.iter().map(|vertex| vertex.z));
            if heights.size() <= rounding::typed_height(&Bounds::of(line)) {
                levels.insert((heights.low as f32 + 0.0).to_bits());
            } else {
                sloping += line.len();
            }
        }
        Self { levels: levels.len(), vertices, sloping }
    }

    fn are_surely_contours(&self) -> bool {
        self.levels >= FEWEST_CONTOUR_LEVELS && self.sloping as f64 <= SLOPING_SHARE * self.vertices as f64
    }

    fn are_strings(&self) -> bool {
        self.sloping > 0 && !self.are_surely_contours()
    }
}

/// Whether a file of text has several runs of rows, with other lines between them and no row by itself.
pub(super) fn has_runs(file: &Rows) -> bool {
    /// The first rows tell, and a cloud is not gone through for this.
    const ENOUGH: usize = 10_000;
    let is_plain = file.structure.guides.is_empty() && file.structure.has_scattered && file.structure.has_loose;
    if file.binary || !is_plain || file.skipped_count() > 0 {
        return false;
    }
    let numbers: Vec<u64> = file.numbering.lines().take(file.points.len().min(ENOUGH)).collect();
    let runs: Vec<usize> = numbers.chunk_by(|line, next| line + 1 == *next).map(<[u64]>::len).collect();
    runs.len() > 1 && runs[..runs.len() - 1].iter().all(|&rows| rows > 1)
}

/// Why a vertex may stand far above or below the points around it.
enum Support {
    /// The user gave it as part of a breakline.
    Breakline,
    /// It is on one of the input's own lines, and this is the least step in height to a vertex next to it.
    Line { number: usize, step: f64 },
}

/// The vertices of breaklines and of design strings.
pub(super) struct Vertices {
    all: Nearby<Support>,
    reach: f64,
}

impl Vertices {
    pub fn new(own_lines: &[Vec<Point>], of_breaklines: &[Point], points: &[Point]) -> Self {
        let mut all: Vec<_> = of_breaklines.iter().map(|&vertex| (vertex, Support::Breakline)).collect();
        // A small ring that stands far from the other contours has a mistyped level.
        if !Census::of(own_lines).are_surely_contours() {
            for (number, line) in own_lines.iter().enumerate() {
                for side in line.windows(2) {
                    let step = (side[1].z - side[0].z).abs();
                    all.extend(side.iter().map(|&end| (end, Support::Line { number, step })));
                }
            }
        }
        Self { all: Nearby::new(all), reach: SAME_VERTEX * Bounds::of(points).plan_extent() }
    }

    /// Whether a point is meant to stand out by `excess`. One vertex that jumps out of a single line of the input is
    /// not: that is how a vertex without a height looks.
    pub fn vouch_for(&self, point: Point, excess: f64) -> bool {
        let first_line = std::cell::Cell::new(None);
        self.all.any(point.xy(), self.reach, |vertex, support| {
            let is_small = |step: f64| step.abs() < 0.5 * excess.abs();
            is_small(vertex.z - point.z)
                && match *support {
                    Support::Breakline => true,
                    Support::Line { number, step } => {
                        is_small(step) || first_line.replace(Some(number)).is_some_and(|other| other != number)
                    }
                }
        })
    }
}

impl Points {
    /// Whether they are mostly the vertices of 3D lines that are not level contours. Such strings describe a design,
    /// whose surface is [`Surface::folded`](crate::Surface::folded).
    pub fn is_design(&self) -> bool {
        let census = Census::of(&self.structure.guides);
        census.are_strings() && 2 * census.vertices >= self.summary.points
    }

    /// A warning for a second surface that is not [taken for a design](Self::is_design), but may be one. `is_folded`
    /// if it is folded along its lines all the same.
    pub fn doubt_of_design(&self, is_folded: bool) -> Option<Warning> {
        if let Some(file) = self.files.iter().position(|file| file.has_runs) {
            let remark = message!(
                "its rows come in runs, as those of lines do, but are taken as single points; if it is a design, \
                give it as --against-breaklines too, with --against-flat"
            );
            return Some(Warning::in_file(&self.summary.files[file].name, Cause::Shape, remark));
        }
        let census = Census::of(&self.structure.guides);
        let what = if is_folded || self.is_design() {
            return None;
        } else if census.are_strings() {
            "it has more single points than vertices of lines, so it is taken for a survey"
        } else if (2..FEWEST_CONTOUR_LEVELS).contains(&census.levels) {
            "its lines are level, so they are taken for contours"
        } else {
            return None;
        };
        let remark = message!("{}; if it is a design, --against-flat folds flat triangles along its lines", what);
        Some(Warning::in_file(&self.name, Cause::Shape, remark))
    }

    /// The lines that they were read from, without the vertices that were dropped as blunders.
    pub(crate) fn own_lines(&self) -> Option<Lines> {
        if self.structure.guides.is_empty() {
            return None;
        }
        let key = |point: &Point| [point.x, point.y].map(f64::to_bits);
        let suspects = self.summary.suspects.iter().filter(|suspect| suspect.is_dropped);
        let dropped: HashSet<_> = suspects.map(|suspect| key(&suspect.point)).collect();
        let indices: HashMap<_, _> = self.points.iter().map(key).zip(0..).collect();
        let mut lines = Vec::new();
        for guide in &self.structure.guides {
            let points: Vec<Point> = guide.iter().copied().filter(|vertex| !dropped.contains(&key(vertex))).collect();
            if points.iter().any(|point| point.xy() != points[0].xy()) {
                // The ends of a line are often those of another too, so an inner vertex names it better.
                let index = indices.get(&key(&points[points.len() / 2]));
                let location = index.map_or_else(|| Location::file(&self.name), |&index| self.location_of(index));
                lines.push(Line { location, points, is_inner: false });
            }
        }
        (!lines.is_empty()).then(|| Lines::placed(lines))
    }

    /// Without the points that were added along lines.
    pub(crate) fn as_read(&self) -> Self {
        self.subset((0..self.points.len()).filter(|&index| self.rows[index] != ADDED))
    }
}
