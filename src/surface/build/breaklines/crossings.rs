//! Breaklines that meet at different heights: finding them all, and refusing them or leaving segments out.
//!
//! The search looks at the lines as they were given, and not at the points. So all tiles of a cloud leave out the same
//! segments as one run does, even for a crossing far beyond their margins.

use crate::base::wording::{coordinate, counted};
use crate::base::{Cause, Failure, Message, Result, Warning, message};
use crate::data::AlignedLine;
use crate::geometry::{Point, Xy};
use crate::surface::options::Crossings;
use crate::surface::window::Coverage;
use crate::triangulation::{Locator, Triangulation};
use std::collections::HashSet;

/// So many places or segments are named, and the rest are only counted.
pub(super) const MAX_NAMED: usize = 1000;
/// The search ends here. A table of points that is given as a breakline has crossings by the square of its rows.
const MAX_CROSSINGS: usize = 100_000;

/// What counts as the same.
#[derive(Debug, Clone, Copy)]
pub(super) struct Tolerance {
    /// Places this near each other in plan are one.
    pub plan: f64,
    /// Heights that differ by no more agree.
    pub height: f64,
}

/// A side of a line, with a length in plan and a height at both ends.
struct Segment {
    /// The index of its line.
    line: usize,
    /// The index of its first corner in that line.
    corner: usize,
    ends: [Point; 2],
}

impl Segment {
    fn run(&self) -> Xy {
        (self.ends[1] - self.ends[0]).xy()
    }

    /// Its point that is nearest to a place in plan.
    fn nearest(&self, place: Xy) -> Point {
        let [start, end] = self.ends;
        let share = (place - start.xy()).dot(self.run()) / self.run().length_squared();
        start + (end - start) * share.clamp(0.0, 1.0)
    }

    /// The place where the other passes from one of its sides to the other, if there is one.
    fn intersection(&self, other: &Self) -> Option<Xy> {
        let [before, after] = other.ends.map(|end| self.run().cross((end - self.ends[0]).xy()));
        (before * after < 0.0).then(|| other.ends[0].xy() + other.run() * (before / (before - after)))
    }
}

/// Two segments, by their indices, that have different heights at a place.
struct Crossing {
    segments: [usize; 2],
    heights: [f64; 2],
    place: Xy,
}

/// All the crossings of some lines.
struct Search<'a> {
    lines: &'a [AlignedLine],
    /// In the order of the lines and their corners.
    segments: Vec<Segment>,
    /// In the order of their segments.
    crossings: Vec<Crossing>,
    /// A tile tells only of what is within its margin.
    coverage: Coverage<'a>,
}

/// The lines, such that no two meet at different heights.
pub(super) fn resolve(
    lines: Vec<AlignedLine>,
    rule: Crossings,
    tolerance: Tolerance,
    coverage: Coverage,
    warnings: &mut Vec<Warning>,
) -> Result<Vec<AlignedLine>> {
    let mut search = Search { lines: &lines, segments: segments_of(&lines), crossings: Vec::new(), coverage };
    search.find_crossings(tolerance)?;
    match rule {
        Crossings::Error => match search.error() {
            Some(failure) => Err(failure),
            None => Ok(lines),
        },
        Crossings::Warn => {
            let dropped_at = search.choose_dropped();
            warnings.extend(search.warnings(&dropped_at));
            Ok(search.remaining_lines(&dropped_at))
        }
    }
}

fn segments_of(lines: &[AlignedLine]) -> Vec<Segment> {
    let mut segments = Vec::new();
    for (line, AlignedLine { points, .. }) in lines.iter().enumerate() {
        for (corner, &ends @ [start, end]) in points.array_windows().enumerate() {
            if start.xy() != end.xy() && !start.z.is_nan() && !end.z.is_nan() {
                segments.push(Segment { line, corner, ends });
            }
        }
    }
    segments
}

impl Search<'_> {
    fn find_crossings(&mut self, tolerance: Tolerance) -> Result<()> {
        if self.segments.is_empty() {
            return Ok(());
        }
        // To the locator, a segment is a triangle without area.
        let boxes =
            Triangulation::from_soup(self.segments.iter().map(|&Segment { ends: [start, end], .. }| [start, end, end]));
        let locator = Locator::new(&boxes);
        for (first, segment) in self.segments.iter().enumerate() {
            let mut near = locator.near_segment(&boxes, segment.ends.map(Point::xy), tolerance.plan);
            near.sort_unstable();
            for second in near.into_iter().map(|t| t.index()).filter(|&second| second > first) {
                if let Some(crossing) = self.crossing([first, second], tolerance) {
                    self.crossings.push(crossing);
                }
            }
            if self.crossings.len() > MAX_CROSSINGS {
                let problem = format!(
                    "breaklines meet at different heights in more than {MAX_CROSSINGS} places; check that the file \
                     holds lines and not points, and that each line ends where it should"
                );
                return Err(self.error_at(&self.crossings[0], problem.into()));
            }
        }
        Ok(())
    }

    /// Where two segments meet with the greatest difference in height, if that is too great. If they touch or overlap,
    /// that is at an end of one.
    fn crossing(&self, segments: [usize; 2], tolerance: Tolerance) -> Option<Crossing> {
        let [first, second] = segments.map(|n| &self.segments[n]);
        // A line does not meet itself at the corner between two of its sides.
        let follows = segments[1] == segments[0] + 1 && first.line == second.line;
        let shared_corner = follows.then_some(first.ends[1].xy());
        let ends = first.ends.iter().chain(&second.ends).map(|end| end.xy());
        let intersection = first.intersection(second).filter(|_| shared_corner != Some(second.ends[0].xy()));
        let mut worst = None;
        let mut greatest = tolerance.height;
        for place in ends.chain(intersection) {
            let [own, other] = [first.nearest(place), second.nearest(place)];
            let is_on_both = [own, other].iter().all(|point| (point.xy() - place).length() <= tolerance.plan);
            if is_on_both && Some(place) != shared_corner && (own.z - other.z).abs() > greatest {
                greatest = (own.z - other.z).abs();
                worst = Some(Crossing { segments, heights: [own.z, other.z], place });
            }
        }
        worst
    }

    fn line_of(&self, segment: usize) -> &AlignedLine {
        &self.lines[self.segments[segment].line]
    }

    /// "at (2, 5), line 1 has the height 100 and line 4 has 105", in a message that began with the file of `subject`.
    fn describe(&self, crossing: &Crossing, subject: &AlignedLine) -> String {
        let lines = crossing.segments.map(|n| self.line_of(n));
        let [first, second] = crossing.segments.map(|n| {
            let location = &self.line_of(n).location;
            let [start, end] = self.segments[n].ends;
            let name = location.after(&subject.location);
            // Where a location does not tell the two apart, the segment's ends do.
            if location.position.is_none() || lines[0].location == lines[1].location {
                format!("{name} (from {} to {})", start.xy(), end.xy())
            } else {
                name
            }
        });
        let [own, other] = crossing.heights.map(coordinate);
        format!("at {}, {first} has the height {own} and {second} has {other}", crossing.place)
    }

    /// An error at the later of a crossing's two lines.
    fn error_at(&self, crossing: &Crossing, problem: Message) -> Failure {
        Failure::input(self.line_of(crossing.segments[1]).location.clone(), problem).because(Cause::HeightsDisagree)
    }

    /// The error that lists the crossings, if there are any.
    fn error(&self) -> Option<Failure> {
        // At a corner of a line, both of its sides meet the other line.
        let mut seen = HashSet::new();
        let mut crossings = Vec::new();
        for crossing in &self.crossings {
            let is_in_reach = self.coverage.reaches(&[crossing.place.with_z(0.0)]);
            let lines = crossing.segments.map(|n| self.segments[n].line);
            if is_in_reach && seen.insert((lines, crossing.place.to_string())) {
                crossings.push(crossing);
            }
        }
        let first = *crossings.first()?;
        let mut problem = message!(
            "breaklines meet at different heights in {}; make them agree, end one short of the other, or let \
             --crossings warn leave out the longer segment",
            counted(crossings.len() as u64, "place")
        );
        for crossing in crossings.iter().take(MAX_NAMED) {
            problem += &format!("\n  {}", self.describe(crossing, self.line_of(first.segments[1])));
        }
        if crossings.len() > MAX_NAMED {
            problem += &format!("\n  and {} more", crossings.len() - MAX_NAMED);
        }
        Some(self.error_at(first, problem).with_place([first.place.x, first.place.y]))
    }

    /// For each segment, the crossing for which it is left out, if it is. The shortest segments are decided first, so
    /// that none gives way to one that is itself left out.
    fn choose_dropped(&self) -> Vec<Option<&Crossing>> {
        let mut crossings_of = vec![Vec::new(); self.segments.len()];
        for crossing in &self.crossings {
            for n in crossing.segments {
                crossings_of[n].push(crossing);
            }
        }
        // Among equals, the one with more crossings goes. Then coordinates decide, and never the order in the file.
        let rank = |n: usize| {
            let segment = &self.segments[n];
            (segment.run().length(), crossings_of[n].len(), (segment.ends[0] + segment.ends[1]).to_array())
        };
        let mut order: Vec<usize> = (0..self.segments.len()).filter(|&n| !crossings_of[n].is_empty()).collect();
        order.sort_by(|&a, &b| rank(a).partial_cmp(&rank(b)).unwrap_or(std::cmp::Ordering::Equal));
        let mut is_kept = vec![false; self.segments.len()];
        let mut dropped_at = vec![None; self.segments.len()];
        for n in order {
            let meets_a_kept_one = |crossing: &&Crossing| crossing.segments.iter().any(|&other| is_kept[other]);
            dropped_at[n] = crossings_of[n].iter().copied().find(meets_a_kept_one);
            is_kept[n] = dropped_at[n].is_none();
        }
        dropped_at
    }

    /// One for each segment that is left out.
    fn warnings(&self, dropped_at: &[Option<&Crossing>]) -> Vec<Warning> {
        let all_dropped =
            self.segments.iter().zip(dropped_at).filter_map(|(segment, &crossing)| Some((segment, crossing?)));
        let mut dropped = all_dropped.filter(|(segment, _)| self.coverage.reaches(&segment.ends));
        let mut warnings = Vec::new();
        for (segment, crossing) in dropped.by_ref().take(MAX_NAMED) {
            let line = &self.lines[segment.line];
            let [start, end] = segment.ends.map(Point::xy);
            let reason = self.describe(crossing, line);
            let remark = format!("the breakline's segment from {start} to {end} is left out: {reason}");
            let warning = Warning::at(line.location.clone(), Cause::HeightsDisagree, remark);
            warnings.push(warning.with_place([crossing.place.x, crossing.place.y]));
        }
        let count = dropped.count() as u64;
        if count > 0 {
            let remark = message!("--crossings warn leaves out {} of breaklines", counted(count, "more segment"));
            warnings.push(Warning::new(Cause::LeftOut { count }, remark));
        }
        warnings
    }

    /// The lines, split where a segment is left out.
    fn remaining_lines(&self, dropped_at: &[Option<&Crossing>]) -> Vec<AlignedLine> {
        // For each line, the corners at which a part begins.
        let mut starts = vec![vec![0]; self.lines.len()];
        for (segment, _) in self.segments.iter().zip(dropped_at).filter(|(_, crossing)| crossing.is_some()) {
            starts[segment.line].push(segment.corner + 1);
        }
        let mut remaining = Vec::new();
        for (line, mut starts) in self.lines.iter().zip(starts) {
            starts.push(line.points.len());
            for points in starts.array_windows().map(|&[start, end]| &line.points[start..end]) {
                if points.iter().any(|point| point.xy() != points[0].xy()) {
                    remaining.push(AlignedLine {
                        points: points.to_vec(),
                        location: line.location.clone(),
                        is_inner: false,
                    });
                }
            }
        }
        remaining
    }
}
