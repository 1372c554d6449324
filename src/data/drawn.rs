//! Lines from drawing programs, which write a height of 0 where there is none.
//!
//! A line that is wholly at 0 may be a fence drawn flat, or the contour of the shore. The other lines of its layer
//! decide: it keeps its height only if 0 fits in with theirs.

use super::Layer;
use crate::base::Cause;
use crate::base::wording::counted;
use crate::geometry::{Interval, Point};
use std::collections::HashMap;

/// The contour interval that is assumed when only one other level is drawn, at most.
const USUAL_INTERVAL: f64 = 10.0;
/// Contours that begin farther from 0 than this do not lead to it.
const WIDEST_INTERVAL: f64 = 100.0;

/// The lines of one file, before it is settled what a height of 0 means.
#[derive(Default)]
pub(crate) struct DrawnLines {
    lines: Vec<DrawnLine>,
    families: HashMap<String, usize>,
}

struct DrawnLine {
    points: Vec<Point>,
    is_inner: bool,
    family: usize,
}

impl DrawnLines {
    /// `is_inner` makes it a gap in the polygon before it.
    pub fn add(&mut self, layer_name: &str, points: Vec<Point>, is_inner: bool) {
        let next = self.families.len();
        let family = *self.families.entry(family(layer_name)).or_insert(next);
        self.lines.extend((!points.is_empty()).then_some(DrawnLine { points, is_inner, family }));
    }
}

/// What the names of layers have in common that share one set of contours, such as `TOPO-MAJR` and `TOPO-MINR`.
fn family(layer_name: &str) -> String {
    const RANKS: [&str; 7] = ["MAJOR", "MINOR", "MAJR", "MINR", "INDEX", "INTERMEDIATE", "INTER"];
    let name = layer_name.to_uppercase();
    if name.contains("CONTOUR") {
        return "CONTOUR".into();
    }
    RANKS.iter().fold(name, |name, rank| name.replace(rank, "")).trim_matches(['-', '_', ' ']).into()
}

impl DrawnLine {
    /// Their range, if it has any.
    fn heights(&self) -> Option<Interval> {
        let known = || self.points.iter().map(|point| point.z).filter(|z| !z.is_nan());
        known().next().map(|_| Interval::of(known()))
    }
}

/// Whether a line at 0 fits in with lines of these heights: they reach it, or are contours that lead to it.
fn is_zero_a_height(others: &[Interval]) -> bool {
    let Some(all) = others.iter().copied().reduce(Interval::join) else { return false };
    let distance = all.low.max(-all.high);
    let mut levels: Vec<f64> = others.iter().filter(|line| line.size() == 0.0).map(|line| line.low).collect();
    let are_contours = 2 * levels.len() >= others.len();
    levels.sort_by(f64::total_cmp);
    levels.dedup();
    let interval = levels.windows(2).map(|pair| pair[1] - pair[0]).reduce(f64::max);
    let reach = interval.map_or(USUAL_INTERVAL, |interval| (2.0 * interval).min(WIDEST_INTERVAL));
    distance <= if are_contours { reach } else { 0.0 }
}

impl Layer {
    /// Adds all the lines of a file. Those at 0 lose their heights, unless 0 is likely to be meant. Beside
    /// lines that have heights, that is a guess, and gets a warning.
    pub fn add_drawn_lines(&mut self, drawn: DrawnLines) {
        let mut heights = vec![Vec::new(); drawn.families.len()];
        for line in &drawn.lines {
            heights[line.family].extend(line.heights().filter(|range| range.magnitude() > 0.0));
        }
        let keeps_zero: Vec<bool> = heights.iter().map(|others| is_zero_a_height(others)).collect();
        let mut guessed = 0;
        for mut line in drawn.lines {
            if !keeps_zero[line.family] && line.heights().is_some_and(|range| range.magnitude() == 0.0) {
                line.points.iter_mut().for_each(|point| point.z = f64::NAN);
                guessed += u64::from(!heights[line.family].is_empty());
            }
            self.add_line(line.points, line.is_inner);
        }
        if guessed > 0 {
            let remark = format!(
                "a height of 0 is taken for none on {}, since the other lines are far from it; to keep it, give \
                 the lines as rows of x,y,z",
                counted(guessed, "line")
            );
            self.rows.warn(Cause::BadContent, remark);
        }
    }
}
