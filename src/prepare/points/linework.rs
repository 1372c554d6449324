//! What the lines that some points were read from stand for: contours, or the strings of a design.

use super::{NO_ROW, Points, place_key};
use crate::base::{Cause, Location, Warning, message};
use crate::data::{AlignedLine, Lines, PointTable};
use crate::geometry::kd_tree::KdTree;
use crate::geometry::{Bounds, Interval, Point, rounding};
use std::collections::{HashMap, HashSet};

/// Level lines at fewer heights than this may as well be the top, the bench and the toe of a pad.
const MIN_CONTOUR_LEVELS: usize = 5;
/// A contour drawing may have a stream or a road on it, with up to this share of the vertices.
const MAX_SLOPING_SHARE: f64 = 0.1;
/// Two files give the same vertex if they agree to this share of the site's extent: a centimetre in 100 m.
const SAME_VERTEX_SHARE: f64 = 1e-4;

/// What some lines are like.
struct LineStats {
    /// How many different heights the level ones have.
    levels: usize,
    vertices: usize,
    /// Those of the vertices that are on lines which are not level.
    sloping: usize,
}

impl LineStats {
    fn of(lines: &[Vec<Point>]) -> Self {
        let mut levels = HashSet::new();
        let mut vertices = 0;
        let mut sloping = 0;
        for line in lines {
            vertices += line.len();
            let heights = Interval::of(line.iter().map(|vertex| vertex.z));
            if heights.length() <= rounding::text_height_error(&Bounds::of(line)) {
                // Single precision makes one level of heights that differ only by rounding. Adding zero turns -0 into
                // +0.
                levels.insert((heights.low as f32 + 0.0).to_bits());
            } else {
                sloping += line.len();
            }
        }
        Self { levels: levels.len(), vertices, sloping }
    }

    fn are_surely_contours(&self) -> bool {
        self.levels >= MIN_CONTOUR_LEVELS && self.sloping as f64 <= MAX_SLOPING_SHARE * self.vertices as f64
    }

    fn are_design_strings(&self) -> bool {
        self.sloping > 0 && !self.are_surely_contours()
    }
}

/// Whether a file of text has several runs of rows, with other lines between them and no row by itself.
pub(super) fn has_runs(file: &PointTable) -> bool {
    /// The first rows are enough to tell, so a large cloud is not gone through.
    const MAX_ROWS_EXAMINED: usize = 10_000;
    let is_plain = file.topology.source_lines.is_empty()
        && file.topology.has_points_outside_grids
        && file.topology.has_points_outside_tins;
    if file.is_binary || !is_plain || file.skipped_count() > 0 {
        return false;
    }
    let numbers: Vec<u64> = file.line_numbers.iter().take(file.points.len().min(MAX_ROWS_EXAMINED)).collect();
    let runs: Vec<usize> = numbers.chunk_by(|line, next| line + 1 == *next).map(<[u64]>::len).collect();
    runs.len() > 1 && runs[..runs.len() - 1].iter().all(|&rows| rows > 1)
}

/// What a vertex is part of, which may be why it stands far above or below the points around it.
enum VertexSource {
    /// The user gave it as part of a breakline.
    Breakline,
    /// It is on one of the input's own lines. It is listed once for each of its segments, with that segment's step in
    /// height.
    Line { number: usize, step: f64 },
}

/// The vertices of breaklines and of design strings.
pub(super) struct LineVertices {
    all: KdTree<VertexSource>,
    tolerance: f64,
}

impl LineVertices {
    pub fn new(source_lines: &[Vec<Point>], breakline_vertices: &[Point], points: &[Point]) -> Self {
        let mut all: Vec<_> = breakline_vertices.iter().map(|&vertex| (vertex, VertexSource::Breakline)).collect();
        // Contours excuse no spike: a small ring that stands far from the others has a mistyped level.
        if !LineStats::of(source_lines).are_surely_contours() {
            for (number, line) in source_lines.iter().enumerate() {
                for segment in line.windows(2) {
                    let step = (segment[1].z - segment[0].z).abs();
                    all.extend(segment.iter().map(|&end| (end, VertexSource::Line { number, step })));
                }
            }
        }
        Self { all: KdTree::new(all), tolerance: SAME_VERTEX_SHARE * Bounds::of(points).plan_extent() }
    }

    /// Whether a point is meant to stand out by `excess`. One vertex that jumps out of a single line of the input is
    /// not: that is how a vertex without a height looks.
    pub fn explain_spike(&self, point: Point, excess: f64) -> bool {
        let first_line = std::cell::Cell::new(None);
        self.all.any_within(point.xy(), self.tolerance, |vertex, source| {
            let is_small = |step: f64| step.abs() < 0.5 * excess.abs();
            is_small(vertex.z - point.z)
                && match *source {
                    VertexSource::Breakline => true,
                    VertexSource::Line { number, step } => {
                        // Either the line runs on at this height, or two different lines agree on it.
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
        let stats = LineStats::of(&self.topology.source_lines);
        stats.are_design_strings() && 2 * stats.vertices >= self.summary.points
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
        if is_folded || self.is_design() {
            return None;
        }
        let stats = LineStats::of(&self.topology.source_lines);
        let reason = if stats.are_design_strings() {
            "it has more single points than vertices of lines, so it is taken for a survey"
        } else if (2..MIN_CONTOUR_LEVELS).contains(&stats.levels) {
            "its lines are level, so they are taken for contours"
        } else {
            return None;
        };
        let remark = message!("{}; if it is a design, --against-flat folds flat triangles along its lines", reason);
        Some(Warning::in_file(&self.name, Cause::Shape, remark))
    }

    /// The lines that they were read from, without the vertices that were dropped as blunders.
    pub(crate) fn source_lines(&self) -> Option<Lines> {
        if self.topology.source_lines.is_empty() {
            return None;
        }

        let suspects = self.summary.suspects.iter().filter(|suspect| suspect.is_dropped);
        let dropped: HashSet<_> = suspects.map(|suspect| place_key(&suspect.point)).collect();
        let indices: HashMap<_, _> = self.points.iter().map(place_key).zip(0..).collect();
        let mut lines = Vec::new();
        for line in &self.topology.source_lines {
            let points: Vec<Point> =
                line.iter().copied().filter(|vertex| !dropped.contains(&place_key(vertex))).collect();
            if points.iter().any(|point| point.xy() != points[0].xy()) {
                // The ends of a line are often those of another too, so an inner vertex names it better.
                let index = indices.get(&place_key(&points[points.len() / 2]));
                let location = index.map_or_else(|| Location::file(&self.name), |&index| self.location_of(index));
                lines.push(AlignedLine { location, points, is_inner: false });
            }
        }
        (!lines.is_empty()).then(|| Lines::from_aligned(lines))
    }

    /// Without the points that were added along lines.
    pub(crate) fn without_added_points(&self) -> Self {
        self.subset((0..self.points.len()).filter(|&index| self.rows[index] != NO_ROW))
    }
}
